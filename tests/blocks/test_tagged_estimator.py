# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pdu, superres

from tests.blocks.flowgraphs import (
    Radio, Rig, column, python_output, seconds_of, tag, time_tag, tones, wait_for)


def packet(frequency, length, /, **tags):
    """One channel's (samples, tags); a tag of None is left out."""
    tags = {"packet_len": length, **tags}
    samples = np.exp(2j * np.pi * frequency * np.arange(length))
    return samples, {key: value for key, value in tags.items() if value is not None}


def stream(*packets):
    starts = np.cumsum([0, *(len(samples) for samples, _ in packets)])
    tags = [tag(start, *item) for start, (_, tags) in zip(starts, packets) for item in tags.items()]
    return np.concatenate([samples for samples, _ in packets]), tags


def estimate(*streams, max_frame_len=200, **options):
    block = superres.tagged_estimator(len(streams), max_frame_len, num_tones=1, **options)
    return Rig(block).feed_each(streams).run(), block


def frequencies(messages):
    return [round(message["frequencies"][0], 4) for message in messages]


def test_each_packet_has_its_own_length_and_mask():
    lengths = [64, 8192, 33, 100_000, 8191, 64]
    packets = stream(*(packet(0.05 * index, length) for index, length in enumerate(lengths)))
    messages, _ = estimate(packets, packets, max_frame_len=100_000, mask="random:0.5")
    assert frequencies(messages) == [0, 0.05, 0.1, 0.15, 0.2, 0.25]
    assert column(messages, "frame_len") == lengths
    assert column(messages, "offset") == list(np.cumsum([0, *lengths[:-1]]))
    assert column(messages, "num_observed") == [
        superres.make_mask("random:0.5", length).sum() for length in lengths]


@pytest.mark.parametrize("key", ["burst", "frame_len", "mask_len"])
def test_the_stock_tagger_drives_it_with_float_streams(key):
    rig = Rig(superres.tagged_estimator(1, 500, key, real_input=True)).record("freq")
    tagger = blocks.stream_to_tagged_stream(gr.sizeof_float, 1, 300, key)
    rig.graph.connect(tagger, rig.block)
    rig.feed(tones([0.2], 1000, 1).real, into=tagger).run()
    assert rig.messages("freq") == [("freq", pytest.approx(0.2, abs=1e-4))] * 3


KEPT = [0, 1, 2, 5, 11, 19, 30]
MASKS = {
    "description": "0-2,5,11,19,30",
    "list": KEPT,
    "tuple": tuple(KEPT),
    "s32vector": pmt.init_s32vector(7, KEPT),
    "u64vector": pmt.init_u64vector(7, KEPT),
    "u8vector": np.isin(np.arange(32), KEPT).astype(np.uint8),
    "booleans": [index in KEPT for index in range(32)],
}


@pytest.mark.parametrize("form", MASKS)
def test_a_mask_tag_overrides_the_mask_for_its_packet(form):
    samples, tags = packet(0.1, 32, mask=MASKS[form])
    compact = samples[KEPT], {**tags, "packet_len": 7, "mask_len": 32}
    samples[6:10] = 1e6
    messages, _ = estimate(stream((samples, tags), packet(0.2, 32), compact), mask="0-19")
    assert frequencies(messages) == [0.1, 0.2, 0.1]
    assert column(messages, "num_observed") == [7, 20, 7]
    assert column(messages, "frame_len") == [32] * 3


def test_flags_alone_make_a_packet_compact():
    samples, _ = packet(0.1, 32)
    messages, _ = estimate(stream((samples[KEPT], {"packet_len": 7, "mask": MASKS["u8vector"]})))
    assert frequencies(messages) == [0.1]


