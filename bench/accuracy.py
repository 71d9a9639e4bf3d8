# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run bench accuracy`: everything in docs/accuracy.md."""
import dataclasses
import os
import shutil
from pathlib import Path
from typing import Sequence

import numpy as np

from bench import curves, targets, transitions
from bench.checks import Check
from bench.report import RESULTS, ROOT, Report, run_parts, say

RECORDINGS = Path(os.environ.get("SUPERRES_RECORDINGS", ROOT.parent / "shared" / "recordings"))
SAVED_FAILURES = 10


def save_failures(group: str, checks: Sequence[Check]) -> None:
    """Keeps the first scenes that counted against each row, for a closer look."""
    folder = RESULTS / "failures" / group
    shutil.rmtree(folder, ignore_errors=True)
    for row, check in enumerate(checks):
        for index, scene in enumerate(check.failures[:SAVED_FAILURES]):
            folder.mkdir(parents=True, exist_ok=True)
            np.savez(folder / f"row{row}-{index}.npz", **dataclasses.asdict(scene))


def measure(group: str, report: Report) -> list[Check]:
    if group in targets.SYNTHETIC:
        checks = list(targets.SYNTHETIC[group](report.share))
        save_failures(group, checks)
        return checks
    if not RECORDINGS.is_dir():
        say(f"skipped {group}: set SUPERRES_RECORDINGS to the folder of recordings")
        return []
    return list(targets.RECORDED[group](RECORDINGS))


def all_targets(report: Report) -> None:
    for name, groups in (("targets", [*targets.SYNTHETIC]), ("recordings", [*targets.RECORDED])):
        report.checks(name, [check for group in groups for check in measure(group, report)])


PARTS = {
    "targets": all_targets,
    "transitions": transitions.draw,
    "snr": curves.error_against_snr,
    "resolution": curves.resolution_against_separation,
}

if __name__ == "__main__":
    run_parts("accuracy", "accuracy.md", PARTS, [*targets.SYNTHETIC, *targets.RECORDED], measure)
