# SPDX-License-Identifier: GPL-3.0-or-later
"""How the public recordings are cut into frames, and what a build's command line makes of them."""
import json
import math
import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Sequence

import numpy as np
from gnuradio import superres

from bench.report import RECORDINGS

SUFFIXES = (".sigmf-meta", ".wav", ".cu8", ".complex")
FRAME_LEN = 1024
FRAME_LENS = {"fmcw_8ch": 128, "dcf77_3rx": 512}  # a chirp; the frames of the accuracy targets
MONO_AS_STEREO = ("vor_audio",)
LEAST_HOPS = 64

Estimate = dict[str, Any]  # a line of `--output jsonl`


@dataclass(frozen=True)
class Cut:
    """The first frames of a recording."""

    path: Path
    frame_len: int
    hop: int
    num_frames: int

    @property
    def real_input(self) -> Optional[bool]:
        """None leaves it to the reader."""
        return self.path.stem in MONO_AS_STEREO or None

    def flags(self, num_frames: int) -> list[str]:
        return [f"--frame-len={self.frame_len}", f"--hop={self.hop}",
                f"--count={self._length(num_frames)}",
                *(["--real-input"] if self.real_input else [])]

    def frames(self) -> np.ndarray:
        """(frames, N, L), real if the recording is."""
        with superres.open_recording(self.path, real_input=self.real_input) as recording:
            samples = recording.read(0, self._length(self.num_frames))
        windows = np.lib.stride_tricks.sliding_window_view(samples, self.frame_len, axis=0)
        return windows[::self.hop].transpose(0, 2, 1)

    def _length(self, num_frames: int) -> int:
        return self.frame_len + (num_frames - 1) * self.hop


@dataclass(frozen=True)
class Run:
    seconds: float  # of the processor, per frame; NaN if they could not be measured
    estimates: list[Estimate]


def recording_paths() -> list[Path]:
    return [path for path in sorted(RECORDINGS.rglob("*")) if path.suffix in SUFFIXES]


def cut(path: Path, frame_len: Optional[int] = None, most_frames: Optional[int] = None) -> Cut:
    """The frames of a short file overlap, and a very short one is a single frame."""
    with superres.open_recording(path) as recording:
        length = recording.length or 0
    usual = FRAME_LENS.get(path.stem, FRAME_LEN)
    frame_len = min(frame_len or usual, length)
    most_hops = (most_frames or length) - 1
    hop = min(frame_len, (length - frame_len) // max(1, min(LEAST_HOPS, most_hops)))
    if hop == 0:
        return Cut(path, frame_len, frame_len, 1)
    return Cut(path, frame_len, hop, 1 + min(most_hops, (length - frame_len) // hop))


def program(build: Path) -> Path:
    return build / "apps" / "superres"


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _estimate(build: Path, path: Path, flags: Sequence[str]) -> tuple[float, str]:
    start = _processor_seconds()
    process = subprocess.run([str(program(build)), "estimate", str(path), "--quiet",
                              "--output=jsonl", *flags], capture_output=True, text=True)
    if process.returncode:
        raise ChildProcessError(f"{' '.join(process.args)} ended with status "
                                f"{process.returncode}\n{process.stderr}".strip())
    return _processor_seconds() - start, process.stdout


def run_builds(builds: Sequence[Path], frames: Cut, passes: int,
               flags: Sequence[str] = ()) -> list[Run]:
    """The builds take turns, since a machine's speed drifts, and each counts with its least time.

    A run on the first frame alone is subtracted: it is mostly starting and planning.
    """
    seconds = np.empty((passes, len(builds), 2))
    outputs = [""] * len(builds)
    for turn, build, part in np.ndindex(*seconds.shape):
        seconds[turn, build, part], outputs[build] = _estimate(
            builds[build], frames.path, [*frames.flags((1, frames.num_frames)[part]), *flags])
    hops = frames.num_frames - 1
    # On a busy machine the difference can vanish, which must not pass for a met target.
    return [Run((whole - first) / hops if hops and whole > first else math.nan,
                [json.loads(line) for line in output.splitlines()])
            for (first, whole), output in zip(seconds.min(axis=0), outputs)]
