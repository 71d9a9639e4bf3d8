# SPDX-License-Identifier: GPL-3.0-or-later
"""Threads, overload, and a flowgraph's life cycle."""
import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import blocks, fft, superres

from tests.blocks.flowgraphs import Rig, column, tones, wait_for

MODES = pytest.mark.parametrize(
    "options", [{}, dict(threads=3), dict(live=True), dict(live=True, threads=2)], ids=str)

# On a long frame of noise this takes minutes, unless a limit or an interrupt ends it.
ENDLESS = dict(num_tones=32, method="mhtgd", optimizer="gradient", tolerance=1e-300,
               max_iterations=10**9)


def assert_all_accounted_for(messages, block, frame_len, num_frames):
    steps = np.diff([-frame_len, *column(messages, "offset")]) // frame_len
    assert column(messages, "frames_skipped") == list(steps - 1)
    assert block.frames_estimated() == len(messages)
    assert len(messages) + block.frames_skipped() == num_frames


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_give_every_message_in_order(threads):
    # Frames of very different cost, so that they finish out of order.
    samples = np.vstack([tones(np.linspace(-0.4, 0.4, 1 + 9 * (index % 3 == 0)), 128, seed=index)
                         for index in range(300)])

    def run(threads):
        block = superres.stream_estimator(2, 128, threads=threads, track=False)
        return Rig(block).feed(samples).run()

    messages = run(threads)
    assert column(messages, "offset") == list(range(0, len(samples), 128))
    for threaded, alone in zip(messages, run(1)):
        assert list(threaded["frequencies"]) == list(alone["frequencies"])


@pytest.mark.parametrize("threads", [1, 3])
def test_a_tone_keeps_its_id_across_threads(threads):
    samples = tones([0.1], 128 * 90)
    samples[128 * 30:128 * 60] += tones([-0.2], 128 * 30, seed=1)
    block = superres.stream_estimator(2, 128, threads=threads, false_alarm=1e-6)
    messages = Rig(block).feed(samples).run()
    (lasting,), (passing, _) = messages[0]["track_ids"], messages[30]["track_ids"]
    assert [list(ids) for ids in column(messages, "track_ids")] == (
        [[lasting]] * 30 + [[passing, lasting]] * 30 + [[lasting]] * 30)
    assert sum(column(messages, "tracked")) > 60


def test_the_threads_share_one_large_frame():
    block = superres.stream_estimator(4, 65535, "random:0.5", num_tones=1, threads=2)
    messages = Rig(block).feed(tones([0.1], 2 * 65535, 4)).run()
    assert np.ravel(column(messages, "frequencies")) == pytest.approx([0.1] * 2, abs=1e-8)


@pytest.mark.parametrize("threads", [1, 2])
def test_live_skips_whole_frames_counts_them_and_cuts_the_rest_short(threads):
    block = superres.stream_estimator(2, 512, live=True, threads=threads, **ENDLESS)
    messages = Rig(block).feed(tones([], 512 * 1000)).run()
    assert 0 < len(messages) < 100 and not any(column(messages, "converged"))
    assert_all_accounted_for(messages, block, 512, 1000)


def test_live_lets_the_source_run_on_while_one_frame_is_still_in_hand():
    block = superres.stream_estimator(2, 4096, live=True, time_limit=1000, **ENDLESS)
    with Rig(block).feed(tones([], 4096), repeat=True) as rig:
        wait_for(lambda: block.frames_skipped() > 1000)
        assert rig.count() == 0


def test_max_rate_thins_the_messages():
    block = superres.stream_estimator(2, 64, max_rate=20)
    start = time.monotonic()
    with Rig(block).feed(tones([0.125], 64), repeat=True) as rig:
        wait_for(lambda: rig.count() >= 5)
    assert rig.count() <= 1 + 20 * (time.monotonic() - start)
    steps = np.diff(column(rig.messages(), "offset")) // 64
    assert column(rig.messages(), "frames_skipped")[1:] == list(steps - 1)


@pytest.mark.parametrize("threads", [1, 2])
def test_stop_interrupts_an_endless_frame(threads):
    block = superres.stream_estimator(4, 4096, threads=threads, **ENDLESS)
    with Rig(block).feed(tones([], 4096, 4), repeat=True) as rig:
        wait_for(lambda: block.nitems_read(0) >= 4 * 4096)
    assert block.frames_skipped() > 0 and not any(column(rig.messages(), "converged"))


@MODES
def test_a_second_run_starts_afresh(options):
    rig = Rig(superres.stream_estimator(2, 100, num_tones=1, **options)).feed(tones([0.1], 250))
    for _ in range(3):
        rig.run()
        for source in rig.sources:
            source.rewind()
    assert column(rig.messages(), "offset") == [0, 100] * 3


def pester(block, stop):
    for index in itertools.takewhile(lambda _: not stop.is_set(), itertools.count()):
        block.set_mask(f"random:0.7:{index}")
        if isinstance(block, superres.estimator_block):
            block.set_num_tones(1)
        block.set_center_freq(0)
        time.sleep(0.001)


@MODES
def test_stop_start_lock_and_setters_from_other_threads(options):
    subsampler = superres.subsampler(2, 64)
    rigs = [Rig(superres.stream_estimator(2, 64, num_tones=1, max_rate=500, **options))]
    graph = rigs[0].graph
    rigs.append(Rig(superres.tagged_estimator(2, 64, num_tones=1, max_rate=500, **options), graph))
    rigs[0].feed(tones([0.125], 64), repeat=True)
    rigs[1].feed(tones([0.125], 64), repeat=True, into=subsampler)
    for channel in range(2):
        graph.connect((subsampler, channel), (rigs[1].block, channel))

    stop = threading.Event()
    with ThreadPoolExecutor(3) as pool:
        jobs = [pool.submit(pester, block, stop)
                for block in (subsampler, rigs[0].block, rigs[1].block)]
        try:
            for _ in range(3):
                with rigs[0]:
                    for _ in range(3):
                        graph.lock()
                        graph.unlock()
                        for rig in rigs:
                            rig.wait_until(lambda message: True)
        finally:
            stop.set()
        for job in jobs:
            job.result()
    for rig in rigs:
        assert np.ravel(column(rig.messages(), "frequencies")) == pytest.approx(0.125, abs=1e-3)


def test_several_blocks_plan_and_run_beside_gr_fft():
    def flowgraph(frame_len):
        samples = tones([0.2], 20 * frame_len)
        rig = Rig(superres.stream_estimator(2, frame_len, num_tones=1, method="mhtgd", threads=2))
        spectra = blocks.vector_sink_c(frame_len)
        rig.graph.connect(blocks.vector_source_c(samples[:, 0], False, frame_len),
                          fft.fft_vcc(frame_len, True, []), spectra)
        found = np.ravel(column(rig.feed(samples).run(), "frequencies"))
        return found, np.argmax(np.abs(spectra.data()[:frame_len])) / frame_len

    with ThreadPoolExecutor(4) as pool:
        for found, peak in pool.map(flowgraph, range(100, 180, 10)):
            assert found == pytest.approx([0.2] * 20, abs=1e-4) and peak == 0.2


def test_a_block_that_is_dropped_leaves_no_threads():
    def num_threads():
        with open("/proc/self/status") as status:
            return int(next(line for line in status if line.startswith("Threads")).split()[1])

    def run_one():
        Rig(superres.stream_estimator(1, 64, threads=8)).feed(tones([0.1], 640, 1)).run()

    run_one()
    before = num_threads()
    for _ in range(5):
        run_one()
    wait_for(lambda: num_threads() <= before)
