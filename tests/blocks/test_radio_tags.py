# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import superres

from tests.blocks.flowgraphs import Radio, Rig, column, seconds_of, tag, time_tag, tones, with_gaps

RATE = 1e6


def gapped(samples, gaps_by_channel):
    return [with_gaps(channel, gaps, RATE) for channel, gaps in zip(samples.T, gaps_by_channel)]


def test_337_lost_samples_become_the_mask():
    truth = np.array([0.1, 0.1 + 0.5 / 1024])
    samples, tags = with_gaps(tones(truth, 4096, 4, snr_db=30), [(1300, 337)], RATE)
    messages = Rig(superres.stream_estimator(4, 1024)).feed(samples, tags).run()
    assert column(messages, "num_observed") == [1024, 687, 1024, 1024]
    assert column(messages, "offset") == [0, 1024, 2048, 3072]
    for message in messages:
        assert message["frequencies"] == pytest.approx(truth * RATE, abs=0.02 * RATE / 1024)
        assert seconds_of(message) == pytest.approx(message["offset"] / RATE, abs=1e-12)


def test_a_gap_and_the_blocks_mask_combine():
    samples, tags = with_gaps(tones([0.1], 256), [(100, 60)], RATE)
    message, = Rig(superres.stream_estimator(2, 256, "random:0.5")).feed(samples, tags).run()
    kept = superres.make_mask("random:0.5", 256)
    assert message["num_observed"] == 128 - kept[100:160].sum()


def test_frames_left_with_too_few_samples_are_skipped_and_counted():
    samples, tags = with_gaps(tones([0.1, 0.2], 600), [(101, 299)], RATE)
    messages = Rig(superres.stream_estimator(2, 100, num_tones=2)).feed(samples, tags).run()
    assert column(messages, "offset") == [0, 400, 500]
    assert column(messages, "frames_skipped") == [0, 3, 0]


def test_a_tag_that_agrees_is_not_a_gap():
    tags = [time_tag(item, (item + 0.2) / RATE if item else 0) for item in (0, 77, 128, 300)]
    block = superres.stream_estimator(2, 128, sample_rate=RATE)
    assert column(Rig(block).feed(tones([0.1], 384), tags).run(), "num_observed") == [128] * 3


@pytest.mark.parametrize("seconds", [-3.0, 3 * 3600.0, 1e15])
def test_time_that_runs_backward_or_leaps_restarts_the_framing(seconds):
    tags = [time_tag(0, 0), time_tag(150, seconds)]
    block = superres.stream_estimator(2, 100, sample_rate=RATE)
    messages = Rig(block).feed(tones([0.1], 350), tags).run()
    assert column(messages, "offset") == [0, 150, 250]
    assert column(messages, "frames_skipped") == [0, 0, 0]
    assert seconds_of(messages[1]) == seconds


def test_rx_rate_and_rx_freq_set_the_units_and_end_a_frame():
    samples = np.vstack([tones([0.1], 150), tones([-0.2], 230), tones([0.3], 100)])
    tags = [time_tag(0, 0), tag(0, "rx_rate", 1e3), tag(0, "rx_freq", 1e6),
            tag(150, "rx_freq", 2e6), tag(380, "rx_rate", 2e3)]
    messages = Rig(superres.stream_estimator(2, 100)).feed(samples, tags).run()
    assert column(messages, "offset") == [0, 150, 250, 380]
    assert np.ravel(column(messages, "frequencies")) == pytest.approx(
        [1e6 + 100, 2e6 - 200, 2e6 - 200, 2e6 + 600], abs=0.1)
    assert [seconds_of(message) for message in messages] == pytest.approx([0, 0.15, 0.25, 0.38])


def test_a_track_outlasts_a_retune_but_not_a_restart():
    samples = np.vstack([tones([0.1], 100), tones([-0.2], 200)])
    tags = [time_tag(0, 5), tag(0, "rx_rate", 1e3), tag(100, "rx_freq", 300), time_tag(200, 0)]
    messages = Rig(superres.stream_estimator(2, 100)).feed(samples, tags).run()
    first, second, third = np.ravel(column(messages, "track_ids"))
    assert first == second != third


