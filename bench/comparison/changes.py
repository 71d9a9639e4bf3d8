# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of a frame's lines one build reports and another does not."""
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from bench.recorded_runs import Estimate
from bench.scenes import wrap
from bench.spectra import plain_peaks

TOLERANCE_BINS = 1


@dataclass(frozen=True)
class Change:
    """Lines in cycles per sample, and flags for each lost one."""

    gained: np.ndarray
    lost: np.ndarray
    in_band: np.ndarray  # of this build
    strong: np.ndarray  # a windowed FFT has a plain peak there
    merged: np.ndarray  # a line of this build is near, but stands for another

    @property
    def vanished(self) -> np.ndarray:
        """Strong, and this build reports nothing there."""
        return self.strong & ~self.in_band & ~self.merged


def in_cycles(estimate: Estimate, field: str) -> np.ndarray:
    return (np.array(estimate[field], float) - estimate["center_freq"]) / estimate["sample_rate"]


def bands_of(estimate: Estimate) -> np.ndarray:
    """(B, 2): the lower edge and the width, in cycles per sample. A band may wrap."""
    lower, upper = in_cycles(estimate, "band_edges").reshape(-1, 2).T
    return np.c_[lower, np.where(upper < lower, upper + 1, upper) - lower]


def change(other: Estimate, this: Estimate, frame: np.ndarray) -> Change:
    """Each line has at most one partner. frame: (N, L)."""
    def bins_apart(some: np.ndarray, others: np.ndarray) -> np.ndarray:
        return len(frame) * np.abs(wrap(np.subtract.outer(some, others)))

    before, after = in_cycles(other, "frequencies"), in_cycles(this, "frequencies")
    apart = bins_apart(before, after)
    near = apart <= TOLERANCE_BINS
    # The most pairs, and among those the closest.
    rows, columns = linear_sum_assignment(np.where(near, apart, TOLERANCE_BINS * near.size + 1))
    paired = near[rows, columns]
    lost = np.delete(before, rows[paired])
    lower, width = bands_of(this).T
    peaks = plain_peaks(frame) if len(lost) else np.empty(0)
    return Change(gained=np.delete(after, columns[paired]), lost=lost,
                  in_band=(np.subtract.outer(lost, lower) % 1 <= width).any(axis=1),
                  strong=(bins_apart(lost, peaks) <= TOLERANCE_BINS).any(axis=1),
                  merged=np.delete(near.any(axis=1), rows[paired]))
