# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole flowgraphs, sources included, in samples a second on each channel."""
import os
import time
from typing import Any, Iterator

import numpy as np
from gnuradio import blocks, fft, gr, superres

from bench import envelopes
from bench.checks import Check
from bench.line_scenes import Case, Layout, Line
from bench.timings.timer import NUM_TONES, PASSES, SNR_DB, cold_frames, stream_frames

FRAME_LEN = 1024
NUM_CHANNELS = 5
KRAKEN_RATE = 2.4e6
DISTINCT_FRAMES = 256
PHASE_NOISE = 0.1  # radians per frame


class Flowgraph:
    """Sources that repeat a stretch of noisy tones for num_frames frames."""

    def __init__(self, samples: np.ndarray, num_frames: int, frame_len: int = FRAME_LEN) -> None:
        self.graph = gr.top_block()
        self.num_frames = num_frames
        self.frame_len = frame_len
        self.cores_busy = 0.0
        self.outputs = [blocks.head(gr.sizeof_gr_complex, num_frames * frame_len)
                        for _ in samples.T]
        for channel, head in zip(samples.T, self.outputs):
            self.graph.connect(blocks.vector_source_c(channel.tolist(), True), head)

    def _run(self) -> float:
        start, start_cpu = time.perf_counter(), time.process_time()
        self.graph.run()
        seconds = time.perf_counter() - start
        self.cores_busy = (time.process_time() - start_cpu) / seconds
        return self.num_frames * self.frame_len / seconds

    def estimator_rate(self, mask: str = "random:0.5", /, **options: Any) -> float:
        estimator = superres.stream_estimator(NUM_CHANNELS, self.frame_len, mask, **options)
        messages = blocks.message_debug()
        for channel, output in enumerate(self.outputs):
            self.graph.connect(output, (estimator, channel))
        self.graph.msg_connect(estimator, "estimates", messages, "store")
        rate = self._run()
        if messages.num_messages() != self.num_frames:
            raise RuntimeError(f"{messages.num_messages()} messages for {self.num_frames} frames")
        return rate

    def fft_rate(self) -> float:
        length = self.frame_len
        for output in self.outputs:
            self.graph.connect(output, blocks.stream_to_vector(gr.sizeof_gr_complex, length),
                               fft.fft_vcc(length, True, []),
                               blocks.null_sink(gr.sizeof_gr_complex * length))
        return self._run()


def _samples() -> np.ndarray:
    first = cold_frames(1, FRAME_LEN, NUM_CHANNELS, FRAME_LEN)[0]
    return np.vstack([scene.samples for scene in stream_frames(DISTINCT_FRAMES, first)])


def _wandering_samples() -> np.ndarray:
    line = Line(SNR_DB, envelopes=[envelopes.phase_walk(PHASE_NOISE * DISTINCT_FRAMES ** 0.5)])
    layout = Layout(DISTINCT_FRAMES * FRAME_LEN, NUM_CHANNELS)
    return next(Case("speed phase noise", [[line] * NUM_TONES], [layout]).scenes(1)).samples


def _best_rate(samples: np.ndarray, num_frames: float, **options: Any) -> float:
    return max(Flowgraph(samples, round(num_frames)).estimator_rate(**options)
               for _ in range(PASSES))


def throughput(share: float) -> Iterator[Check]:
    samples, num_frames = _samples(), round(10000 * share)
    fft_rate = max(Flowgraph(samples, num_frames).fft_rate() for _ in range(PASSES))
    yield Check("Flowgraph of FFTs only, 5 channels, N = 1024", "per channel", fft_rate / 1e6,
                unit=" MS/s")
    for name, num_tones in (("K = 3", NUM_TONES), ("K unknown", 0)):
        case = f"Flowgraph, `random:0.5`, every frame, {name}"
        rate = _best_rate(samples, num_frames, num_tones=num_tones)
        yield Check(case, "per channel", rate / 1e6, unit=" MS/s")
        yield Check(case, "over a KrakenSDR's 2.4 MS/s", rate / KRAKEN_RATE, at_least=4, unit=" ×")
        yield Check(case, "over the FFT flowgraph", rate / fft_rate, unit=" ×")


def phase_noise(share: float) -> Iterator[Check]:
    case = f"That flowgraph, K unknown, {PHASE_NOISE} rad of phase noise per frame"
    rate = _best_rate(_wandering_samples(), 2500 * share)
    yield Check(case, "per channel", rate / 1e6, unit=" MS/s")
    yield Check(case, "over a KrakenSDR's 2.4 MS/s", rate / KRAKEN_RATE, at_least=3, unit=" ×")


def threads(share: float) -> Iterator[Check]:
    samples, case = _samples(), "Two threads on that stream, cold"
    for method, num_frames in (("auto", 5000 * share), ("mhtgd", 500 * share)):
        options = {"num_tones": NUM_TONES, "method": method, "track": False}
        one, two = (_best_rate(samples, num_frames, threads=count, **options) for count in (1, 2))
        yield Check(case, f"speed-up, `{method}`", two / one, unit=" ×")
        alone = Flowgraph(samples, round(num_frames))
        alone.estimator_rate(**options)
        yield Check(case, "the most that the free cores allow",
                    min(2, (os.cpu_count() or 1) / alone.cores_busy), unit=" ×")
