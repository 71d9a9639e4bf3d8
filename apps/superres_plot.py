#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the JSON Lines of `superres estimate` or `superres doa`.

By default, the tones and any bearings against time; with --frame, one frame's lines over its FFT.
"""
import argparse
import codecs
import dataclasses
import io
import json
import os
import sys
import warnings
from typing import Any, Iterator, Optional, TextIO

try:
    import matplotlib
    import numpy as np
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, MultipleLocator, ScalarFormatter
except ImportError as missing:
    sys.exit(f"superres-plot: {missing}: install python3-matplotlib")

SIZE_INCHES = (10, 5.5)
FFT_PADDING = 16
MAX_ERROR_BARS = 2000
BAND_STYLES: dict[str, dict[str, Any]] = {
    "bands": dict(facecolor="#f9e3a6", linewidth=0, zorder=0),
    "inner bands": dict(facecolor="#efc454", linewidth=0, zorder=0.1),
}
LONGEST_FRAME = 2**40  # samples, on a narrow band
LONGEST_DRAWN = 2**20  # with --frame, which holds it whole
PLACE_KEYS = ("offset", "frame_len", "sample_rate", "center_freq")
BAND_KEYS = {"angles": "band_angles", "angle_std": "band_angle_std", "snr_db": "band_snr_db"}
RECORDING_OPTIONS = ("format", "channels", "num_channels")


class InputError(Exception):
    """A fault that the user can mend."""


@dataclasses.dataclass
class Frame:
    """What the pictures need from one line."""

    offset: int
    frame_len: int
    sample_rate: float
    center_freq: float
    of_sources: bool
    values: np.ndarray  # (K,): Hz, or degrees
    stds: np.ndarray
    snr_db: np.ndarray
    amplitudes: np.ndarray  # (K, L); empty for an array
    drift: np.ndarray  # (K,): Hz per second
    decay: np.ndarray  # (K,): nepers per second
    band_edges: np.ndarray  # (B, 2): Hz; empty for an array
    # Of the lines and then of the bands, if a tone estimator had positions.
    bearings: Optional["Frame"] = None

    @property
    def duration(self) -> float:
        return self.frame_len / self.sample_rate

    @property
    def sweeps(self) -> np.ndarray:
        """(K, 2): each line's value at the frame's start and end."""
        return self.values[:, None] + np.outer(self.drift, [-0.5, 0.5]) * self.duration

    @classmethod
    def parse(cls, fields: dict[str, Any]) -> "Frame":
        has_bearings = "band_angles" in fields
        of_sources = "angles" in fields and not has_bearings
        keys = ("angles", "angle_std") if of_sources else ("frequencies", "freq_std")
        values, stds, snr_db = (np.array(fields[key], float, ndmin=1) for key in (*keys, "snr_db"))
        # Logs of version 1 have none of these three.
        drift, decay = (
            np.array(fields.get(key, np.zeros(len(values))), float) for key in ("drift", "decay")
        )
        edges = np.array([] if of_sources else fields.get("band_edges", []), float).reshape(-1, 2)
        if {each.shape for each in (values, stds, snr_db, drift, decay)} != {(len(values),)}:
            raise ValueError("its lists differ in length")
        for key, numbers in zip(
            (keys[0], "drifts", "decays", "band_edges"), (values, drift, decay, edges)
        ):
            if not np.isfinite(numbers).all():
                raise ValueError(f"its {key} are not all numbers")
        shape = (0, 0, 2) if of_sources else (len(values), int(fields["num_channels"]), 2)
        parts = np.array([] if of_sources else fields["amplitudes"], float).reshape(shape)
        frame = cls(
            int(fields["offset"]), int(fields["frame_len"]), float(fields["sample_rate"]),
            float(fields["center_freq"]), of_sources, values, stds, snr_db, parts @ [1, 1j],
            drift, decay, edges,
        )
        if not (0 < frame.sample_rate < np.inf and 0 < frame.frame_len <= LONGEST_FRAME):
            raise ValueError("its sample_rate or frame_len is out of range")
        if has_bearings:
            frame.bearings = cls.parse({
                **{key: fields[key] for key in PLACE_KEYS},
                **{key: [*fields[key], *fields[band_key]] for key, band_key in BAND_KEYS.items()},
            })
            if len(frame.bearings.values) != len(values) + len(edges):
                raise ValueError("its lists differ in length")
        return frame


def open_text(path: str) -> TextIO:
    """Windows shells redirect to UTF-16, and editors add a byte-order mark."""
    if path == "-" and sys.stdin.isatty():
        raise InputError("name a file of JSON Lines, or pipe them in (see --help)")
    stream = open(0 if path == "-" else path, "rb")
    start = stream.peek(4)[:4]
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        encoding = "utf-32"
    elif start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif 0 in start[:2]:
        encoding = "utf-16-be" if start[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    return io.TextIOWrapper(stream, encoding, errors="replace")


def read_frames(path: str) -> Iterator[Frame]:
    with open_text(path) as lines:
        for number, line in enumerate(lines, 1):
            text = line.strip("\ufeff\x1a \t\r\n")
            # With 2>&1 the program's notes land among the results.
            if not text or text.startswith("superres: "):
                continue
            try:
                yield Frame.parse(json.loads(text))
            except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
                if number > 1 and text.startswith("{") and not line.endswith("\n"):
                    say(f"warning: {path}, line {number}, is cut off: leaving it out")
                    return
                cause = f"it has no {error}" if isinstance(error, KeyError) else error
                raise InputError(
                    f"{path}, line {number}, is not an estimate ({cause}):"
                    " give what superres prints with --output jsonl"
                ) from None


def say(message: str) -> None:
    print(f"superres-plot: {message}", file=sys.stderr)


@dataclasses.dataclass
class Scale:
    """Turns values into the numbers on an axis."""

    label: str
    origin: float = 0
    unit: float = 1

    @classmethod
    def fitting(cls, frame: Frame, values: np.ndarray) -> "Scale":
        if frame.of_sources:
            return cls("angle (degrees)")
        if frame.sample_rate == 1:
            return cls("frequency (cycles per sample)")
        # A narrow band far up would need a dozen digits on every tick.
        is_narrow = np.ptp(values) < 1e-4 * abs(frame.center_freq)
        origin = frame.center_freq if is_narrow else 0
        name, unit = unit_for(np.max(np.abs(values - origin)))
        origin_name, origin_unit = unit_for(abs(origin))
        offset = f" from {origin / origin_unit:.12g} {origin_name}" if origin else ""
        return cls(f"frequency ({name}{offset})", origin, unit)

    def __call__(self, values: Any) -> Any:
        return (values - self.origin) / self.unit


def unit_for(hertz: float) -> tuple[str, float]:
    units = (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3))
    return next(((name, unit) for name, unit in units if hertz >= 2 * unit), ("Hz", 1))


def note_nothing_found(axes: Axes) -> None:
    axes.text(0.5, 0.9, "nothing found", transform=axes.transAxes, ha="center", color="0.4")


def labelled_bands(band_edges: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each band's key in BAND_STYLES, and its edges. One inside another needs its own colour."""
    reach = -np.inf
    for edges in sorted(band_edges, key=lambda band: (band[0], -band[1])):
        yield "inner bands" if edges[1] <= reach else "bands", edges
        reach = max(reach, edges[1])