BAD_PACKETS = {
    "no tag": packet(0.2, 50, packet_len=None),
    "uint64": packet(0.2, 50, packet_len=pmt.from_uint64(50)),
    "double": packet(0.2, 50, packet_len=50.0),
    "symbol": packet(0.2, 50, packet_len="fifty"),
    "zero": packet(0.2, 50, packet_len=0),
    "negative": packet(0.2, 50, packet_len=-50),
    "huge": packet(0.2, 50, packet_len=2**62),
    "cut short": packet(0.2, 20, packet_len=50),
    "too short": packet(0.2, 2),
    "too long": packet(0.2, 30_000),
    "mask of another type": packet(0.2, 50, mask=0.5),
    "mask past the end": packet(0.2, 50, mask=[0, 1, 50]),
    "mask that aliases": packet(0.2, 50, mask="0,4,8,12"),
    "mask that keeps too few": packet(0.2, 50, mask=[7]),
    "compact but miscounted": packet(0.2, 50, mask="0-9", mask_len=100),
    "mask_len too long": packet(0.2, 50, mask="0-49", mask_len=10**12),
}


@pytest.mark.parametrize("bad_inputs", [[0], [1], [0, 1]], ids=str)
@pytest.mark.parametrize("fault", BAD_PACKETS)
def test_a_bad_packet_is_counted_and_skipped(fault, bad_inputs):
    middles = [BAD_PACKETS[fault] if index in bad_inputs else packet(0.2, 50) for index in (0, 1)]
    messages, block = estimate(
        *(stream(packet(0.1, 40), middle, packet(0.3, 50), packet(0.4, 60)) for middle in middles))
    assert frequencies(messages) == [0.1, 0.3, 0.4]
    assert column(messages, "frames_skipped") == [0, 1, 0]
    assert block.bad_packets() == block.frames_skipped() == 1
    assert np.ravel(column(messages, "amplitudes")) == pytest.approx(1, abs=1e-4)


def test_one_source_for_all_inputs_survives_a_far_longer_packet_on_one():
    good = [packet(0.3, 100)] * 600
    streams = [stream(packet(0.2, 50_000), *good), stream(packet(0.2, 100), *good, *good)]
    messages = Radio(streams).drive(Rig(superres.tagged_estimator(2, 100, num_tones=1)))
    assert frequencies(messages) == [0.3] * 600


def test_an_input_that_is_never_tagged_does_not_hang_the_others():
    samples, tags = stream(*[packet(0.1, 100)] * 500)
    block = superres.tagged_estimator(2, 100)
    assert Radio([(samples, tags), (samples, [])]).drive(Rig(block)) == []
    assert block.bad_packets() == 500


def test_radio_tags_give_time_and_units_and_no_packet_spans_a_change():
    samples, tags = stream(*[packet(0.1, 100)] * 5)
    tags += [time_tag(0, 0), tag(0, "rx_rate", 1e3), tag(250, "rx_freq", 1e6), time_tag(350, 9)]
    messages, _ = estimate((samples, tags))
    assert frequencies(messages) == [100, 100, 1e6 + 100]
    assert [seconds_of(message) for message in messages] == pytest.approx([0, 0.1, 9.05])


def test_the_log_names_the_packet_and_its_fault():
    output = python_output("""
from tests.blocks.test_tagged_estimator import estimate, packet, stream
estimate(stream(packet(0.1, 40), packet(0.1, 50)), stream(packet(0.1, 40), packet(0.1, 60)))
""")
    assert "packet at item 40: its length is 50 on input 0 but 60 on input 1" in output


def test_long_pdus_fit_the_buffer_in_front_of_it_on_every_run():
    rig = Rig(superres.tagged_estimator(1, 20_000, num_tones=1))
    converter = pdu.pdu_to_tagged_stream(gr.types.complex_t, "packet_len")
    rig.graph.connect(converter, rig.block)
    for run in (1, 2):
        with rig:
            for length in (20_000, 50, 20_000):
                samples, _ = packet(0.1, length)
                message = pmt.cons(pmt.to_pmt({"mask": "random:0.5"}),
                                   pmt.init_c32vector(length, list(samples)))
                converter.to_basic_block()._post(pmt.intern("pdus"), message)
            wait_for(lambda: rig.count() == 3 * run, 20)
    assert column(rig.messages(), "num_observed") == [10_000, 25, 10_000] * 2


def test_repeated_tags_count_once():
    """As behind streams_to_vector and back, which give every input the tags of all."""
    samples, tags = stream(packet(0.1, 40, mask="0-9"), packet(0.2, 50))
    messages, block = estimate((samples, tags * 2), (samples, tags * 2))
    assert column(messages, "num_observed") == [10, 50] and block.bad_packets() == 0
