# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's timing experiment: noiseless, L = K = 3, M = 0.8 N, until the stopping rule."""
import functools
import math
import time
from typing import Callable, Iterator, Sequence

import numpy as np
from gnuradio import superres
from matplotlib.figure import Figure

from bench.baseline_cache import complete
from bench.checks import Check, rounded
from bench.report import Report, markdown_table
from bench.scenes import Scene, paper_scenes

OURS = ("mhtgd lbfgs", "mhtgd gradient", "chtgd lbfgs", "chtgd gradient")
FRAME_LENS = (65, 127, 255, 511, 1023, 4095, 16383, 65535)
QUICK_LIMIT = 1023
BASELINE_LIMIT = 511
REPEAT_SECONDS = 0.01

# Each baseline's rival, and the ADMM step with which it ends soonest on these easy scenes.
BASELINES = {"ANM": ("mhtgd lbfgs", 0.3), "StruMER": ("mhtgd lbfgs", 30.0),
             "SACA": ("chtgd lbfgs", 1.0)}


def _solver(name: str, frame_len: int) -> Callable[[Scene], Callable[[], np.ndarray]]:
    """The solver returns a function that gives the signal, which is scored off the clock."""
    if name in BASELINES:
        return lambda scene: complete(name, scene, step=BASELINES[name][1]).signal.copy
    method, optimizer = name.split()
    estimator = superres.Estimator(frame_len, 3, num_tones=3, method=method, optimizer=optimizer,
                                   refine=False)
    return lambda scene: estimator.estimate(scene.samples, scene.mask).signal


@functools.cache
def seconds(name: str, frame_len: int) -> float:
    """The median over the scenes that are recovered; NaN if none is."""
    solve = _solver(name, frame_len)
    if name in BASELINES:
        trials = 5 if frame_len <= 255 else 3
    else:
        trials = 21 if frame_len <= 4095 else 3 if frame_len <= 16383 else 1
    times = []
    for scene in paper_scenes(int(0.8 * frame_len), 3, trials, name.startswith(("chtgd", "SACA")),
                              frame_len, num_channels=3):
        repeats: list[float] = []
        while sum(repeats) < REPEAT_SECONDS:
            start = time.perf_counter()
            signal = solve(scene)
            repeats.append(time.perf_counter() - start)
        if scene.is_recovered_by(signal()):
            times.append(min(repeats))
    return float(np.median(times)) if times else math.nan


def _lead(baseline: str, frame_len: int) -> float:
    return seconds(baseline, frame_len) / seconds(BASELINES[baseline][0], frame_len)


def leads(share: float) -> Iterator[Check]:
    for baseline, (rival, _) in BASELINES.items():
        case = f"The paper's experiment, `{rival.split()[0]}` against {baseline}"
        yield Check(case, "speed-up at N = 255", _lead(baseline, 255), at_least=100, unit=" ×")
        if share >= 1:
            yield Check(case, "speed-up at N = 511", _lead(baseline, 511),
                        at_least=float(rounded(_lead(baseline, 255))), unit=" ×")


def _frame_lens(name: str, quick: bool) -> list[int]:
    if name in BASELINES:
        limit = 255 if quick else BASELINE_LIMIT
    else:
        limit = QUICK_LIMIT if quick else FRAME_LENS[-1]
    return [frame_len for frame_len in FRAME_LENS if frame_len <= limit]


def tabulate(report: Report, name: str, methods: Sequence[str]) -> None:
    rows = [[str(frame_len), *(rounded(1e3 * seconds(method, frame_len))
                               if frame_len in _frame_lens(method, report.quick) else ""
                               for method in methods)]
            for frame_len in _frame_lens(OURS[0], report.quick)]
    report.text(name, markdown_table(["N", *(f"{method} (ms)" for method in methods)], rows))


def time_against_n(report: Report) -> None:
    methods = (*OURS, *BASELINES)
    tabulate(report, "time-against-n", methods)
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    for name, style in zip(methods, ("C0o-", "C0o--", "C1s-", "C1s--", "C2^:", "C3v:", "C4d:")):
        frame_lens = _frame_lens(name, report.quick)
        axes.loglog(frame_lens, [seconds(name, frame_len) for frame_len in frame_lens], style,
                    markersize=4, label=name)
    axes.set(title="Noiseless recovery, L = K = 3, M = 0.8 N, one thread", xlabel="N, frame length",
             ylabel="Time (s)")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    report.figure("time-against-n", figure)
