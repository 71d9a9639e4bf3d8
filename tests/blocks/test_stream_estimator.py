# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, filter, gr, superres

from tests.blocks.flowgraphs import Rig, column, command, pair, python_output, tones, wait_for


def test_a_signal_source_at_plus_1_khz_is_reported_there():
    rig = Rig(superres.stream_estimator(1, 256, "random:0.5", num_tones=1, sample_rate=32000))
    source = analog.sig_source_c(32000, analog.GR_COS_WAVE, 1000, 1)
    rig.graph.connect(source, blocks.head(gr.sizeof_gr_complex, 1024), rig.block)
    assert np.ravel(column(rig.run(), "frequencies")) == pytest.approx([1000] * 4, abs=0.01)


def test_dcf77_has_a_line_at_every_hertz(recordings):
    samples = np.fromfile(recordings / "dcf77_3rx.sigmf-data", np.complex64).reshape(-1, 3)
    block = superres.stream_estimator(
        3, 512, "random:0.5", num_tones=7, method="mhtgd", sample_rate=50, center_freq=77500)
    messages = Rig(block).feed(samples).run()
    assert column(messages, "method") == ["mhtgd"] * 2
    for message in messages:
        assert message["frequencies"] == pytest.approx(np.arange(77497, 77504), abs=0.05)


@pytest.mark.parametrize("method", ["auto", "mhtgd", "chtgd", "greedy"])
def test_a_message_holds_what_the_numpy_api_returns(method):
    samples = tones([-0.2, 0.1, 0.106], 128, 3).astype(np.complex64)
    options = dict(num_tones=3, method=method, sample_rate=2e6, center_freq=1e8)
    message, = Rig(superres.stream_estimator(3, 128, "random:0.5", **options)).feed(samples).run()
    result = superres.estimate(samples, superres.make_mask("random:0.5", 128), **options)
    assert message.pop("amplitudes").reshape(3, 3) == pytest.approx(result.amplitudes)
    for key in ("frequencies", "freq_std", "snr_db", "noise_power"):
        assert message.pop(key) == pytest.approx(getattr(result, key), rel=1e-9)
    for key in ("drift", "decay", "steady", "detected", "band_edges", "band_snr_db"):
        assert message.pop(key) == pytest.approx(getattr(result, key).ravel().astype(float))
    assert len(set(message.pop("track_ids"))) == 3
    assert message == dict(
        num_tones=3, num_channels=3, offset=0, frame_len=128, num_observed=64, sample_rate=2e6,
        center_freq=1e8, method=result.method, iterations=result.iterations, converged=True,
        tracked=False, frames_skipped=0, more_tones=False, more_bands=False, num_outliers=0)


def test_freq_is_the_strongest_tones_offset_from_the_centre():
    block = superres.stream_estimator(2, 256, sample_rate=1e3, center_freq=1e6)
    rig = Rig(block).record("freq").feed(tones([-0.3, -0.1, 0.2], 256, gains=[1, 2, 0.5]))
    rig.run()
    assert rig.messages("freq") == [("freq", pytest.approx(-100, abs=0.01))]


def test_a_frame_without_tones_has_a_message_but_no_freq():
    rig = Rig(superres.stream_estimator(2, 256)).record("freq").feed(tones([], 256))
    message, = rig.run()
    assert message["num_tones"] == len(message["frequencies"]) == rig.count("freq") == 0
    assert pmt.equal(pmt.deserialize_str(pmt.serialize_str(rig.raw(0))), rig.raw(0))


def test_float_streams_give_each_tone_once():
    samples = 3 * tones([0.05, 0.31], 512).real
    message, = Rig(superres.stream_estimator(2, 512, real_input=True)).feed(samples).run()
    assert message["frequencies"] == pytest.approx([0.05, 0.31], abs=1e-5)
    assert abs(message["amplitudes"]) == pytest.approx(3, abs=0.05)


