# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmarks run, and write where they should. No time is asserted."""
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import scipy.io.wavfile

from bench import busy_band, curves, report, spectra, transitions
from bench.comparison.changes import change
from bench.scenes import gaussian, generators, steering
from bench.timings import timer


@pytest.fixture
def page(tmp_path, monkeypatch):
    """A copy of docs/accuracy.md, with all results kept beside it."""
    monkeypatch.setattr(report, "RESULTS", tmp_path / "results")
    monkeypatch.setattr(transitions, "RESULTS", tmp_path / "results")
    shutil.copy(report.ROOT / "docs" / "accuracy.md", tmp_path)
    return tmp_path / "accuracy.md"


def test_quick_phase_transitions_rewrite_only_their_place_in_the_page(page, monkeypatch):
    monkeypatch.setattr(transitions, "QUICK", transitions.Grid((30, 40), (2, 4), 1))
    before = page.read_text()
    transitions.draw(report.Report(quick=True, page=page))
    head, rest = page.read_text().split("<!-- generated: transitions -->")
    table, tail = rest.split("<!-- end -->", 1)
    assert before.startswith(head) and before.endswith(tail)
    rows = [line.split("|") for line in table.strip().splitlines()[2:]]
    assert [int(row[4]) for row in rows] == [4] * 7
    assert (page.parent / "figures" / "phase-transitions.png").exists()


@pytest.mark.parametrize("draw", [curves.error_against_snr, curves.resolution_against_separation])
def test_curves_are_drawn_under_the_names_that_the_page_links(draw, page, monkeypatch):
    monkeypatch.setattr(curves, "TRIALS", 2)
    draw(report.Report(quick=False, page=page))
    (picture,) = (page.parent / "figures").iterdir()
    assert f"(figures/{picture.name})" in page.read_text()


def test_the_compiled_estimators_find_the_tones_that_they_are_timed_on():
    scenes = timer.cold_frames(30, 1024, 1, 1024)
    ours, esprit, recursive = (timer.time_frames(scenes, program)
                               for program in ("superres", "esprit", "recursive_esprit"))
    assert ours.lost_percent() == 0
    assert ours.median_error() < esprit.median_error() < 4
    assert np.sort(recursive.frequencies) == pytest.approx(np.sort(esprit.frequencies), abs=1e-8)


def test_the_timer_takes_real_frames():
    wave = np.cos(2 * np.pi * 0.2 * np.arange(3 * 256)).reshape(3, 256, 1)
    noise = 0.01 * next(generators("real frames", 1)).standard_normal(wave.shape)
    assert np.array(timer.time_stream(wave + noise).frequencies) == pytest.approx(
        np.full((3, 1), 0.2), abs=1e-4)


def test_the_busy_band_has_the_signals_that_it_lists():
    length, rate = 2 ** 19, busy_band.SAMPLE_RATE
    samples = busy_band.seeded_scene(length, 2)
    peaks = rate * spectra.plain_peaks(samples)
    for line in busy_band.LINES.values():
        assert np.abs(peaks - line.frequency_at(length / rate / 2)).min() < rate / length
    power = np.abs(np.fft.fft(samples[:, 0]) / length) ** 2
    for band in busy_band.BANDS.values():
        near = np.abs(np.fft.fftfreq(length, 1 / rate) - band.frequency) < 100e3
        assert 10 * np.log10(power[near].sum()) == pytest.approx(band.level_db, abs=0.3)


def test_lost_lines_are_told_apart():
    def estimate(lines, bands=()):
        return {"frequencies": [5000 + line for line in lines], "center_freq": 5000,
                "band_edges": 5000 + np.array(bands), "sample_rate": 1024}

    frame = gaussian(next(generators("lost lines", 1)), 1024, 1)
    frame += steering(np.arange(1024), np.array([-300, 100, 200]) / 1024) @ np.ones((3, 1))
    found = change(estimate([-511.9, -300.1, -299.5, 0, 100, 200]),
                   estimate([-300, 400, 511.8], [[90, 110]]), frame)
    assert 1024 * found.gained == pytest.approx([400])
    assert 1024 * found.lost == pytest.approx([-299.5, 0, 100, 200])
    assert found.strong.tolist() == [True, False, True, True]
    assert found.in_band.tolist() == [False, False, True, False]
    assert found.vanished.tolist() == [False, False, False, True]


def test_a_build_is_compared_with_itself(tmp_path):
    build, recordings = tmp_path / "build", tmp_path / "recordings"
    build.mkdir()
    recordings.mkdir()
    (build / "apps").symlink_to(report.BUILD / "apps")
    noise = next(generators("compared", 1)).standard_normal(4096)
    scipy.io.wavfile.write(recordings / "tone.wav", 8000, np.cos(np.arange(4096)) + 0.01 * noise)

    def compare(*arguments):
        return subprocess.run(
            [sys.executable, report.ROOT / "bench" / "main.py", "compare", *arguments],
            env=os.environ | {"SUPERRES_BUILD_DIR": build, "SUPERRES_RECORDINGS": recordings},
            capture_output=True, text=True)

    process = compare(report.BUILD, "--frames=4", "--plot", "tone")
    assert process.returncode == 0, process.stderr
    row = [cell.strip() for cell in process.stdout.splitlines()[2].split("|")]
    assert row[1:4] + row[6:9] == ["tone.wav", "1024", "4", "1.00 → 1.00", "0", "0"]
    assert (build / "bench-results" / "compare-tone.png").exists()
    assert not (build / "compare").exists()
    assert "neither a build folder" in compare("no-such-revision").stderr


@pytest.mark.parametrize("arguments, status, expected", [
    (["--quick"], 0, "chtgd gradient (ms)"),
    (["speed", "optimisers", "--quick"], 0, "speed-up"),
    (["accuracy", "channels", "--quick"], 0, "Right, Hann FFT"),
    (["speed", "small", "--quick"], 0, "`auto` over `greedy`"),
    (["compare", "--frames=0"], 2, "not a whole number above 0"),
    (["sped"], 1, "choose from scaling, accuracy, speed"),
    (["accuracy", "gaps", "--docs"], 2, "run its whole part"),
])
def test_the_command_line(arguments, status, expected):
    process = subprocess.run([sys.executable, report.ROOT / "bench" / "main.py", *arguments],
                             capture_output=True, text=True)
    assert process.returncode == status, process.stderr
    assert expected in process.stdout + process.stderr
