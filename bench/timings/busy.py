# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the estimator keeps up with a radio on an ordinary band."""
import math
from typing import Iterator

from gnuradio import superres

from bench.busy_band import KEYING_RATE, SAMPLE_RATE, seeded_scene
from bench.checks import Check
from bench.timings.flowgraphs import KRAKEN_RATE, NUM_CHANNELS, Flowgraph
from bench.timings.timer import PASSES, fft_unit, time_stream

# For each L: N, the mask, and the most FFT units that a frame may cost.
TARGETS = {
    1: ((1024, "all", 250), (8192, "all", 40), (65536, "all", 10)),
    5: ((1024, "all", 50), (8192, "all", 15), (65536, "all", 5), (65536, "random:0.5", 15)),
}
SECONDS = 2 / KEYING_RATE  # of signal
FLOWGRAPH_FRAME_LEN = 65536
FLOWGRAPH_SECONDS = 2  # of wall time, for one run
LEAST_FLOWGRAPH_FRAMES = 3


def _num_frames(frame_len: int, share: float) -> int:
    return math.ceil(share * SECONDS * SAMPLE_RATE / frame_len)


def frames(num_channels: int, share: float) -> Iterator[Check]:
    """The first frame is left out, since it has no track to start from."""
    for frame_len, mask, at_most in TARGETS[num_channels]:
        samples = seeded_scene((1 + _num_frames(frame_len, share)) * frame_len, num_channels)
        timing = time_stream(samples.reshape(-1, frame_len, num_channels),
                             superres.make_mask(mask, frame_len))
        seconds = timing.frame_seconds[1:].mean()
        lines = sum(map(len, timing.frequencies[1:])) / len(timing.frequencies[1:])
        case = f"Busy band, N = {frame_len}, L = {num_channels}"
        case += "" if mask == "all" else f", `{mask}`"
        yield Check(case, f"in FFT units, with {lines:.1f} lines per frame",
                    seconds / fft_unit(frame_len, num_channels), at_most=at_most)
        yield Check(case, "over real time at 2.4 MS/s", frame_len / seconds / SAMPLE_RATE,
                    unit=" ×")


def flowgraph(share: float) -> Iterator[Check]:
    """A first short run tells how many frames fill the time."""
    frame_len = FLOWGRAPH_FRAME_LEN
    samples = seeded_scene(_num_frames(frame_len, 1) * frame_len, NUM_CHANNELS)

    def rate(num_frames: int) -> float:
        return Flowgraph(samples, num_frames, frame_len).estimator_rate("all")

    fitting = round(share * FLOWGRAPH_SECONDS * rate(LEAST_FLOWGRAPH_FRAMES) / frame_len)
    best = max(rate(max(fitting, LEAST_FLOWGRAPH_FRAMES)) for _ in range(PASSES))
    yield Check(f"Busy band in a flowgraph, N = {frame_len}, L = {NUM_CHANNELS}",
                "over a KrakenSDR's 2.4 MS/s", best / KRAKEN_RATE, at_least=2, unit=" ×")


def all_rows(share: float) -> Iterator[Check]:
    for num_channels in TARGETS:
        yield from frames(num_channels, share)
    yield from flowgraph(share)
