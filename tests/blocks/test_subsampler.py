# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, superres, zeromq

from tests.blocks.flowgraphs import Rig, column, command, pair, tag, tones, wait_for, with_gaps


def packets_of(subsampler, samples, tags=()):
    """The first output's samples, and its tags by offset."""
    real = np.isrealobj(samples)
    graph = gr.top_block()
    sink = blocks.vector_sink_f() if real else blocks.vector_sink_c()
    source = (blocks.vector_source_f if real else blocks.vector_source_c)(samples, False, 1, tags)
    graph.connect(source, subsampler, sink)
    graph.run()
    headers = {}
    for each in sink.tags():
        headers.setdefault(each.offset, {})[str(each.key)] = pmt.to_python(each.value)
    return sink.data(), headers


@pytest.mark.parametrize("dtype", [np.complex64, np.float32])
def test_only_the_kept_samples_pass(dtype):
    block = superres.subsampler(1, 10, "0,1,4", real_input=dtype is np.float32)
    data, headers = packets_of(block, np.arange(25, dtype=dtype))
    assert list(data) == [0, 1, 4, 10, 11, 14]
    assert headers == {
        3 * index: dict(packet_len=3, mask="0,1,4", mask_len=10, frame_offset=10 * index)
        for index in range(2)}


def test_lost_samples_leave_the_mask_and_an_empty_frame_is_counted():
    samples, tags = with_gaps(np.arange(40, dtype=np.complex64), [(11, 1), (20, 5)], 1000)
    block = superres.subsampler(1, 10, [0, 1, 4])
    data, headers = packets_of(block, samples, tags)
    assert list(data) == [0, 1, 4, 10, 14, 30, 31, 34]
    assert list(headers[3]["mask"]) == [0, 4]
    assert block.frames_skipped() == 1


def test_the_mask_and_units_can_be_changed():
    block = superres.subsampler(1, 10, "0,1,4")
    block.set_sample_rate(48e3)
    command(block, {"mask": "2,3", "center_freq": 1e6})
    command(block, pair("num_tones", 3))
    with pytest.raises(ValueError, match="10"):
        block.set_mask([1, 10])
    data, headers = packets_of(block, np.arange(10, dtype=np.complex64))
    assert list(data) == [2, 3] and block.mask() == "2,3"
    assert (headers[0]["rx_rate"], headers[0]["rx_freq"]) == (48e3, 1e6)


def test_an_estimators_option_is_refused():
    with pytest.raises(ValueError, match="cannot set num_tones"):
        superres.subsampler(1, 64, num_tones=3)


def radio_scene(frame_len):
    samples = tones([-0.2, 0.1], 6 * frame_len)
    samples, tags = with_gaps(samples, [(frame_len + 9, frame_len // 3)], 1e6)
    return samples, [*tags, tag(0, "rx_freq", 1e8)]


def serialized(rig):
    return [pmt.serialize_str(rig.raw(index)) for index in range(rig.count())]


def direct_estimates(frame_len, mask):
    rig = Rig(superres.stream_estimator(2, frame_len, mask)).feed(*radio_scene(frame_len))
    assert column(rig.run(), "num_tones") == [2] * 6
    return serialized(rig)


@pytest.mark.parametrize("frame_len", [256, 30_000])
def test_the_two_halves_give_the_stream_estimators_messages(frame_len):
    subsampler = superres.subsampler(2, frame_len, "random:0.4")
    rig = Rig(superres.tagged_estimator(2, frame_len))
    for channel in range(2):
        rig.graph.connect((subsampler, channel), (rig.block, channel))
    rig.feed(*radio_scene(frame_len), into=subsampler).run()
    assert serialized(rig) == direct_estimates(frame_len, "random:0.4")


@pytest.mark.parametrize("mask", [
    "random:0.4", superres.make_mask("random:0.4", 256), superres.make_mask("random:0.15", 256),
], ids=["description", "flags", "indices"])
def test_packets_and_estimates_cross_zeromq(mask):
    subsampler = superres.subsampler(2, 256, mask)
    rig = Rig(superres.tagged_estimator(2, 256)).feed(*radio_scene(256), into=subsampler)
    for channel in range(2):
        push = zeromq.push_sink(gr.sizeof_gr_complex, 1, "tcp://127.0.0.1:*", 50, True)
        pull = zeromq.pull_source(gr.sizeof_gr_complex, 1, push.last_endpoint(), 50, True)
        rig.graph.connect((subsampler, channel), push)
        rig.graph.connect(pull, (rig.block, channel))
    push = zeromq.push_msg_sink("tcp://127.0.0.1:*", 50)
    rig.recorders["estimates"] = far_end = blocks.message_debug()
    rig.graph.msg_connect(rig.block, "estimates", push, "in")
    rig.graph.msg_connect(zeromq.pull_msg_source(push.last_endpoint(), 50), "out", far_end, "store")
    with rig:
        wait_for(lambda: rig.count() == 6)
    assert serialized(rig) == direct_estimates(256, mask)
