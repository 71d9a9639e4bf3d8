# SPDX-License-Identifier: GPL-3.0-or-later
import json
import subprocess

import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def superres():
    """Runs the program on words and paths, and checks its exit status."""
    def run(words, *paths, status=0, input=b""):
        done = subprocess.run(
            ["superres", *words.split(), *paths], input=input, capture_output=True, timeout=120
        )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def frames_of(superres):
    def run(words, *paths, **options):
        lines = superres(f"{words} --output jsonl", *paths, **options).stdout.splitlines()
        return [json.loads(line, parse_constant=pytest.fail) for line in lines]

    return run
