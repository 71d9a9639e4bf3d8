# SPDX-License-Identifier: GPL-3.0-or-later
"""The display's history: every frame's lines and bands, over a waterfall."""
from typing import NamedTuple, Optional

import numpy as np
from PyQt5 import QtCore, QtGui, QtWidgets
import pyqtgraph as pg

from ._bearings import steady_cut, unwrapped
from ._history import History
from ._plots import BAND_SHADE, COLORS, Plot, Span, steady_span
from ._spectra import Row, peaks

_MOST_DOTS = 3000
_COLUMNS, _LEVELS = 512, 256  # about a cell for every two pixels
# Pale, so that the lines' colours stand out on the strongest signal too.
_SHADES = pg.ColorMap([0, 0.35, 1], ["#ffffff", "#d5dde6", "#707a88"]).getLookupTable(nPts=256)


class Waterfall(NamedTuple):
    rows: list[Row]
    times: np.ndarray  # [row], seconds
    band: Span  # that a row covers, in the display's unit
    levels: Span  # dB, from white to the darkest


def thinned(x: np.ndarray, y: np.ndarray, x_span: Span, y_span: Span) -> np.ndarray:
    """The indices of points to draw: of many, one in each small cell, so a stray one stays."""
    chosen = np.flatnonzero(np.isfinite(y))
    columns, levels = _COLUMNS, _LEVELS
    while len(chosen) > _MOST_DOTS:
        column, level = (
            np.clip((values[chosen] - low) * (count / (high - low)), -1, count).astype(int) + 1
            for values, (low, high), count in ((x, x_span, columns), (y, y_span, levels)))
        cells = np.full((columns + 2, levels + 2), -1)
        cells[column, level] = chosen
        chosen = cells[cells >= 0]
        columns, levels = columns * 2 // 3, levels * 2 // 3
    return chosen


def _boxes(bands: np.ndarray, per_unit: float, times: Span, values: Span) -> QtGui.QPainterPath:
    path = QtGui.QPainterPath()
    path.setFillRule(QtCore.Qt.FillRule.WindingFill)
    least_duration = 2 * (times[1] - times[0]) / _COLUMNS
    chosen = thinned(bands["time"], bands["lower"] / per_unit, times, values)
    for time, duration, lower, upper, _ in bands[chosen].tolist():
        width = max(duration, least_duration)
        path.addRect(time - width / 2, lower / per_unit, width, (upper - lower) / per_unit)
    return path


class HistoryPlot(Plot):
    """A dot for each line of each frame, on a stroke whose slope is the line's drift."""

    def __init__(self) -> None:
        super().__init__()
        self.waterfall = pg.ImageItem(lut=_SHADES)
        self.waterfall.setZValue(-20)
        # One path has one shade, so a band inside another needs a second to show.
        self.bands, self.inner_bands = (QtWidgets.QGraphicsPathItem() for _ in range(2))
        for shade in (self.bands, self.inner_bands):
            shade.setBrush(pg.mkBrush(BAND_SHADE))
            shade.setPen(pg.mkPen(None))
        self.strokes = [pg.PlotCurveItem(pen=color, antialias=True) for color in COLORS]
        self.dots = [pg.ScatterPlotItem(size=4, pen=None, brush=color) for color in COLORS]
        for item in (self.waterfall, self.bands, self.inner_bands, *self.strokes, *self.dots):
            self.addItem(item)
        self.getViewBox().setZValue(-100)  # the axes' grids lie over the waterfall
        self._span: Optional[Span] = None
        self._cut: Optional[float] = None  # where the compass is cut open; None for other values
        self._columns: dict[tuple[Row, tuple[float, float, int]], np.ndarray] = {}

    def follow(self) -> None:
        self._span = None
        super().follow()

    def fitted_span(self, values: np.ndarray, least_span: float, wraps: bool = False) -> Span:
        """wraps: the values are compass bearings, here and in draw() from now on."""
        values = values[np.isfinite(values)]
        if not wraps:
            self._cut = None
        elif self._cut is None or self._following:
            self._cut = steady_cut(values, self._cut or 0)
        values = self._unwrapped(values)
        if values.size:
            margin = max(least_span - np.ptp(values), 0) / 2
            self._span = steady_span(self._span, values.min() - margin, values.max() + margin)
        return self._span or (0, 1)

    def draw(
        self, history: History, per_unit: float, times: Span, values: Span,
        waterfall: Optional[Waterfall],
    ) -> None:
        """per_unit: the history's values, in Hz or degrees, per unit of the axis."""
        if waterfall is not None:
            self._cut = None
        self.getAxis("left").wraps = self._cut is not None
        self._frame(times, values)
        times, values = (tuple(span) for span in self.viewRange())  # type: ignore[assignment]
        self._draw_lines(history.lines.between(*times), per_unit, times, values)
        bands = history.bands.between(*times)
        for is_inner, shade in enumerate((self.bands, self.inner_bands)):
            shade.setPath(_boxes(bands[bands["is_inner"] == is_inner], per_unit, times, values))
        self.waterfall.setVisible(
            waterfall is not None and self._draw_waterfall(waterfall, times, values))

    def _unwrapped(self, values: np.ndarray) -> np.ndarray:
        return values if self._cut is None else unwrapped(values, self._cut)

    def _draw_lines(self, lines: np.ndarray, per_unit: float, times: Span, values: Span) -> None:
        placed = self._unwrapped(lines["value"])
        chosen = thinned(lines["time"], placed / per_unit, times, values)
        lines = lines[chosen]
        lines["value"] = placed[chosen]
        for index, (dots, strokes) in enumerate(zip(self.dots, self.strokes)):
            own = lines[lines["track_id"] % len(COLORS) == index]
            if len(own) or len(dots.data):
                dots.setData(own["time"], own["value"] / per_unit)
                own = own[own["drift"] != 0]
                steps = np.outer(own["duration"], [-0.5, 0.5])
                ends = own["value"][:, None] + own["drift"][:, None] * steps
                strokes.setData((own["time"][:, None] + steps).ravel(), ends.ravel() / per_unit,
                                connect="pairs")

    def _draw_waterfall(self, waterfall: Waterfall, times: Span, values: Span) -> bool:
        """Returns whether any of it is in view."""
        rows, centres, (lowest, highest), levels = waterfall
        step = np.diff(centres).min() if len(rows) > 1 else times[1] - times[0]
        start, stop = max(times[0], centres[0] - step / 2), min(times[1], centres[-1] + step / 2)
        low, high = max(values[0], lowest), min(values[1], highest)
        if start >= stop or low >= high:
            return False
        middles = start + (np.arange(_COLUMNS) + 0.5) * (stop - start) / _COLUMNS
        nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, middles)
        # No more steps than pixels, or a narrow line could fall between two.
        num_steps = max(1, int(self.getViewBox().height() * (high - low) / (values[1] - values[0])))
        steps = (low - lowest) / (highest - lowest), (high - lowest) / (highest - lowest), num_steps
        keys = [(rows[index], steps) for index in nearest]
        known = self._columns
        self._columns = {key: known[key] if key in known else peaks(key[0].levels, *steps)
                         for key in set(keys)}
        self.waterfall.setImage(np.array([self._columns[key] for key in keys]), levels=levels)
        self.waterfall.setRect(QtCore.QRectF(start, low, stop - start, high - low))
        return True
