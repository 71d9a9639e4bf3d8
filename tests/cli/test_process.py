# SPDX-License-Identifier: GPL-3.0-or-later
"""Pipes, signals, terminals and full disks."""
import json
import os
import pty
import resource
import signal
import subprocess
from pathlib import Path
from subprocess import DEVNULL, PIPE

import pytest
from recording_files import cf32, tones

FRAME = cf32(tones(1024, [0.1]))
STREAM = "superres estimate --format cf32 --num-tones 1 --output jsonl -".split()


@pytest.fixture
def start():
    """Starts a program that hears Ctrl-C, even if the tests were started deaf to it."""
    started = []

    def start(command, **options):
        options = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE, "bufsize": 0, **options}
        started.append(subprocess.Popen(
            command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **options
        ))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_pipe_streams_and_a_signal_ends_the_wait(start, number):
    process = start(STREAM)
    for offset in (0, 1024):
        process.stdin.write(FRAME)
        assert json.loads(process.stdout.readline())["offset"] == offset
    process.send_signal(number)
    assert process.wait(30) == -number
    assert b"error" not in process.stderr.read()


def test_ctrl_c_leaves_whole_lines(start):
    with open("/dev/zero", "rb") as endless:
        process = start(STREAM, stdin=endless)
    first = process.stdout.readline()
    process.send_signal(signal.SIGINT)
    lines = (first + process.stdout.read()).splitlines()
    assert process.wait(30) == -signal.SIGINT
    assert [json.loads(line)["offset"] for line in lines] == [*range(0, 1024 * len(lines), 1024)]


def test_a_closed_pipe_ends_it_quietly(start):
    with open("/dev/zero", "rb") as endless:
        process = start([*STREAM, "--quiet"], stdin=endless)
    process.stdout.readline()
    process.stdout.close()
    assert (process.wait(30), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("words", ["estimate a.cf32", "--help"])
def test_a_full_disk_is_an_error(words):
    Path("a.cf32").write_bytes(FRAME)
    with open("/dev/full", "wb") as full:
        done = subprocess.run(["superres", *words.split()], stdout=full, stderr=PIPE)
    assert done.returncode == 1 and b"No space left" in done.stderr


def test_synth_leaves_nothing_when_it_cannot_write(tmp_path):
    done = subprocess.run(
        ["superres", "synth", "a"], stderr=PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10000, 10000)),
    )
    assert done.returncode == 1 and b"cannot write a.sigmf-data" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_only_a_terminal_gets_a_progress_bar(superres):
    Path("a.cf32").write_bytes(4 * FRAME)
    assert "\r" not in superres("estimate a.cf32").stderr
    screen, terminal = pty.openpty()
    subprocess.run(["superres", "estimate", "a.cf32"], stdout=DEVNULL, stderr=terminal, check=True)
    os.close(terminal)
    with open(screen, "rb", 0) as output:
        shown = b""
        while b"4 frames\r\n" not in shown:
            shown += output.read(4096)
    assert b"]  25%" in shown


def test_memory_does_not_grow_with_the_input(start):
    process = start(STREAM)

    def peak_kilobytes_after(num_frames):
        for _ in range(num_frames):
            process.stdin.write(FRAME)
            process.stdout.readline()
        status = Path(f"/proc/{process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0])

    early = peak_kilobytes_after(20)
    assert peak_kilobytes_after(3000) - early < 1000  # of 24000 that went through


def test_offsets_past_four_gigabytes(frames_of):
    with open("huge.cf32", "wb") as sparse:
        sparse.seek(8 * 5 * 10**9)
        sparse.write(FRAME)
    frame, = frames_of("estimate huge.cf32 --start 5G")
    assert (frame["offset"], frame["frequencies"]) == (5 * 10**9, [pytest.approx(0.1, abs=1e-5)])
