# SPDX-License-Identifier: GPL-3.0-or-later
"""The cost of the public recordings: on the command line, and frame by frame."""
from typing import Iterator

import numpy as np

from bench.checks import Check
from bench.recorded_runs import LEAST_HOPS, Cut, cut, recording_paths, run_builds
from bench.report import BUILD, RECORDINGS, say, skips_recordings
from bench.timings.timer import PASSES, fft_unit, time_stream

QUICK_FRAMES = 9
IDLE_BAND = "meters_868.95M_1600k.cu8"
IDLE_FRAME_LEN = 131072
IDLE_FRAMES = 8  # the whole file, without overlap
# A frame may cost that many times the recording's median, or that many FFT units.
WORST_OVER_MEDIAN = 10
WORST_UNITS = 500


def _cuts(group: str, share: float) -> Iterator[Cut]:
    for path in [] if skips_recordings(group) else recording_paths():
        whole = cut(path)
        if whole.num_frames <= LEAST_HOPS:
            say(f"skipped {path.name}: one frame is too little to time")
        else:
            yield Cut(path, whole.frame_len, whole.hop, QUICK_FRAMES) if share < 1 else whole


def _case(frames: Cut, num_channels: int) -> str:
    return f"`{frames.path.name}`, N = {frames.frame_len}, L = {num_channels}"


def command_line(share: float) -> Iterator[Check]:
    """Reading and printing are included."""
    for frames in _cuts("recordings", share):
        (run,) = run_builds([BUILD], frames, 1 if share < 1 else PASSES)
        num_channels = run.estimates[0]["num_channels"]
        lines = float(np.mean([estimate["num_tones"] for estimate in run.estimates[1:]]))
        case = _case(frames, num_channels)
        yield Check(case, f"in FFT units, with {lines:.1f} lines per frame",
                    run.seconds / fft_unit(frames.frame_len, num_channels),
                    at_most=round(300 + 40 * lines))
        yield Check(case, "per channel", frames.frame_len / run.seconds / 1e6, unit=" MS/s")


def _frame_units(frames: Cut) -> tuple[str, np.ndarray]:
    samples = frames.frames()
    seconds = time_stream(samples).frame_seconds
    return _case(frames, samples.shape[2]), seconds / fft_unit(*samples.shape[1:])


def idle_band(share: float) -> Iterator[Check]:
    if not (RECORDINGS / IDLE_BAND).exists():
        say(f"skipped idle: set SUPERRES_RECORDINGS to a folder with {IDLE_BAND}")
        return
    case, units = _frame_units(Cut(RECORDINGS / IDLE_BAND, IDLE_FRAME_LEN, IDLE_FRAME_LEN,
                                   round(share * IDLE_FRAMES)))
    yield Check(case, "in FFT units", units.mean(), at_most=15)


def worst_frames(share: float) -> Iterator[Check]:
    for frames in _cuts("worst-frames", share):
        case, units = _frame_units(frames)
        median = float(np.median(units))
        yield Check(case, f"worst frame, in FFT units; the median is {median:.0f}", units.max(),
                    at_most=round(max(WORST_OVER_MEDIAN * median, WORST_UNITS)))


def frame_costs(share: float) -> Iterator[Check]:
    yield from idle_band(share)
    yield from worst_frames(share)
