# SPDX-License-Identifier: GPL-3.0-or-later
"""Two builds' lines and bands over a recording's spectrogram."""
from typing import Any, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from bench.comparison.changes import Change, bands_of, in_cycles
from bench.recorded_runs import Estimate
from bench.spectra import blackman_harris

MOST_ROWS = 1024  # of the spectrogram; a row shows the strongest of its bins
RANGE_DB = 60


def _spectrogram(frames: np.ndarray) -> np.ndarray:
    """(frequencies, frames) in dB, from -0.5 to 0.5 cycles per sample."""
    power = np.fft.fftshift([blackman_harris(frame) for frame in frames], axes=1).T
    starts = np.linspace(0, len(power), min(len(power), MOST_ROWS), endpoint=False).astype(int)
    return 10 * np.log10(np.maximum.reduceat(power, starts) + np.finfo(float).tiny)


def _mark(axes: Axes, lines: Sequence[np.ndarray], rate: float, label: str, **style: Any) -> None:
    indices = np.repeat(np.arange(len(lines)), [len(each) for each in lines])
    axes.plot(indices, rate * np.concatenate(lines), linestyle="", **style,
              label=f"{label} ({len(indices)})")


def _draw_estimates(axes: Axes, estimates: Sequence[Estimate], rate: float) -> None:
    boxes = [[(index + side, rate * (lower + turn + part * width))
              for side, part in ((-0.5, 0), (0.5, 0), (0.5, 1), (-0.5, 1))]
             for index, estimate in enumerate(estimates) for lower, width in bands_of(estimate)
             for turn in (0, -1)]
    axes.add_collection(PolyCollection(boxes, facecolor="gold", alpha=0.35, linewidth=0,
                                       antialiased=False, label=f"bands ({len(boxes) // 2})"))
    _mark(axes, [in_cycles(estimate, "frequencies") for estimate in estimates], rate, "lines",
          marker=".", markersize=3, color="blue")


def side_by_side(title: str, other_name: str, frames: np.ndarray, other: Sequence[Estimate],
                 this: Sequence[Estimate], changes: Sequence[Change]) -> Figure:
    rate = this[0]["sample_rate"]
    levels = _spectrogram(frames)
    floor = np.median(levels)
    lowest = -(frames.shape[1] // 2 + 0.5) / frames.shape[1]
    figure = Figure(figsize=(18, 10), layout="constrained")
    figure.suptitle(title)
    left, right = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, name, estimates in ((left, other_name, other), (right, "this build", this)):
        axes.imshow(levels, cmap="gray_r", origin="lower", aspect="auto", vmin=floor - 5,
                    vmax=floor + RANGE_DB,
                    extent=(-0.5, len(frames) - 0.5, rate * lowest, rate * (lowest + 1)))
        _draw_estimates(axes, estimates, rate)
        axes.set(title=name, xlabel="Frame", xlim=(-0.5, len(frames) - 0.5),
                 ylim=(0 if np.isrealobj(frames) else -rate / 2, rate / 2))
    _mark(left, [change.lost for change in changes], rate, "lost",
          marker=".", markersize=4, color="red")
    _mark(left, [change.lost[change.vanished] for change in changes], rate, "vanished",
          marker="o", markersize=8, color="red", fillstyle="none")
    _mark(right, [change.gained for change in changes], rate, "gained",
          marker=".", markersize=4, color="limegreen")
    left.set_ylabel("Cycles per sample" if rate == 1 else "Hz from the centre")
    for axes in (left, right):
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.06), ncol=4)
    return figure
