# SPDX-License-Identifier: GPL-3.0-or-later
"""The ./run script."""
import os
import shutil
import subprocess
from pathlib import Path

RUN = Path(__file__).resolve().parents[2] / "run"


def test_python_leaves_the_callers_directory_and_streams_alone(tmp_path):
    script = "import os; from gnuradio import superres; print(os.getcwd(), input()); exit(3)"
    for _ in range(2):  # the first may have to build
        run = subprocess.run(
            [RUN, "python", "-c", script], cwd=tmp_path, input="hi", capture_output=True, text=True
        )
        assert (run.returncode, run.stdout) == (3, f"{tmp_path} hi\n")
    assert [line for line in run.stderr.splitlines() if "waiting" not in line] == []


def test_only_missing_packages_are_installed_and_a_failure_stops_the_run(tmp_path):
    mocks = {
        "dpkg-query": 'shift 3; printf "installed %s\\n" "$@" | grep -v -e ninja -e gir1',
        "apt-get": 'echo "apt-get $*"; exit 100',
        "sudo": 'exec "$@"',
    }
    for name, script in mocks.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    environment = {"PATH": f"{tmp_path}:{os.defpath}"}
    copy = shutil.copy(RUN, tmp_path)
    for verb, packages in ("demo", "ninja-build"), ("grc", "gir1.2-gtk-3.0 ninja-build"):
        run = subprocess.run([copy, verb], env=environment, capture_output=True, text=True)
        assert (run.returncode, run.stdout) == (100, "")
        assert f"installing {packages}\n" in run.stderr
        assert run.stderr.endswith(f"--no-install-recommends {packages}\n")


def test_unknown_verb():
    run = subprocess.run([RUN, "dmeo"], capture_output=True, text=True)
    assert run.returncode == 2 and "dmeo" in run.stderr and "demo" in run.stderr
