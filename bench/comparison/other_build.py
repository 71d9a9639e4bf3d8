# SPDX-License-Identifier: GPL-3.0-or-later
"""The build to compare with: where it is, and its saved runs."""
import dataclasses
import hashlib
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Optional, Sequence

from bench.recorded_runs import Cut, Run, program
from bench.report import BUILD, ROOT, say

CACHE = BUILD / "compare"


def _git(*arguments: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(["git", "-C", str(ROOT), *arguments], capture_output=True)


def _build_commit(commit: str) -> Path:
    """With that commit's own script, so it is configured as a checkout of it would be."""
    source = CACHE / commit[:12]
    if not source.is_dir():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as unpacked:
            subprocess.run(["tar", "-x", "-C", unpacked, "--one-top-level=source"],
                           input=_git("archive", commit).stdout, check=True)
            Path(unpacked, "source").rename(source)
    if not program(source / "build").is_file():
        say(f"building {commit[:12]} in {source}")
        if subprocess.run([source / "run", "superres", "--help"], stdout=subprocess.DEVNULL,
                          env=os.environ | {"CCACHE_BASEDIR": str(source)}).returncode:
            raise ChildProcessError(f"{commit[:12]} could not be built")
    return source / "build"


def find(name: str) -> Path:
    """The build folder for such a folder, a built checkout or a git revision."""
    for folder in (Path(name), Path(name, "build")):
        if program(folder).is_file():
            return folder.resolve()
    commit = _git("rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}")
    if commit.returncode:
        raise FileNotFoundError(f"'{name}' is neither a build folder with apps/superres "
                                "nor a git revision")
    return _build_commit(commit.stdout.decode().strip())


class SavedRun:
    """It no longer counts once the build, the recording or the flags change."""

    def __init__(self, build: Path, frames: Cut, flags: Sequence[str]) -> None:
        files = [program(build), *sorted(build.glob("lib/*/libsuperres*.so")),
                 *sorted(frames.path.parent.glob(f"{frames.path.stem}.*"))]
        key = repr(([(file, file.stat().st_mtime_ns) for file in files], frames, list(flags)))
        self._path = CACHE / "runs" / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.json"

    def load(self) -> Optional[Run]:
        try:
            return Run(**json.loads(self._path.read_text()))
        except (FileNotFoundError, json.JSONDecodeError):
            return None

    def save(self, run: Run) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_text(json.dumps(dataclasses.asdict(run)))
