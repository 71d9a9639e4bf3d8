# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import superres as package
from numpy.testing import assert_allclose
from recording_files import cf32, chunk, fmt_chunk, noise, pcm16, riff, tones, write_sigmf

MESSAGE_KEYS = {
    "frequencies", "freq_std", "snr_db", "amplitudes", "num_tones", "num_channels", "noise_power",
    "offset", "frame_len", "num_observed", "sample_rate", "center_freq", "method", "iterations",
    "converged", "track_ids", "tracked", "frames_skipped",
    "drift", "decay", "steady", "more_tones", "band_edges", "band_snr_db", "num_outliers",
    "detected", "more_bands",
}
TRUTH = [100e3, 100e3 + 0.5 * 1e6 / 1024]


@pytest.fixture
def scene(superres):
    superres("synth scene")


def test_the_default_scene_needs_no_option(scene, frames_of):
    frames = frames_of("estimate scene")
    assert [frame["offset"] for frame in frames] == [0, 1024, 2048, 3072]
    assert [frame["tracked"] for frame in frames] == [False, True, True, True]
    for frame in frames:
        assert set(frame) == MESSAGE_KEYS
        assert_allclose(frame["frequencies"], TRUTH, atol=15)
        assert_allclose(frame["snr_db"], 20, atol=1)
        assert frame["track_ids"] == [0, 1]


def test_python_finds_the_same(scene, frames_of):
    frames = frames_of("estimate scene --frame-len 500 --hop 1k --mask random:0.5 --no-track")
    results = package.estimate_file("scene", 500, "random:0.5", 1000)
    assert len(frames) == len(results) == 4
    for frame, result in zip(frames, results):
        assert frame["frequencies"] == list(result.frequencies)
        assert np.array_equal(np.array(frame["amplitudes"]) @ [1, 1j], result.amplitudes)


def test_table_and_csv_hold_the_same_tones(scene, superres, frames_of):
    expected = np.concatenate([frame["frequencies"] for frame in frames_of("estimate scene")])
    heading, *rows = superres("estimate scene").stdout.splitlines()
    assert "frequency (Hz)" in heading
    assert_allclose([float(row.split()[-4]) for row in rows], expected, atol=0.01)
    table = csv.DictReader(superres("estimate scene --output csv").stdout.splitlines())
    assert [float(row["frequency"]) for row in table] == list(expected)


def test_no_tones_is_a_result(superres, frames_of):
    Path("noise.cf32").write_bytes(cf32(noise(1024)) + bytes(8 * 1024))
    assert superres("estimate noise.cf32").stdout.count("no tones") == 2
    assert [frame["frequencies"] for frame in frames_of("estimate noise.cf32")] == [[], []]


@pytest.mark.parametrize("rate", ["2.4M", "2400k", "2.4e6"])
def test_rtl_sdr_bytes_from_a_pipe(frames_of, rate):
    data = np.round(tones(2048, [-0.25]).view(float) * 127.5 + 127.5).astype("u1").tobytes()
    words = f"estimate --format cu8 --sample-rate {rate} --center-freq 100M --num-tones 1 -"
    frequencies = [frame["frequencies"] for frame in frames_of(words, input=data)]
    assert_allclose(frequencies, [[99.4e6]] * 2, rtol=0, atol=20)


def test_start_count_and_channels(frames_of):
    Path("a.cf32").write_bytes(cf32(tones(900, [0.2], 4)))
    frames = frames_of("estimate a.cf32 --channels 4 --start 100 --count 650 --frame-len 200")
    assert [(f["offset"], f["num_channels"]) for f in frames] == [(100, 4), (300, 4), (500, 4)]
    frame, = frames_of("estimate a.cf32 --num-channels 4 --channels 0,3")
    assert (frame["frame_len"], frame["num_channels"]) == (900, 2)


def test_it_says_what_it_assumed_of_a_wav(superres, frames_of):
    Path("a.wav").write_bytes(riff(fmt_chunk(), chunk(b"data", pcm16(tones(1024, [-0.125])))))
    assert "assumed to be I/Q" in superres("estimate a.wav").stderr
    assert_allclose(frames_of("estimate a.wav")[0]["frequencies"], [-6000], atol=0.1)
    assert_allclose(frames_of("estimate --real-input a.wav")[0]["frequencies"], [6000], atol=0.1)


def test_gaps_become_the_mask(tmp_path, frames_of):
    samples = np.delete(tones(4096, [0.1, 0.1 + 0.5 / 1024], 2), range(1300, 1637), axis=0)
    write_sigmf(tmp_path / "a", samples, [
        dict(sample_start=0, datetime="1970-01-01T00:01:00Z"),
        dict(sample_start=1300, global_index=1637),
    ], sample_rate=2048)
    frames = frames_of("estimate a")
    assert [frame["num_observed"] for frame in frames] == [1024, 687, 1024, 1024]
    assert [frame["rx_time"] for frame in frames] == [[60, 0], [60, 0.5], [61, 0], [61, 0.5]]
    assert_allclose([frame["frequencies"] for frame in frames], [[204.8, 205.8]] * 4, atol=0.01)