def draw_sweeps_and_bands(axes: Axes, frames: list[Frame], scale: Scale) -> None:
    """Both last a frame, and are centred on its dots."""
    sweeps = []
    boxes: dict[str, list[np.ndarray]] = {}
    for frame in frames:
        times = frame.offset / frame.sample_rate + np.array([-0.5, 0.5]) * frame.duration
        for ends in scale(frame.sweeps[frame.drift != 0]):
            sweeps.append(np.column_stack([times, ends]))
        for label, edges in labelled_bands(scale(frame.band_edges)):
            box = np.column_stack([times[[0, 1, 1, 0]], edges[[0, 0, 1, 1]]])
            boxes.setdefault(label, []).append(box)
    if sweeps:
        axes.add_collection(LineCollection(
            sweeps, colors="C3", linewidths=1, label="drift",
            rasterized=len(sweeps) > MAX_ERROR_BARS,
        ))
    for label, own in boxes.items():
        axes.add_collection(PolyCollection(
            own, label=label, antialiased=False, rasterized=len(own) > MAX_ERROR_BARS,
            **BAND_STYLES[label],
        ))
    if sweeps or boxes:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, frameon=False, borderpad=0)


def unwrap_bearings(axes: Axes, angles: np.ndarray) -> np.ndarray:
    """Cuts the compass open at the widest gap, so that a source in the north stays in one piece."""
    ordered = np.sort(angles)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if ordered[0] < 0 or gaps[-1] >= gaps.max() / 2:
        return angles
    angles = np.where(angles > ordered[gaps.argmax()], angles - 360, angles)
    # Steps that fit a turn.
    is_wide = np.ptp(angles) > 90
    axes.yaxis.set_major_locator(MultipleLocator(30) if is_wide else MaxNLocator(steps=[1, 2, 5]))
    axes.yaxis.set_major_formatter(lambda value, _: f"{round(value, 9) % 360:.10g}")
    return angles


