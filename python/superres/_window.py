# SPDX-License-Identifier: GPL-3.0-or-later
"""The display's widget: it lays out the plots and the table, and feeds them on a timer."""
import math
from typing import Any, Callable, NamedTuple, Optional

import numpy as np
from PyQt5 import QtCore, QtGui, QtWidgets

from ._bearings import spans_compass
from ._compass import CompassPlot
from ._fields import is_of_sources
from ._history import History
from ._history_plot import HistoryPlot, Waterfall
from ._menu import Menu
from ._plots import Span, SpectrumPlot, color_of, steady_span
from ._spectra import Row, newest_spectrum
from .tables import UNITS, band_lines, summary, table_cells

_ZOOM_MARGIN_BINS = 5  # past the window's main lobe
_LEAST_FRAMES_SHOWN = 10
_FRAMES_SHOWN_WITHOUT_RATE = 500
_MOST_TABLE_ROWS = 6  # without scrolling
_MOST_BANDS_LISTED = 32  # a tooltip does not scroll
_RIGHT: Any = QtCore.Qt.AlignmentFlag.AlignRight | QtCore.Qt.AlignmentFlag.AlignVCenter
_BESIDE = QtWidgets.QBoxLayout.Direction.LeftToRight
_ABOVE = QtWidgets.QBoxLayout.Direction.TopToBottom


class _News(NamedTuple):
    estimate: dict[str, Any]
    segments: list[np.ndarray]
    rows: list[Row]
    row_times: np.ndarray
    times: Span  # that the history is to show