@pytest.mark.parametrize("hop, offsets", [
    (0, [0, 100, 200]), (70, [0, 70, 140, 210]), (240, [0, 240]),
])
def test_hop_places_the_frames_and_their_phases(hop, offsets):
    samples = np.exp(2j * np.pi * 0.0123 * np.arange(340))[:, None]
    messages = Rig(superres.stream_estimator(1, 100, hop=hop, num_tones=1)).feed(samples).run()
    assert column(messages, "offset") == offsets
    assert np.ravel(column(messages, "amplitudes")) == pytest.approx(samples[offsets, 0], abs=1e-4)


@pytest.mark.parametrize("frame_len, max_items", [(3, 100), (1000, 7), (40001, 4096)])
def test_a_frame_need_not_fit_the_schedulers_buffers(frame_len, max_items):
    rig = Rig(superres.stream_estimator(2, frame_len, num_tones=1))
    messages = rig.feed(tones([0.2], 3 * frame_len, snr_db=80)).run(max_items)
    assert np.ravel(column(messages, "frequencies")) == pytest.approx([0.2] * 3, abs=1e-4)


def test_the_shortest_input_ends_the_run():
    samples = tones([0.2], 50000)
    rig = Rig(superres.stream_estimator(2, 64))
    assert len(rig.feed_each([(samples[:, 0], []), (samples[:200, 1], [])]).run()) == 3


@pytest.mark.parametrize("mask", [
    "0-9,20,33-35", [*range(10), 20, 33, 34, 35], np.r_[0:10, 20, 33:36].astype(float),
    np.isin(np.arange(40), np.r_[0:10, 20, 33:36]),
], ids=["description", "list", "floats", "booleans"])
def test_masked_samples_are_not_read(mask):
    samples = tones([0.2], 40)
    samples[10:20] = 1e6
    message, = Rig(superres.stream_estimator(2, 40, mask, num_tones=1)).feed(samples).run()
    assert message["num_observed"] == 14
    assert message["frequencies"] == pytest.approx([0.2], abs=1e-3)


def test_a_frame_of_nans_is_skipped_and_counted():
    samples = tones([0.2], 192)
    samples[65:128] = np.nan
    rig = Rig(superres.stream_estimator(2, 64, num_tones=1)).feed(samples)
    assert column(rig.run(), "frames_skipped") == [0, 1]
    assert (rig.block.frames_estimated(), rig.block.frames_skipped()) == (2, 1)


@pytest.mark.parametrize("arguments, words", [
    (dict(num_channels=0), "num_channels is 0"),
    (dict(num_channels=257), "num_channels is 257"),
    (dict(frame_len=-5), "frame_len is -5"),
    (dict(frame_len=2**20 + 1), "frame_len is 1048577"),
    (dict(hop=-1), "hop is -1"),
    (dict(mask="sometimes"), "sometimes"),
    (dict(mask=[0, 1, 64]), "64"),
    (dict(mask=[0.5, 2]), "0.5"),
    (dict(mask=[[0, 1]]), "mask must be"),
    (dict(mask=[True] * 63), "63 flags"),
    (dict(mask=range(0, 64, 2)), "alias"),
    (dict(mask="0-3", num_tones=8), "num_tones"),
    (dict(method="music"), "music"),
    (dict(num_tone=3), "num_tone"),
    (dict(live="perhaps"), "perhaps"),
    (dict(max_rate=-1), "max_rate is '-1'"),
])
def test_a_bad_argument_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        superres.stream_estimator(**{"num_channels": 2, "frame_len": 64, **arguments})


def test_numpy_scalars_serve_as_options():
    block = superres.stream_estimator(
        np.int64(2), np.int32(64), num_tones=np.int8(1), refine=np.True_,
        sample_rate=np.float32(0.1), max_freq=np.inf, tolerance=None)
    message, = Rig(block).feed(tones([0.2], 64)).run()
    assert message["sample_rate"] == float(np.float32(0.1))


@pytest.fixture(params=[1, 2], ids=["inline", "threads"])
def running(request):
    block = superres.stream_estimator(2, 128, num_tones=1, threads=request.param, max_rate=200)
    with Rig(block).feed(tones([0.125, 0.25], 128, gains=[1, 0.5]), repeat=True) as rig:
        yield rig


