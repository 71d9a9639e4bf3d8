# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run bench accuracy`: everything in docs/accuracy.md."""
import dataclasses
import functools
import os
import shutil
from pathlib import Path
from typing import Sequence

import numpy as np

from bench import curves, targets, transitions
from bench.checks import Check
from bench.report import RESULTS, ROOT, Part, Report, run_parts, say

RECORDINGS = Path(os.environ.get("SUPERRES_RECORDINGS", ROOT.parent / "shared" / "recordings"))
QUICK_SHARE = 0.2
SAVED_FAILURES = 10


def save_failures(group: str, checks: Sequence[Check]) -> None:
    """Keeps the first scenes that counted against each row, for a closer look."""
    folder = RESULTS / "failures" / group
    shutil.rmtree(folder, ignore_errors=True)
    for row, check in enumerate(checks):
        for index, scene in enumerate(check.failures[:SAVED_FAILURES]):
            folder.mkdir(parents=True, exist_ok=True)
            np.savez(folder / f"row{row}-{index}.npz", **dataclasses.asdict(scene))


def measure(group: str, quick: bool) -> list[Check]:
    if group in targets.SYNTHETIC:
        checks = list(targets.SYNTHETIC[group](QUICK_SHARE if quick else 1))
        save_failures(group, checks)
        return checks
    if not RECORDINGS.is_dir():
        say(f"skipped {group}: set SUPERRES_RECORDINGS to the folder of recordings")
        return []
    return list(targets.RECORDED[group](RECORDINGS))


def one_group(group: str, report: Report) -> None:
    Report(report.quick, page=None).checks(group, measure(group, report.quick))


def all_targets(report: Report) -> None:
    for name, groups in (("targets", targets.SYNTHETIC), ("recordings", targets.RECORDED)):
        checks = [check for group in groups for check in measure(group, report.quick)]
        if checks:
            report.checks(name, checks)


def main() -> None:
    parts: dict[str, Part] = {
        "targets": all_targets,
        "transitions": transitions.draw,
        "snr": curves.error_against_snr,
        "resolution": curves.resolution_against_separation,
    }
    groups: dict[str, Part] = {group: functools.partial(one_group, group)
                               for group in (*targets.SYNTHETIC, *targets.RECORDED)}
    run_parts("accuracy", "accuracy.md", parts | groups, default=list(parts))


if __name__ == "__main__":
    main()