def draw_history(axes: Axes, frames: list[Frame]) -> None:
    first = frames[0]
    starts = np.array([frame.offset / frame.sample_rate for frame in frames])
    times = np.repeat(starts, [len(frame.values) for frame in frames])
    values, stds, snr_db = (
        np.concatenate([getattr(frame, name) for frame in frames])
        for name in ("values", "stds", "snr_db")
    )
    if first.of_sources and len(values):
        values = unwrap_bearings(axes, values)
    shown = np.concatenate([values, *(frame.band_edges.ravel() for frame in frames)])
    scale = Scale.fitting(first, shown if len(shown) else np.array([first.center_freq]))
    has_bars = 0 < len(values) <= MAX_ERROR_BARS
    # Strong tones go on top, and error bars do not widen the view.
    order = np.argsort(snr_db)
    dots = axes.scatter(
        times[order], scale(values[order]), c=snr_db[order], s=18 if has_bars else 3,
        linewidths=0, zorder=3, plotnonfinite=True, rasterized=not has_bars,
        cmap=matplotlib.colormaps["viridis"].with_extremes(bad="0.5"),
    )
    draw_sweeps_and_bands(axes, frames, scale)
    axes.update_datalim(np.column_stack([starts, starts]), updatey=False)
    axes.autoscale_view()
    axes.set_autoscale_on(False)
    if has_bars:
        axes.vlines(times, scale(values - 2 * stds), scale(values + 2 * stds), "0.6", lw=0.8)
    if len(values):
        # Equal tones get one colour, and none is the palest yellow.
        levels = np.nan_to_num(snr_db, posinf=0, neginf=0)
        dots.set_clim(levels.min() - 3, levels.max() + 5)
        axes.figure.colorbar(dots, ax=axes, label="SNR (dB)", pad=0.02)
    elif not len(shown):
        note_nothing_found(axes)
    axes.set_xlabel("start of frame (samples)" if first.sample_rate == 1 else "start of frame (s)")
    axes.set_ylabel(scale.label)
    count = f"{len(frames)} frame{'s' if len(frames) > 1 else ''}"
    axes.set_title(count + (", bars ±2σ" if has_bars else ""), loc="right", color="0.4", size=10)


def draw_histories(figure: Figure, frames: list[Frame]) -> None:
    """Bearings go beneath the frequencies that they belong to."""
    bearings = [frame.bearings for frame in frames if frame.bearings]
    panels = figure.subplots(2 if bearings else 1, squeeze=False)[:, 0]
    draw_history(panels[0], frames)
    if bearings:
        draw_history(panels[1], bearings)
        panels[1].set(xlim=panels[0].get_xlim())
        panels[1].set_title("", loc="right")
        panels[0].set_xlabel("")