class Window(QtWidgets.QWidget):
    # Signals, since setters may be called from any thread.
    title_changed = QtCore.pyqtSignal(str)
    period_changed = QtCore.pyqtSignal(int)
    band_chosen = QtCore.pyqtSignal(float, float)  # Hz

    def __init__(
        self, on_timer: Callable[[], None], history: History, unit: str, history_time: float,
        real: bool,
    ) -> None:
        if not isinstance(QtWidgets.QApplication.instance(), QtWidgets.QApplication):
            raise RuntimeError(
                "the display needs a QApplication: create one first, or in Companion set"
                " Generate Options to QT GUI"
            )
        super().__init__()
        self._history, self._history_time = history, history_time
        self._unit, self._real = unit, real
        self._newest: Optional[_News] = None
        self._shown: Optional[_News] = None
        self._is_stale = False
        self._span: Optional[Span] = None
        self._band = -math.inf, math.inf  # Hz
        self._hz_per_unit = 1.0
        self._spans_compass: Optional[bool] = None  # until an estimate has shown it

        self.title, self.status = _label(""), _label("waiting for estimates")
        self.title.setStyleSheet("font-weight: bold")
        self.status.setWordWrap(True)
        self.zoom = QtWidgets.QCheckBox("Zoom to tones")
        self.spectrum_plot, self.angle_plot = SpectrumPlot(), CompassPlot()
        self.history_plot = HistoryPlot()
        self.table = _table()
        self.menu = Menu(self, history.write_csv)
        self._lay_out()
        self._connect_controls()

        self.title_changed.connect(self.title.setText)
        self.timer = QtCore.QTimer(self)
        self.timer.timeout.connect(on_timer)
        self.period_changed.connect(self.timer.start)

    def sizeHint(self) -> QtCore.QSize:
        return QtCore.QSize(960, 680)

    def hasHeightForWidth(self) -> bool:
        return False  # or the wrapping summary would make the preferred height the least one

    def showEvent(self, event: QtGui.QShowEvent) -> None:
        if not event.spontaneous():
            QtCore.QTimer.singleShot(0, self._make_room)

    def resizeEvent(self, event: QtGui.QResizeEvent) -> None:
        self._invalidate()

    def history_span(self, estimate: dict[str, Any]) -> float:
        """In seconds, or in samples if the rate is not known."""
        frames = _FRAMES_SHOWN_WITHOUT_RATE if estimate["sample_rate"] == 1 else _LEAST_FRAMES_SHOWN
        duration = estimate["frame_len"] / estimate["sample_rate"]
        return max(self._history_time,
                   frames * (self._history.step if is_of_sources(estimate) else duration))

    def take_news(
        self, estimate: dict[str, Any], segments: list[np.ndarray], rows: list[Row],
        row_times: np.ndarray,
    ) -> None:
        history = self._history
        start = max(history.start, history.end - self.history_span(estimate))
        times = start, max(history.end, start + 1 / estimate["sample_rate"])
        self._newest = _News(estimate, segments, rows, row_times, times)

    def redraw(self) -> None:
        """Does nothing unless there is news, or the user has changed the view."""
        paused = self.menu.pause.isChecked()
        news = self._shown if paused and self._shown else self._newest
        if news is None or (news is self._shown and not self._is_stale):
            return
        self._shown, self._is_stale = news, False
        estimate = news.estimate
        unit = self._unit_for(estimate)
        headings, *rows = table_cells(estimate, unit, compact=True)
        label = headings[1][0].upper() + headings[1][1:]
        of_sources = is_of_sources(estimate)
        self._draw_compass(estimate, unit)
        for_tones: list[Any] = [self.spectrum_plot, self.zoom, self.menu.bare, self.menu.whole_band]
        for part in for_tones:
            part.setVisible(not of_sources)
        self.spectrum_plot.name_axis("bottom", label)
        self.history_plot.name_axis("left", label)
        self.history_plot.name_axis(
            "bottom", f"Signal time ({'samples' if estimate['sample_rate'] == 1 else 's'})")
        if of_sources:
            self._draw_history_alone(news, 1, least_span=2, wraps=bool(self._spans_compass))
        else:
            self._hz_per_unit = UNITS[unit]
            self._draw_tones(news)
        self._fill_table(headings, rows, estimate["track_ids"])
        self.status.setText(("Paused: " if paused else "") + summary(estimate))
        bands = band_lines(estimate, unit)
        if len(bands) > _MOST_BANDS_LISTED:
            bands[_MOST_BANDS_LISTED:] = [f"and {len(bands) - _MOST_BANDS_LISTED} more"]
        self.status.setToolTip("\n".join(bands))

    def _lay_out(self) -> None:
        heading = QtWidgets.QHBoxLayout()
        heading.addWidget(self.title)
        heading.addWidget(self.status, stretch=1)
        heading.addWidget(self.zoom)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addLayout(heading)
        stacked = QtWidgets.QVBoxLayout()
        stacked.addWidget(self.spectrum_plot, stretch=5)
        stacked.addWidget(self.history_plot, stretch=4)
        self._plots = QtWidgets.QBoxLayout(_BESIDE)
        self._plots.addWidget(self.angle_plot, stretch=6)
        self._plots.addLayout(stacked, stretch=5)
        layout.addLayout(self._plots, stretch=1)
        layout.addWidget(self.table)
        self.angle_plot.hide()
        self.resize(self.sizeHint())  # as a window of its own
        self._fit_table(1)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)

    def _connect_controls(self) -> None:
        plots = self.spectrum_plot, self.angle_plot, self.history_plot
        for surface in (self, self.table.viewport(), *(plot.viewport() for plot in plots)):
            surface.installEventFilter(self.menu)
        for plot in plots:
            plot.view_changed.connect(self._invalidate)
            self.zoom.toggled.connect(plot.follow)
            self.menu.autoscale.triggered.connect(plot.follow)
        self.menu.autoscale.triggered.connect(self._forget_span)
        self.menu.pause.toggled.connect(self._invalidate)
        self.menu.bare.toggled.connect(self._invalidate)
        self.menu.whole_band.triggered.connect(lambda: self._choose_band(-math.inf, math.inf))
        self.spectrum_plot.dragged_out.connect(self._choose_band)

    def _invalidate(self) -> None:
        self._is_stale = True

    def _forget_span(self) -> None:
        self._span = None

    def _choose_band(self, low: float, high: float) -> None:
        """In the display's unit."""
        if self._shown is not None:
            self._band = low * self._hz_per_unit, high * self._hz_per_unit
            self.band_chosen.emit(*self._band)
            self._invalidate()

    def _make_room(self) -> None:
        """Companion's scrolling window first opens too small to show all of this widget."""
        window = self.window()
        area: Any = window.findChild(QtWidgets.QScrollArea)
        if area and area.widget() and not area.viewport().rect().contains(area.widget().rect()):
            wanted = area.widget().sizeHint() + window.size() - area.viewport().size()
            wanted.setHeight(max(wanted.height(), self.y() + self.sizeHint().height()))
            window.resize(wanted.boundedTo(window.screen().availableSize()))

    def _unit_for(self, estimate: dict[str, Any]) -> str:
        if self._unit != "auto":
            return self._unit
        edge = abs(estimate["center_freq"]) + estimate["sample_rate"] / 2
        return "MHz" if edge >= 5e6 else "kHz" if edge >= 5e3 else "Hz"

    def _draw_compass(self, estimate: dict[str, Any], unit: str) -> None:
        self.angle_plot.setVisible("angles" in estimate)
        if "angles" in estimate:
            self._spans_compass = spans_compass(estimate, self._spans_compass)
            is_half = self._spans_compass is False
            self._plots.setDirection(_ABOVE if is_half and is_of_sources(estimate) else _BESIDE)
            self.angle_plot.draw(estimate, unit, is_half)

    def _draw_tones(self, news: _News) -> None:
        estimate, per_unit = news.estimate, self._hz_per_unit
        values, center, rate = (
            estimate[key] / per_unit for key in ("frequencies", "center_freq", "sample_rate"))
        bin_width = rate / estimate["frame_len"]
        if not self.zoom.isChecked():
            self._span = None
        elif values.size:
            margin = _ZOOM_MARGIN_BINS * bin_width
            self._span = steady_span(self._span, values.min() - margin, values.max() + margin)
        whole = center - (0 if self._real else rate / 2), center + rate / 2
        span = self._span or whole
        spectrum = newest_spectrum(news.segments, not self.menu.bare.isChecked())
        trace = None
        if spectrum is not None:
            trace = np.linspace(*whole, len(spectrum), endpoint=False), spectrum
        self.spectrum_plot.mark_band_of_interest(self._band[0] / per_unit, self._band[1] / per_unit)
        levels = self.spectrum_plot.draw(estimate, per_unit, span, trace)
        if news.rows:
            waterfall = Waterfall(news.rows, news.row_times, whole, levels)
            self.history_plot.draw(self._history, per_unit, news.times, span, waterfall)
        else:
            self._draw_history_alone(news, per_unit, least_span=0.05 * bin_width)

    def _draw_history_alone(
        self, news: _News, per_unit: float, least_span: float, wraps: bool = False
    ) -> None:
        values = self._history.lines.between(*news.times)["value"] / per_unit
        span = self.history_plot.fitted_span(values, least_span, wraps)
        self.history_plot.draw(self._history, per_unit, news.times, span, None)

    def _fill_table(self, headings: list[str], rows: list[list[str]], ids: np.ndarray) -> None:
        self.table.setColumnCount(len(headings))
        self.table.setHorizontalHeaderLabels(headings)
        self.table.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                item = QtWidgets.QTableWidgetItem(text)
                item.setTextAlignment(int(_RIGHT))
                if column == 0:
                    color = QtGui.QColor(color_of(ids[row]))
                    item.setData(QtCore.Qt.ItemDataRole.DecorationRole, color)
                self.table.setItem(row, column, item)
        # Every column is in view if the window is wide enough, and each has its share of the rest.
        needed = [self.table.sizeHintForColumn(column) for column in range(len(headings))]
        header = self.table.horizontalHeader()
        needed = [max(width, header.sectionSizeHint(column)) for column, width in enumerate(needed)]
        spare = max(self.table.viewport().width() - sum(needed), 0) // len(needed)
        for column, width in enumerate(needed):
            header.resizeSection(column, width + spare)
        self._fit_table(min(len(rows), _MOST_TABLE_ROWS))

    def _fit_table(self, num_rows: int) -> None:
        """It never shrinks, so that the plots do not jump as tones come and go."""
        table = self.table
        height = (table.fontMetrics().height() + 8) * (num_rows + 1) + 2 * table.frameWidth()
        table.setFixedHeight(max(height, table.minimumHeight()))


def _label(text: str) -> QtWidgets.QLabel:
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    return label


def _table() -> QtWidgets.QTableWidget:
    table = QtWidgets.QTableWidget()
    table.setEditTriggers(QtWidgets.QAbstractItemView.NoEditTriggers)
    table.setMinimumWidth(58 * table.fontMetrics().averageCharWidth())
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    table.horizontalHeader().setMinimumSectionSize(44)
    table.horizontalHeader().setFixedHeight(table.fontMetrics().height() + 8)
    table.horizontalHeader().setDefaultAlignment(_RIGHT)
    return table
