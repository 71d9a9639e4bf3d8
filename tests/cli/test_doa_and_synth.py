# SPDX-License-Identifier: GPL-3.0-or-later
import json
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from recording_files import cf32, kraken_frame, noise, write_sigmf

from bench import array_scenes as arrays


def plane_wave(degrees, positions, gains=1):
    phases = 2 * np.pi * 0.5 * np.array(positions) * np.sin(np.radians(degrees))
    return (noise(512) * np.exp(1j * phases) + 0.01 * noise(512, len(positions), 1)) * gains


def test_a_sparse_array_from_synth(superres, frames_of):
    geometry = "--positions 4,0,1,6,9 --spacing 0.4"
    superres(f"synth array --angles -20,15 {geometry}")
    frames = frames_of(f"doa array {geometry} --num-snapshots 2048")
    assert_allclose([frame["angles"] for frame in frames], [[-20, 15]] * 2, atol=0.1)
    assert "angle (deg)" in superres(f"doa array {geometry}").stdout
    assert ",angle,angle_std,drift," in superres(f"doa array {geometry} --output csv").stdout


def test_kraken_files_with_a_dead_element(frames_of):
    samples = plane_wave(25, range(5))
    samples[:, 3] = noise(512, seed=5)[:, 0]
    Path("0.iqf").write_bytes(kraken_frame(plane_wave(0, range(5)), 0, kind=3))
    Path("1.iqf").write_bytes(kraken_frame(samples, 1))
    frame, = frames_of("doa 0.iqf 1.iqf --mask 0-2,4")
    assert frame["num_observed"] == 4
    assert_allclose(frame["angles"], [25], atol=0.1)


@pytest.mark.parametrize("calibration", [
    "--gains 1,2,0.5,1 --phases 0,70,-130,20", "--calibrate reference.cf32 --reference-angle -5",
])
def test_calibration(frames_of, calibration):
    gains = [1, 2, 0.5, 1] * np.exp(1j * np.radians([0, 70, -130, 20]))
    Path("reference.cf32").write_bytes(cf32(plane_wave(-5, range(4), gains)))
    Path("a.cf32").write_bytes(cf32(plane_wave(30, range(4), gains)))
    frame, = frames_of(f"doa a.cf32 --channels 4 --num-tones 1 {calibration}")
    assert_allclose(frame["angles"], [30], atol=0.1)


def test_a_channel_of_a_ring_in_long_frames(superres, frames_of):
    rng, rate = np.random.default_rng(0), 2.4e6
    ring = arrays.ring(5, 0.21 * 433.92e6 / arrays.LIGHT)
    samples = arrays.gaussian(rng, 200_000, 5) + sum(
        arrays.transmitter(rng, 200_000, hz / rate, 12.5e3 / rate, snr_db)
        * arrays.responses([bearing], ring)
        for hz, snr_db, bearing in ((0, 50, 70), (25e3, 10, 250))
    )
    Path("a.cf32").write_bytes(cf32(samples))
    array = ("a.cf32 --channels 5 --sample-rate 2.4M --center-freq 433.92M --positions ring:5,0.21"
             " --position-unit metres")
    channel = "--min-freq 433.93875M --max-freq 433.95125M"
    for length, count in (50_000, 4), (100_000, 2):
        frames = frames_of(f"doa {array} {channel} --num-snapshots {length}")
        assert_allclose([frame["angles"] for frame in frames], [[250]] * count, atol=1.5)
        assert abs(np.argmax(frames[0]["angle_spectrum"]) - 250) < 2
    frame, = frames_of(f"estimate {array} --frame-len 65536 --count 65536 --heading 20")
    assert_allclose(frame["band_angles"], [90, 270], atol=1.5)
    table = superres(f"estimate {array} --frame-len 65536 --count 65536").stdout
    assert re.search(r"band .* (69|70)\.\d\d ", table) and "explained" in table
    heading = superres(f"doa {array} --count 1024 --output csv").stdout.splitlines()[0]
    assert heading.endswith(",angle_fit,num_snapshots,detected,more_bands")


def test_a_wide_spacing_draws_a_warning(superres):
    superres("synth array --angles 10")
    assert "warning" in superres("doa array --spacing 0.9").stderr


def test_a_scene_holds_what_was_asked(superres):
    superres("synth a.sigmf-meta --tones 1.01M --amplitudes 2 --center-freq 1M --sample-rate 100k"
             " --drift 1k --snr 30 --channels 2 --count 20k")
    metadata = json.loads(Path("a.sigmf-meta").read_text())
    assert metadata["annotations"][0]["core:freq_upper_edge"] == 1.01e6 + 200
    time = np.arange(20000)[:, None] / 100e3
    still = np.fromfile("a.sigmf-data", "<c8").reshape(-1, 2) / np.exp(
        2j * np.pi * (10e3 * time + 1e3 * time**2 / 2)
    )
    assert_allclose(abs(still.mean(axis=0)), 2, rtol=1e-3)
    assert_allclose(still.var(axis=0), 1e-3, rtol=0.05)


def test_synth_replaces_scenes_but_not_captures(tmp_path, superres):
    write_sigmf(tmp_path / "a", noise(10))
    assert "--force" in superres("synth a", status=1).stderr
    assert Path("a.sigmf-data").read_bytes() == cf32(noise(10))
    superres("synth a --force")
    superres("synth a --count 5")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.sigmf-data", "a.sigmf-meta"]


@pytest.mark.parametrize("words, status, message", [
    ("doa a.cf32", 2, "1 channel.*--num-channels"),
    ("doa a.cf32 --format rf32 --channels 4", 2, "--iq"),
    ("doa a.cf32 --channels 4 --positions 0,1", 2, "2 entries for 4 elements"),
    ("doa a.cf32 --channels 2 --positions 0,1x", 2, "from 'x' on"),
    ("doa a.cf32 --channels 4 --calibrate absent", 1, "--calibrate absent"),
    ("synth", 2, "NAME"),
    ("synth b --tones 600k", 2, "outside the band"),
    ("synth b --tones 1,,x", 2, "numbers"),
    ("synth b --channels 1000", 2, "up to 256"),
    ("synth b --count 1e15", 1, "no space"),
    ("synth absent/b", 1, "cannot write absent/b"),
])
def test_faults(tmp_path, superres, words, status, message):
    Path("a.cf32").write_bytes(cf32(noise(2000)))
    assert re.search(message, superres(words, status=status).stderr)
    assert [path.name for path in tmp_path.iterdir()] == ["a.cf32"]
