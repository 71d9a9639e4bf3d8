# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's phase transitions: exact recovery against M and K, at N = 65 and L = 5."""
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, NamedTuple, Sequence

from gnuradio import superres
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from bench.baseline_cache import BaselineCache
from bench.baselines.admm import MAX_ITERATIONS
from bench.report import RESULTS, Report, markdown_table, say
from bench.scenes import Scene, paper_scenes


class Grid(NamedTuple):
    observed: Sequence[int]
    tones: Sequence[int]
    trials: int


FINE = Grid(range(10, 51, 10), range(2, 31, 2), 20)
COARSE = Grid(range(10, 51, 10), range(2, 31, 4), 20)  # a subset, for the slow baselines
QUICK = Grid((20, 40), (2, 6), 3)

# The panels, row by row: general signals, then those of constant amplitude.
PANELS = (("mhtgd", "auto", "ANM", "StruMER"), ("chtgd", "auto, constant amplitude", "SACA"))
OPTIONS: dict[str, dict[str, Any]] = {
    "mhtgd": {"method": "mhtgd", "refine": False},
    "auto": {},
    "chtgd": {"method": "chtgd", "refine": False},
    "auto, constant amplitude": {"constant_amplitude": True},
}

Cells = dict[tuple[int, int], int]  # (M, K): scenes recovered


def _climb(grid: Grid, recovered: Callable[[int, int], int]) -> Cells:
    """For each M, raises K until no scene is recovered, or K reaches M."""
    cells = {}
    for num_observed in grid.observed:
        for num_tones in grid.tones:
            if num_tones >= num_observed:
                break
            cells[num_observed, num_tones] = recovered(num_observed, num_tones)
            if not cells[num_observed, num_tones]:
                break
    return cells


def _ours(name: str, grid: Grid) -> Cells:
    def recovers(scene: Scene) -> bool:
        try:
            result = superres.estimate(scene.samples, scene.mask, num_tones=scene.num_tones,
                                       max_iterations=MAX_ITERATIONS, **OPTIONS[name])
        except ValueError as refusal:
            if "too few" not in str(refusal):
                raise
            return False
        return scene.is_recovered_by(result.signal())

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return _climb(grid, lambda observed, tones: sum(pool.map(
            recovers, paper_scenes(observed, tones, grid.trials, name in PANELS[1]))))


def _baseline(name: str, grid: Grid) -> tuple[Cells, int]:
    """Also returns the number of scenes lost at the iteration limit."""
    cache = BaselineCache(RESULTS / "baselines.json")
    cells = _climb(grid, lambda observed, tones: cache.cell(name, observed, tones,
                                                            grid.trials)["recovered"])
    return cells, sum(cache.cell(name, *cell, grid.trials)["cut_short"] for cell in cells)


def _paint(axes: Axes, name: str, grid: Grid, cells: Cells) -> ScalarMappable:
    rates = [[100 * cells.get((observed, tones), 0) / grid.trials for observed in grid.observed]
             for tones in grid.tones]
    axes.set(title=name, xlabel="M, samples kept", ylabel="K, tones", xticks=grid.observed,
             yticks=COARSE.tones, ylim=(1, 31))
    return axes.pcolormesh(grid.observed, grid.tones, rates, shading="nearest", cmap="gray",
                           vmin=0, vmax=100)


def draw(report: Report) -> None:
    fine, coarse = (QUICK, QUICK) if report.quick else (FINE, COARSE)
    figure = Figure(figsize=(12, 6), layout="constrained")
    panels = figure.subplots(2, 4)
    rows = []
    for names, panel_row in zip(PANELS, panels):
        for name, axes in zip(names, panel_row):
            say(f"phase transition of {name}")
            if name in OPTIONS:
                grid, cells, label, cut_short = fine, _ours(name, fine), f"`{name}`", ""
            else:
                cells, count = _baseline(name, coarse)
                grid, label, cut_short = coarse, name, str(count)
            picture = _paint(axes, name, grid, cells)
            totals = [sum(cells.get((observed, tones), 0) for tones in coarse.tones)
                      for observed in coarse.observed]
            rows.append([label, *map(str, totals), str(sum(totals)), cut_short])
    panels[1, 3].axis("off")
    figure.colorbar(picture, cax=panels[1, 3].inset_axes((0.1, 0, 0.08, 1)),
                    label="Scenes recovered (%)")
    report.figure("phase-transitions", figure)
    header = ["Method", *(f"M = {observed}" for observed in coarse.observed), "All",
              "Lost at the iteration limit"]
    report.text("transitions", markdown_table(header, rows))