def test_setters_work_while_running(running):
    first_id, = running.wait_until(lambda message: True)["track_ids"]
    running.block.set_num_tones(2)
    running.block.set_mask("random:0.5")
    message = running.wait_until(lambda message: message["num_observed"] == 64)
    assert message["frequencies"] == pytest.approx([0.125, 0.25], abs=1e-3)
    assert message["track_ids"][0] == first_id
    assert (running.block.num_tones(), running.block.mask()) == (2, "random:0.5")

    running.block.set_sample_rate(8e3)
    running.block.set_center_freq(1e6)
    running.block.set_options(min_freq=1e6 + 1500, num_tones=1)
    message = running.wait_until(lambda message: message["num_tones"] == 1)
    assert message["frequencies"] == pytest.approx([1e6 + 2000], abs=5)


def test_commands_work_while_running(running):
    command(running.block, pair("mask", list(range(50))))
    running.wait_until(lambda message: message["num_observed"] == 50)
    command(running.block, {"mask": "bursts:3,4", "num_tones": 2.0, "method": "mhtgd"})
    message = running.wait_until(lambda message: message["num_observed"] == 96)
    assert (message["num_tones"], message["method"]) == (2, "mhtgd")


def test_a_refused_change_changes_nothing(running):
    for options in (dict(num_tones=-1), dict(threads=5), dict(real_input=True), dict(live=True)):
        with pytest.raises(ValueError, match=next(iter(options))):
            running.block.set_options(center_freq=5, **options)
    with pytest.raises(ValueError, match="200"):
        running.block.set_mask([0, 1, 200])
    for nonsense in (7, pmt.PMT_NIL, "stop", [1, 2], pair("mask", 0.5), pair("num_tones", 1j),
                     {"num_tones": 30, "mask": "0-5"}, pmt.cons(pmt.PMT_NIL, pmt.PMT_NIL)):
        command(running.block, nonsense)
    command(running.block, pair("sample_rate", 2))
    message = running.wait_until(lambda message: message["sample_rate"] == 2)
    assert (message["num_tones"], message["num_observed"], message["center_freq"]) == (1, 128, 0)


def test_warnings_are_logged_but_cannot_flood():
    output = python_output("""
import numpy as np
from gnuradio import superres
from tests.blocks.flowgraphs import Rig, command, pair
rig = Rig(superres.stream_estimator(1, 8, num_tones=1))
command(rig.block, pair("num_tones", "{many}"))
rig.feed(np.tile([1j] + [np.nan] * 7, 5000)[:, None]).run()
""")
    assert "ignoring the command (num_tones . {many})" in output
    assert 10 < output.count("skipping the frame at offset") < 100


def test_freq_steers_a_translating_filter_onto_the_tone():
    rig = Rig(superres.stream_estimator(1, 128, num_tones=1, sample_rate=8e3, max_rate=100))
    shifter = filter.freq_xlating_fir_filter_ccc(1, [1], 0, 8e3)
    rig.feed(tones([0.125], 128, 1), repeat=True)
    rig.graph.connect(rig.sources[0], shifter, blocks.null_sink(gr.sizeof_gr_complex))
    rig.graph.msg_connect(rig.block, "freq", shifter, "freq")
    with rig:
        wait_for(lambda: shifter.center_freq() == pytest.approx(1000, abs=1))


@pytest.mark.parametrize("threads", [1, 2])
def test_one_output_may_feed_several_inputs_and_blocks(threads):
    graph = gr.top_block()
    rigs = [Rig(superres.stream_estimator(2, size, threads=threads), graph) for size in (100, 9000)]
    source = blocks.vector_source_c(tones([0.1], 45_000, 1)[:, 0])
    for rig in rigs:
        graph.connect(source, (rig.block, 0))
        graph.connect(source, (rig.block, 1))
    graph.run()
    assert [rig.count() for rig in rigs] == [450, 5]
