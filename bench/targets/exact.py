# SPDX-License-Identifier: GPL-3.0-or-later
"""Exact recovery of the paper's noiseless scenes: N = 65, L = 5."""
from typing import Any, Iterator

import numpy as np
from gnuradio import superres

from bench.checks import Check, success_rate
from bench.scenes import paper_scenes


def _exact(num_observed: int, num_tones: int, trials: int, at_least: float,
           **options: Any) -> Check:
    method = options.get("method", "auto")
    scenes = list(paper_scenes(num_observed, num_tones, trials, method == "chtgd"))
    estimator = superres.Estimator(*scenes[0].samples.shape, num_tones=num_tones, **options)
    successes = [scene.is_recovered_by(estimator.estimate(scene.samples, scene.mask).signal())
                 for scene in scenes]
    name = f"`{method}`" + ("" if options.get("refine", True) else " unrefined")
    return success_rate(f"Noiseless, {name}", f"exact at M = {num_observed}, K = {num_tones}",
                        scenes, successes, at_least)


def factorisation(share: float) -> Iterator[Check]:
    trials = round(200 * share)
    yield _exact(30, 6, trials, 95, method="mhtgd", refine=False)
    yield _exact(40, 20, trials // 2, 80, method="mhtgd", refine=False)
    yield _exact(30, 6, trials, 95, method="chtgd", refine=False)
    yield _exact(20, 9, trials, 65, method="chtgd", refine=False)


def automatic(share: float) -> Iterator[Check]:
    trials = round(200 * share)
    yield _exact(20, 9, trials, 95)
    yield _exact(15, 6, trials, 85)
    yield _exact(30, 20, trials // 2, 75)


def evaluations(share: float) -> Iterator[Check]:
    case = "Noiseless, `mhtgd`, M = 52, K = 3"
    scenes = list(paper_scenes(52, 3, round(40 * share)))
    medians = {}
    for optimizer in ("gradient", "lbfgs"):
        medians[optimizer] = float(np.median([
            superres.estimate(scene.samples, scene.mask, num_tones=3, method="mhtgd",
                              optimizer=optimizer, refine=False).evaluations
            for scene in scenes]))
        yield Check(case, f"median evaluations, `{optimizer}`", medians[optimizer])
    yield Check(case, "their ratio", medians["gradient"] / medians["lbfgs"], at_least=10)
