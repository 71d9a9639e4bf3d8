# SPDX-License-Identifier: GPL-3.0-or-later
"""What the display remembers of every frame, in signal time."""
import csv
from typing import Any, Iterator, NamedTuple, Optional, Sequence

import numpy as np
import pmt

MAX_ROWS = 2**20  # one for each tone or band of each frame
_LONGEST_GAP = 600.0  # seconds; the estimators' offset does not count a longer one

_LINE = np.dtype([(name, float) for name in (
    "time", "duration", "offset", "track_id", "value", "std", "snr_db", "drift", "angle",
    "angle_std")])
_BAND = np.dtype([(name, float) for name in ("time", "duration", "lower", "upper", "is_inner")])
_BEARING = "angles", "angle_std"
_KEYS = {name: pmt.intern(name) for name in (
    "offset", "frame_len", "sample_rate", "track_ids", "frequencies", "freq_std", "angles",
    "angle_std", "snr_db", "drift", "band_edges", "band_angles")}


class Frame(NamedTuple):
    offset: int
    length: int  # 0 for sources, whose messages do not tell
    sample_rate: float
    of_sources: bool
    lines: list[tuple[float, ...]]  # as in _LINE, from track_id on
    band_edges: Sequence[float]


def read_frame(message: Any) -> Frame:
    """The little that the history needs: parse_message is too slow for every frame."""
    def entry(name: str) -> Any:
        return pmt.cdr(pmt.assq(_KEYS[name], message))

    def has(name: str) -> bool:
        return bool(pmt.is_pair(pmt.assq(_KEYS[name], message)))

    def numbers(name: str) -> list[float]:
        pair = pmt.assq(_KEYS[name], message)
        return pmt.f64vector_elements(pmt.cdr(pair)) if pmt.is_pair(pair) else []

    try:
        has_angles = has("angles")
        of_sources = has_angles and not has("band_angles")  # as is_of_sources
        values, stds = _BEARING if of_sources else ("frequencies", "freq_std")
        ids = pmt.s32vector_elements(entry("track_ids"))
        bearings = (numbers(name) if has_angles else [np.nan] * len(ids) for name in _BEARING)
        lines = zip(ids, numbers(values), numbers(stds), numbers("snr_db"),
                    numbers("drift") or [0.0] * len(ids), *bearings, strict=True)
        frame = Frame(
            pmt.to_uint64(entry("offset")), 0 if of_sources else pmt.to_long(entry("frame_len")),
            pmt.to_double(entry("sample_rate")), of_sources, list(lines), numbers("band_edges"))
        if 0 < frame.sample_rate < float("inf"):
            return frame
    except (ValueError, TypeError, RuntimeError):
        pass
    raise ValueError("the message is not an estimate: connect an estimator's `estimates` port")


class _Table:
    """Rows in the order of time. At MAX_ROWS, the older half goes."""

    def __init__(self, dtype: np.dtype) -> None:
        self._store = np.zeros(0, dtype)
        self.rows = self._store

    def extend(self, rows: list[tuple[float, ...]]) -> None:
        new = np.array(rows[-MAX_ROWS // 2:], self._store.dtype)
        kept = self.rows
        if len(kept) + len(new) > len(self._store):
            if len(kept) + len(new) > MAX_ROWS:
                kept = kept[-MAX_ROWS // 2:]
            self._store = np.zeros(min(2 * (len(kept) + len(new)), MAX_ROWS), new.dtype)
            self._store[:len(kept)] = kept
        self.rows = self._store[:len(kept) + len(new)]
        self.rows[len(kept):] = new

    def between(self, start: float, stop: float) -> np.ndarray:
        first, end = np.searchsorted(self.rows["time"], [start, stop])
        return self.rows[max(first - 1, 0):end + 1]


def _nested(edges: Sequence[float]) -> Iterator[tuple[float, float, bool]]:
    """Each band's edges, and whether it lies inside another."""
    reach = -np.inf
    for lower, upper in sorted(zip(edges[::2], edges[1::2]), key=lambda band: (band[0], -band[1])):
        yield lower, upper, upper <= reach
        reach = max(reach, upper)


class History:
    """Times are those of the frames' centres, in seconds from the stream's first sample."""

    def __init__(self) -> None:
        self.lines, self.bands = _Table(_LINE), _Table(_BAND)
        self.start = self.end = 0.0  # of the frames so far
        self.step = 0.0  # from the previous frame to the newest, or its duration if longer
        self._newest: Optional[Frame] = None
        self._origin = 0.0  # the time of offset 0, at the newest frame's rate

    def time_of(self, offset: Any) -> Any:
        return self._origin + offset / (self._newest.sample_rate if self._newest else 1)

    def add(self, frames: Sequence[Frame]) -> None:
        lines: list[tuple[float, ...]] = []
        bands: list[tuple[float, ...]] = []
        for frame in frames:
            if self._newest and self._newest.of_sources != frame.of_sources:
                self.lines, self.bands, lines, bands = _Table(_LINE), _Table(_BAND), [], []
            duration = frame.length / frame.sample_rate
            time = self._advance(frame) + duration / 2
            lines += [(time, duration, frame.offset, *line) for line in frame.lines]
            bands += [(time, duration, *band) for band in _nested(frame.band_edges)]
        self.lines.extend(lines)
        self.bands.extend(bands)

    def write_csv(self, path: str) -> None:
        """A row for each tone of each frame. Tones that have bearings end with them."""
        rows, bearing = self.lines.rows, ["angle", "angle_std"]
        if self._newest is not None and self._newest.of_sources:
            names = [*bearing, "snr_db", "drift"]
        else:
            names = ["frequency", "freq_std", "snr_db", "drift"]
            names += bearing if np.isfinite(rows["angle"]).any() else []
        with open(path, "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["offset", "centre_time", "track_id", *names])
            writer.writerows([int(offset), time, int(track_id), *numbers[:len(names)]]
                             for time, _, offset, track_id, *numbers in rows.tolist())

    def _advance(self, frame: Frame) -> float:
        """The frame's start. Time runs on over a restart or a change of the rate."""
        last = self._newest
        start = frame.offset / frame.sample_rate
        self.step = frame.length / frame.sample_rate
        if last is None:
            self.start = start
        else:
            resumed = self.end if frame.offset <= last.offset else self.time_of(frame.offset)
            self.step = max(self.step, resumed - self.time_of(last.offset))
            if frame.offset <= last.offset or frame.sample_rate != last.sample_rate:
                self._origin = resumed - start
        self._newest = frame
        self.end = self._origin + start + frame.length / frame.sample_rate
        return self._origin + start


class LostSamples:
    """Follows a stream's rx_time tags, to count its items as an estimator's offset does."""

    def __init__(self) -> None:
        self._last: Optional[tuple[int, int, float]] = None
        self._items, self._totals = [0], [0]

    def note(self, item: int, seconds: int, fraction: float, sample_rate: float) -> None:
        if self._last:
            elapsed = (seconds - self._last[1]) + (fraction - self._last[2])
            lost = elapsed * sample_rate - (item - self._last[0])
            if 0.5 < lost <= _LONGEST_GAP * sample_rate:
                self._items.append(item)
                self._totals.append(self._totals[-1] + round(lost))
        self._last = item, seconds, fraction

    def offsets(self, items: np.ndarray) -> np.ndarray:
        """items: ascending. Losses before the first are not needed again."""
        places = np.maximum(np.searchsorted(self._items, items, "right") - 1, 0)
        offsets = items + np.array(self._totals)[places]
        del self._items[:places[0]], self._totals[:places[0]]
        return offsets