def read_samples(frame: Frame, arguments: argparse.Namespace) -> np.ndarray:
    try:
        from superres import open_recording
    except ImportError as error:
        raise InputError(f"--recording needs the Python package: {error}") from None
    options = {name: getattr(arguments, name) for name in (*RECORDING_OPTIONS, "real_input")}
    with open_recording(arguments.recording, **options) as recording:
        samples: np.ndarray = recording.read(frame.offset, frame.frame_len)
    if samples.shape != (frame.frame_len, frame.amplitudes.shape[1]):
        raise InputError(
            f"the frame at sample {frame.offset} is {frame.frame_len} samples on"
            f" {frame.amplitudes.shape[1]} channels, but the recording has {len(samples)} on"
            f" {samples.shape[1]} there: give the files and --channels that superres had"
        )
    return samples


def fitted_samples(frame: Frame) -> np.ndarray:
    """As Result.signal(), which is out of reach where the package is not installed."""
    times = np.arange(frame.frame_len)[:, None] / frame.sample_rate
    mean_freqs = frame.values - frame.center_freq + frame.drift / 2 * (times - times[-1])
    return np.exp((2j * np.pi * mean_freqs - frame.decay) * times) @ frame.amplitudes


def decibels(power: np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 1e-300))


def spectrum(frame: Frame, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Hz, and dB scaled so that a lone tone peaks at its amplitude."""
    size = max(min(FFT_PADDING * len(samples), 2**20), 2048)
    present = np.isfinite(samples).all(axis=1)
    is_real = not np.iscomplexobj(samples)
    gain = (2 if is_real else 1) / max(np.count_nonzero(present), 1)
    power = np.zeros(size)
    for channel in samples.T:
        power += np.abs(gain * np.fft.fft(np.where(present, channel, 0), size)) ** 2
    cycles, power = (np.arange(size) - size // 2) / size, np.fft.fftshift(power)
    shown = cycles >= (0 if is_real else -0.5)
    hertz = frame.center_freq + frame.sample_rate * cycles[shown]
    return hertz, decibels(power[shown] / samples.shape[1])


def draw_spectrum(axes: Axes, frame: Frame, hertz: np.ndarray, fft: np.ndarray, name: str) -> None:
    scale = Scale.fitting(frame, hertz)
    levels = decibels(np.mean(np.abs(frame.amplitudes) ** 2, axis=1))
    top = np.max([fft.max(), *levels]) + 6
    bottom = max(np.min([np.percentile(fft, 10), *levels]) - 10, top - 140)
    axes.plot(scale(hertz), fft, color="C0", lw=0.9, label=name)
    axes.vlines(scale(frame.values), bottom, levels, color="C3", lw=1.2)
    axes.set(xlim=scale(hertz[[0, -1]]), ylim=(bottom, top), xlabel=scale.label)
    axes.set_ylabel("amplitude (dB)")
    if len(levels):
        axes.errorbar(
            scale(frame.values), levels, xerr=2 * np.nan_to_num(frame.stds) / scale.unit,
            fmt="o", color="C3", ms=4, capsize=3, label="estimates, ±2σ",
        )
    elif not len(frame.band_edges):
        note_nothing_found(axes)
    if (moves := frame.drift != 0).any():
        starts, ends = scale(frame.sweeps[moves]).T
        axes.hlines(levels[moves], starts, ends, "C3", lw=5, alpha=0.35, label="drift in the frame")
    in_legend = set()
    for label, edges in labelled_bands(scale(frame.band_edges)):
        axes.axvspan(*edges, label=None if label in in_legend else label, **BAND_STYLES[label])
        in_legend.add(label)
    if frame.bearings:
        places = scale(np.concatenate([frame.values, frame.band_edges.mean(axis=1)]))
        heights = [*levels, *[bottom] * len(frame.band_edges)]
        for angle, *point in zip(frame.bearings.values, places, heights):
            axes.annotate(f"{np.fmod(round(angle, 1), 360):.1f}°", point, (0, 5),
                          textcoords="offset points", ha="center", size=8)


def draw_frame(figure: Figure, frame: Frame, arguments: argparse.Namespace) -> None:
    if frame.of_sources:
        raise InputError("--frame draws tones, and these are directions: leave it out")
    if frame.frame_len > LONGEST_DRAWN:
        raise InputError(
            f"--frame draws up to {LONGEST_DRAWN} samples, and this frame has {frame.frame_len}:"
            " leave it out"
        )
    if arguments.recording:
        samples, name = read_samples(frame, arguments), "FFT of the frame"
    else:
        samples, name = fitted_samples(frame), "FFT of the fitted tones"
        say("drawing the FFT of the fitted tones; --recording FILE draws that of the samples")
    hertz, fft = spectrum(frame, samples)

    # Across the whole band, lines within a bin of each other are one: add a close-up.
    wants_close_up = len(frame.values) > 0 and frame.frame_len > 64
    panels = figure.subplots(1, 2 if wants_close_up else 1, squeeze=False)[0]
    draw_spectrum(panels[0], frame, hertz, fft, name)
    panels[0].set_title(f"frame at sample {frame.offset}", size=10)
    panels[0].legend(loc="best", fontsize=9)
    if wants_close_up:
        strongest = np.argmax(np.linalg.norm(frame.amplitudes, axis=1))
        swept_bins = np.ptp(frame.sweeps[strongest]) * frame.duration
        num_bins = round(min(12 + swept_bins, frame.frame_len))
        num_points = round(num_bins / frame.duration / (hertz[1] - hertz[0]))
        near = np.sort(np.argsort(np.abs(hertz - frame.values[strongest]))[:num_points])
        draw_spectrum(panels[1], frame, hertz[near], fft[near], name)
        panels[1].set_title(f"{num_bins} bins around the strongest tone", size=10)


def draw(figure: Figure, arguments: argparse.Namespace) -> None:
    frames = list(read_frames(arguments.file))
    if not frames:
        raise InputError(f"{arguments.file} holds no estimates")
    if len({frame.of_sources for frame in frames}) > 1:
        raise InputError(f"{arguments.file} mixes tones and directions: split it")
    if arguments.frame is None and not arguments.recording:
        draw_histories(figure, frames)
    elif -len(frames) <= (arguments.frame or 0) < len(frames):
        draw_frame(figure, frames[arguments.frame or 0], arguments)
    else:
        raise InputError(f"--frame is {arguments.frame}: give 0 to {len(frames) - 1}")
    for axes in figure.axes:
        if axes.get_label() != "<colorbar>":
            axes.grid(alpha=0.25)
            for axis in (axes.xaxis, axes.yaxis):
                if isinstance(axis.get_major_formatter(), ScalarFormatter):
                    axes.ticklabel_format(axis=axis.axis_name, useOffset=False, style="plain")
            axes.locator_params(axis="x", nbins=6)
    if arguments.title:
        figure.suptitle(arguments.title, parse_math=False)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="superres-plot", description=__doc__)
    add = parser.add_argument
    add("file", nargs="?", default="-", help="JSON Lines; - or none for a pipe")
    add("-o", "--output", metavar="PICTURE",
        help="a .png, .svg or .pdf file; by default a window, or without a screen FILE.png")
    add("--title", help="the picture's title")
    add("--frame", type=int, metavar="N", help="draw frame N, counted from 0; -1 is the last")
    add("--recording", action="extend", nargs="+", metavar="FILE",
        help="take that frame's FFT from this recording, not from the fitted tones")
    for name in RECORDING_OPTIONS:
        add(f"--{name.replace('_', '-')}", help="as for superres estimate")
    for name, action in (("--real-input", "store_true"), ("--iq", "store_false")):
        add(name, dest="real_input", action=action, default=None, help="as for superres estimate")
    return parser.parse_args()


def choose_output(arguments: argparse.Namespace) -> Optional[str]:
    """None for a window."""
    if arguments.output or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return arguments.output
    path = "superres.png" if arguments.file == "-" else f"{arguments.file}.png"
    say(f"there is no screen: writing {path}")
    return path


def main() -> None:
    arguments = parse_arguments()
    output = choose_output(arguments)
    if output:
        figure = Figure(SIZE_INCHES, layout="constrained")
        draw(figure, arguments)
        figure.savefig(output, dpi=120)
    else:
        from matplotlib import pyplot

        draw(pyplot.figure(figsize=SIZE_INCHES, layout="constrained"), arguments)
        pyplot.show()


if __name__ == "__main__":
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        main()
    except (InputError, OSError, ValueError) as failure:
        sys.exit(f"superres-plot: error: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)
