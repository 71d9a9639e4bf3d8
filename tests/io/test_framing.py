# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.superres import open_recording
from numpy.testing import assert_array_equal
from recording_files import cf32, noise, write_sigmf


def random_recording(rng, base):
    """Its path, the samples on the true grid, and where each tuning starts and ends."""
    captures, grid, stretches, stored = [], [], [], 0
    for _ in range(rng.integers(1, 4)):
        start = len(grid)
        for piece in range(rng.integers(1, 4)):
            grid += [np.nan] * (rng.integers(0, 40) if piece else 0)
            captures.append(dict(sample_start=stored, global_index=len(grid), frequency=start))
            length = int(rng.integers(1, 40))
            grid += range(stored, stored + length)
            stored += length
        stretches.append((start, len(grid)))
    path = write_sigmf(base, np.arange(stored)[:, None], captures, sample_rate=1)
    return path, np.array(grid), stretches


def expected_offsets(grid, stretches, frame_len, hop, start, end):
    offsets, offset = [], start
    for first, last in stretches:
        offset = max(offset, first)
        while offset + frame_len <= min(last, end):
            offsets.append(offset)
            offset += hop
    return [offset for offset in offsets if not np.isnan(grid[offset:][:frame_len]).all()]


def test_any_gaps_and_retunes_give_the_frames_of_a_plain_model(tmp_path):
    rng = np.random.default_rng(1)
    for _ in range(400):
        path, grid, stretches = random_recording(rng, tmp_path / "a")
        frame_len, hop = rng.integers(3, 24), rng.integers(1, 30)
        start, count = rng.integers(len(grid)) // 4, rng.integers(1, 400)
        expected = expected_offsets(grid, stretches, frame_len, hop, start, start + count)
        recording = open_recording(path)
        frames = recording.frames(frame_len, "all", hop, start, count)
        if not expected:
            with pytest.raises(ValueError, match="frame_len|start"):
                next(frames)
            continue
        offsets = []
        for frame in frames:
            truth = grid[frame.offset:][:frame_len]
            assert_array_equal(frame.samples[:, 0].real, truth)
            assert_array_equal(frame.mask, ~np.isnan(truth))
            assert frame.center_freq == max(s for s, _ in stretches if s <= frame.offset)
            offsets.append(frame.offset)
            recording.read(rng.integers(len(grid)), 3)  # must not disturb the frames
        assert offsets == expected

        later = rng.choice(expected)
        resumed = recording.frames(frame_len, "all", hop, later, start + count - later)
        assert [frame.offset for frame in resumed] == expected[expected.index(later):]


def test_a_huge_gap_costs_nothing(tmp_path):
    captures = [dict(sample_start=0), dict(sample_start=16, global_index=2**60)]
    frames = open_recording(write_sigmf(tmp_path / "a", noise(32), captures)).frames(16)
    assert [frame.offset for frame in frames] == [0, 2**60]
    assert frames.num_lost == 2**56 - 1


def test_files_that_lose_different_samples_stay_aligned(tmp_path):
    samples = noise(40, 2)
    paths = [
        write_sigmf(tmp_path / str(channel), np.delete(samples[:, [channel]], lost, axis=0), [
            dict(sample_start=0), dict(sample_start=lost[0], global_index=lost[-1] + 1)
        ]) for channel, lost in enumerate([range(5, 10), range(8, 14)])
    ]
    samples[5:14] = np.nan
    assert_array_equal(open_recording(paths).read(), samples)


@pytest.mark.parametrize("length, options, frame_len, offsets", [
    (86, {}, 86, [0]),
    (2100, {}, 1024, [0, 1024]),
    (2100, dict(start=2000), 100, [2000]),
    (2100, dict(start=5, count=50), 50, [5]),
    (2100, dict(frame_len=10, hop=1000), 10, [0, 1000, 2000]),
])
def test_default_frames_fit_the_recording(deliver, length, options, frame_len, offsets):
    samples = noise(length)
    frames = list(open_recording(deliver("a.cf32", cf32(samples))).frames(**options))
    assert [frame.offset for frame in frames] == offsets
    for frame in frames:
        assert_array_equal(frame.samples, samples[frame.offset:][:frame_len])


@pytest.mark.parametrize("options, message", [
    (dict(frame_len=100), "86 samples fill no frame of 100: lower frame_len"),
    (dict(frame_len=2**20 + 1), "past the limit"),
    (dict(start=86), "start"),
])
def test_impossible_framing(deliver, options, message):
    with pytest.raises(ValueError, match=message):
        list(open_recording(deliver("a.cf32", cf32(noise(86)))).frames(**options))
