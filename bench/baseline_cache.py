# SPDX-License-Identifier: GPL-3.0-or-later
"""The slow baselines' phase-transition cells, kept between runs. Delete the file to redo them."""
import json
from pathlib import Path

from bench.baselines import completion
from bench.scenes import Scene, paper_scenes


def complete(method: str, scene: Scene, **settings: float) -> completion.Completion:
    if method == "StruMER":
        return completion.strumer(scene.samples, scene.mask, scene.num_tones, **settings)
    solver = {"ANM": completion.anm, "SACA": completion.saca}[method]
    return solver(scene.samples, scene.mask, **settings)


class BaselineCache:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._cells = json.loads(path.read_text()) if path.exists() else {}

    def cell(self, method: str, num_observed: int, num_tones: int, trials: int) -> dict[str, int]:
        """Counts the scenes `recovered`, and those `cut_short`: lost at the iteration limit."""
        key = f"{method} M={num_observed} K={num_tones} trials={trials}"
        if key not in self._cells:
            counts = {"recovered": 0, "cut_short": 0}
            for scene in paper_scenes(num_observed, num_tones, trials, method == "SACA"):
                result = complete(method, scene)
                if scene.is_recovered_by(result.signal):
                    counts["recovered"] += 1
                elif not result.converged:
                    counts["cut_short"] += 1
            self._cells[key] = counts
            draft = self._path.with_suffix(".new")
            draft.write_text(json.dumps(self._cells, indent=1))
            draft.replace(self._path)
        return self._cells[key]
