# SPDX-License-Identifier: GPL-3.0-or-later
"""The display block: the scheduler's side. All of Qt is in _window.py and _plots.py."""
import collections
import math
from typing import Any, Optional

import numpy as np

from ._arguments import as_size
from .messages import EstimateSink, parse_message
from .tables import UNITS

_MIN_SPECTRUM_POINTS = 8192


class display(EstimateSink):
    """Shows estimates live: lines over the FFT or an angle view, a history and a table.

    num_inputs: streams whose mean power spectrum is drawn; 0 draws the estimates alone.
    title: shown above the plots.
    unit: "Hz", "kHz", "MHz", or "auto" to suit the frequencies.
    update_time: seconds between redraws, however fast messages come.
    history_time: seconds that the history spans.
    zoom: start with the axis fitted to the tones rather than to the whole band.
    real_input: the streams are float rather than complex.

    Needs a QApplication. qwidget() returns the widget to put into a layout.
    """

    def __init__(
        self,
        num_inputs: int = 0,
        title: str = "",
        *,
        unit: str = "auto",
        update_time: float = 0.1,
        history_time: float = 20.0,
        zoom: bool = False,
        real_input: bool = False,
    ) -> None:
        from ._window import Window

        if unit != "auto" and unit not in UNITS:
            raise ValueError(f"unit is {unit!r}: use auto, {', '.join(UNITS)}")
        if not 0 < history_time < math.inf:
            raise ValueError(f"history_time is {history_time}: give a positive number of seconds")
        sample_type: type = np.float32 if real_input else np.complex64
        super().__init__("superres_display", [sample_type] * as_size("num_inputs", num_inputs))
        self._real_input = real_input
        self._newest: collections.deque[Any] = collections.deque(maxlen=1)
        self._frame_len = 1024  # until a message tells
        self._frame_wanted = True
        self._pieces: list[np.ndarray] = []
        self._frame: Optional[np.ndarray] = None  # (inputs, samples)
        self._window = Window(self._redraw, unit, history_time, zoom, real_input)
        self.set_title(title)
        self.set_update_time(update_time)

    def qwidget(self) -> Any:
        """The QWidget itself: unlike gr-qtgui's, it needs no sip.wrapinstance."""
        return self._window

    def set_title(self, title: str) -> None:
        self._window.title_changed.emit(str(title))

    def set_update_time(self, update_time: float) -> None:
        if not 0.001 <= update_time <= 3600:
            raise ValueError(f"update_time is {update_time}: give 0.001 to 3600 seconds")
        self._window.period_changed.emit(round(1000 * update_time))

    def handle_message(self, message: Any) -> None:
        self._newest.append(message)  # parsed only if it is drawn

    def work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        if self._frame_wanted:
            frame_len = self._frame_len
            self._pieces.append(np.array([items[:frame_len] for items in input_items]))
            if sum(piece.shape[1] for piece in self._pieces) >= frame_len:
                self._frame = np.hstack(self._pieces)[:, :frame_len]
                self._pieces = []
                self._frame_wanted = False
        return len(input_items[0])

    def _redraw(self) -> None:
        self._take_queued_messages()  # a file's streams end before their last estimates come
        estimate = None
        if self._newest:
            try:
                estimate = parse_message(self._newest.pop())
                self._frame_len = estimate["frame_len"]
            except ValueError as error:
                self._drop(error)
        spectrum = None
        if self._frame is not None and not self._frame_wanted:
            spectrum = power_spectrum(self._frame)
            self._frame_wanted = True
        self._window.show_news(estimate, spectrum)


def power_spectrum(frame: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cycles a sample, and the mean power in dB, where a tone of amplitude 1 peaks at 0.

    No window: that gives the FFT its best resolution.
    """
    length = frame.shape[1]
    size = max(2 * length, _MIN_SPECTRUM_POINTS)
    frame = np.where(np.isfinite(frame), frame, 0)
    if np.iscomplexobj(frame):
        cycles = np.fft.fftshift(np.fft.fftfreq(size, 1.0))
        spectra = np.fft.fftshift(np.fft.fft(frame, size), axes=1)
    else:
        cycles, spectra = np.fft.rfftfreq(size, 1.0), 2 * np.fft.rfft(frame, size)
    return cycles, 10 * np.log10(np.mean(np.abs(spectra / length) ** 2, axis=0) + 1e-30)