def test_frames_that_gaps_spoil_are_counted(tmp_path, superres, frames_of):
    captures = [dict(sample_start=0), dict(sample_start=65, global_index=192)]
    write_sigmf(tmp_path / "a", tones(193, [0.1]), captures)
    words = "estimate a --frame-len 64 --num-tones 1"
    skipped = [(frame["offset"], frame["frames_skipped"]) for frame in frames_of(words)]
    assert skipped == [(0, 0), (192, 2), (256, 0)]
    assert "skipped 2 frames" in superres(words).stderr


def test_a_mask_file(scene, frames_of):
    Path("mask.csv").write_text("index\r\n0-99\r\n3.0e+02\r\n", "utf-16")
    assert frames_of("estimate scene --mask @mask.csv")[0]["num_observed"] == 101


def test_threads_keep_the_order_and_the_tracks(superres, frames_of):
    superres("synth long --count 150k --tones 1k,50k")
    alone, shared = (frames_of(f"estimate long --num-tones 2 --threads {n}") for n in (1, 2))
    for key in ("offset", "track_ids"):
        assert [frame[key] for frame in shared] == [frame[key] for frame in alone]
    assert_allclose(*([f["frequencies"] for f in frames] for frames in (alone, shared)), atol=0.1)


@pytest.mark.parametrize("words, status, message", [
    ("", 2, "Usage"),
    ("guess", 2, "unknown command"),
    ("estimate", 2, "name a FILE"),
    ("estimate absent", 1, "absent: No such file"),
    ("estimate .", 1, "is a directory"),
    ("estimate -", 1, "empty"),
    ("estimate scene --colour", 2, '"--colour" is not an option'),
    ("estimate scene --mask", 2, '"--mask" needs a value'),
    ("estimate scene --output xml", 2, r"table\|csv\|jsonl"),
    ("estimate scene --frame-len 1.5", 2, "whole number"),
    ("estimate scene --frame-len 2", 2, "--frame-len"),
    ("estimate scene --frame-len 1G", 2, "past the limit"),
    ("estimate scene --frame-len 5000", 1, "lower --frame-len"),
    ("estimate scene --num-tones 100", 2, "--num-tones is 100"),
    ("estimate scene --sample-rate -1", 2, "--sample-rate is -1"),
    ("estimate scene --num-tones 8 --mask 0,1,3", 1, "too few.*--num-tones"),
    ("estimate scene --real-input", 2, "complex samples"),
    ("estimate scene --min-freq 5M", 2, "--min-freq"),
])
def test_faults_get_a_message_and_no_results(scene, superres, words, status, message):
    done = superres(words, status=status)
    assert re.search(message, done.stderr), done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("path, options, words, status, flags, names", [
    ("a.bin", {}, "", 1, "give --format cf32", "give format=cf32"),
    ("a.cf32", dict(real_input=True), "--real-input", 2,
     "leave out --real-input, .* --format rf32", "leave out real_input=True, .* format=rf32"),
    ("a.rf32_le", dict(real_input=False), "--iq", 2, "leave out --iq", "out real_input=False"),
    ("a.cf32", dict(channels="0,7"), "--channels 0,7", 2, ": --channels names", "option channels"),
    ("a.cf32", dict(num_channels=0), "--num-channels 0", 2, ": --num-channels ", "^num_channels "),
    ("a.cf32", dict(start=500), "--start 500", 2, ": --start 500 is", "option start 500 is"),
    ("a.cf32", dict(frame_len=500), "--frame-len 500", 1, "lower --frame-len", "lower frame_len"),
    ("x --frame-len.cf32", {}, "", 1, "x --frame-len.cf32", "x --frame-len.cf32"),
    ("frame_len.cf32", {}, "", 1, " frame_len.cf32", "frame_len.cf32"),
])
def test_faults_name_options_as_each_user_types_them(
    superres, path, options, words, status, flags, names
):
    for name in "a.bin", "a.cf32", "a.rf32_le":
        Path(name).write_bytes(cf32(noise(100)))
    assert re.search(flags, superres(f"estimate {words}", path, status=status).stderr)
    with pytest.raises((ValueError, OSError), match=names):
        package.estimate_file(path, **options)


@pytest.mark.parametrize("command", ["estimate", "doa", "synth"])
def test_the_man_page_has_every_option(superres, command):
    manual = (Path(__file__).parents[2] / "apps" / "superres.1").read_text().replace("\\-", "-")
    flags = re.findall(r"^  --(?:\[no-\])?([a-z-]+)", superres(f"{command} --help").stdout, re.M)
    assert len(flags) > 10
    assert [flag for flag in flags if not re.search(f"--(no-)?{flag}\\b", manual)] == []


def test_real_recordings(recordings, frames_of):
    words = "estimate --frame-len 512 --mask random:0.5 --num-tones 7"
    frames = frames_of(words, recordings / "dcf77_3rx")
    assert_allclose([f["frequencies"] for f in frames], [range(77497, 77504)] * 2, 0, 0.05)
    frame, = frames_of("doa --num-tones 2", recordings / "radar_array_86")
    assert_allclose(frame["angles"], [0, 7], atol=0.3)