def test_tags_can_be_turned_off():
    tags = [time_tag(0, 0), tag(0, "rx_rate", 2e6), tag(50, "rx_freq", 1e6), time_tag(70, 1)]
    block = superres.stream_estimator(2, 100, sample_rate=48e3, use_rx_time=False,
                                      use_rx_units=False)
    message, = Rig(block).feed(tones([0.1], 100), tags).run()
    assert (message["sample_rate"], message["center_freq"]) == (48e3, 0)
    assert "rx_time" not in message


def test_malformed_tags_are_ignored():
    values = ["soon", pmt.PMT_NIL, float("nan"), (1, 2, 3), ("a", 0.5), {"a": 1}, 1j]
    tags = [tag(5 + item, key, value) for item, value in enumerate(values)
            for key in ("rx_time", "rx_rate", "rx_freq")]
    tags += [tag(20, "rx_rate", 0.0), tag(21, "rx_rate", -1.0)]
    message, = Rig(superres.stream_estimator(2, 100)).feed(tones([0.1], 100), tags).run()
    assert (message["num_observed"], message["sample_rate"], message["center_freq"]) == (100, 1, 0)
    assert "rx_time" not in message


def test_channels_that_lose_different_samples_are_realigned():
    samples = np.repeat(tones([0.1234], 1024, 1), 3, axis=1)
    streams = gapped(samples, [[(300, 50)], [], [(340, 20), (800, 111)]])
    messages = Rig(superres.stream_estimator(3, 256, num_tones=1)).feed_each(streams).run()
    assert column(messages, "num_observed") == [256, 196, 256, 145]
    for amplitudes in column(messages, "amplitudes"):
        assert amplitudes == pytest.approx(amplitudes[0])


@pytest.mark.parametrize("loser", [0, 1])
def test_one_radio_may_lose_far_more_on_one_channel_than_a_buffer_holds(loser):
    samples = np.repeat(tones([0.1234], 400_000, 1), 2, axis=1)
    streams = gapped(samples, [[(5000, 100_000)] * (index == loser) for index in range(2)])
    messages = Radio(streams).drive(Rig(superres.stream_estimator(2, 5000, num_tones=1)))
    assert column(messages, "offset") == [0, *range(105_000, 300_000, 5000)]
    for amplitudes in column(messages, "amplitudes"):
        assert amplitudes[1] == pytest.approx(amplitudes[0])


def test_channels_too_far_apart_to_align_do_not_hang_the_radio():
    samples = np.broadcast_to(np.complex64(1), 5_000_000)
    streams = [(samples, [time_tag(0, 0)]), (samples, [time_tag(0, 0), time_tag(100, 60)])]
    block = superres.stream_estimator(2, 100, hop=100_000, sample_rate=RATE, num_tones=1)
    messages = Radio(streams).drive(Rig(block))
    assert len(messages) > 5 and messages[-1]["offset"] > 4_800_000


@pytest.mark.parametrize("seed", range(6))
def test_any_split_into_work_calls_gives_the_same_messages(seed):
    rng = np.random.default_rng(seed)
    gaps = [zip(rng.integers(1, 3000, 4), rng.integers(1, 200, 4)) for _ in range(3)]
    streams = gapped(tones([0.1, -0.3], 4000, 3), gaps)
    hop = rng.integers(50, 200)

    def messages(piece):
        rig = Rig(superres.stream_estimator(3, 128, "random:0.7", hop, num_tones=2))
        Radio(streams, piece).drive(rig)
        return [pmt.serialize_str(rig.raw(index)) for index in range(rig.count())]

    whole = messages(lambda: 4000)
    assert len(whole) > 5
    assert messages(lambda: int(rng.integers(1, 40))) == whole
