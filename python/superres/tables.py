# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates as text for people: a Result's repr, the logger and the display share it."""
import math
from typing import Any, Iterator, Mapping

import numpy as np

from ._fields import is_of_sources

UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6}
_NOISELESS_STD = 1e-6  # bins; that takes about 80 dB of SNR in a frame of 1024


def format_with_error(value: float, std: float) -> tuple[str, str]:
    """Both numbers, down to the second digit of std, or as far as a double goes."""
    decimals = 6
    if math.isfinite(std) and math.isfinite(value):
        finest = max(abs(value), 1e-3) * 1e-13
        decimals = max(0, 1 - math.floor(math.log10(max(std, finest))))
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}", f"{std:.{decimals}f}"


def table_cells(
    estimate: Mapping[str, Any], unit: str = "Hz", compact: bool = False
) -> list[list[str]]:
    """A row of headings, then one row per tone. Steady tones get no columns for drift or decay,
    and only those from an array get any for a bearing.

    The standard deviation is in Hz or degrees, whatever the unit. `compact` leaves out the digits
    that only a signal without noise has.
    """
    if is_of_sources(estimate):
        values, bearings = _angle_columns(estimate, compact), []
    else:
        values = _frequency_columns(estimate, unit, compact)
        bearings = _angle_columns(estimate, compact) if "angles" in estimate else []
    columns = [
        ["id", *map(str, estimate["track_ids"])],
        *values,
        ["SNR (dB)", *(f"{snr_db:.1f}" for snr_db in estimate["snr_db"])],
        ["amplitude", *(f"{amplitude:.4g}" for amplitude in rms_amplitudes(estimate))],
        *bearings,
    ]
    if "angle_fit" in estimate:
        columns.append(["explained", *(f"{share:.1%}" for share in estimate["angle_fit"])])
    return [list(row) for row in zip(*columns, *_occasional_columns(estimate))]


def _frequency_columns(estimate: Mapping[str, Any], unit: str, compact: bool) -> list[list[str]]:
    std_title = f"std ({unit_name(estimate, 'Hz')})" if compact or unit != "Hz" else "std"
    cells = [_measured(value, std, UNITS[unit], _bin_width(estimate), compact)
             for value, std in zip(estimate["frequencies"], estimate["freq_std"])]
    headings = f"frequency ({unit_name(estimate, unit)})", std_title
    return [list(column) for column in zip(headings, *cells)]


def _angle_columns(estimate: Mapping[str, Any], compact: bool) -> list[list[str]]:
    cells = [_measured(value, std, 1, 1, compact)
             for value, std in zip(estimate["angles"], estimate["angle_std"])]
    headings = "angle (deg)", "std (deg)" if compact else "std"
    return [list(column) for column in zip(headings, *cells)]


def _measured(
    value: float, std: float, scale: float, bin_width: float, compact: bool
) -> tuple[str, str]:
    """The value divided by scale, and the std as it is."""
    shown_std = 1e-3 * bin_width if compact and std < _NOISELESS_STD * bin_width else std
    std_text = f"{std:.1e}" if compact and std < 1e-4 else format_with_error(value, std)[1]
    return format_with_error(value / scale, shown_std / scale)[0], std_text


def _occasional_columns(estimate: Mapping[str, Any]) -> Iterator[list[str]]:
    units = ("1/sample^2", "Np/sample") if estimate["sample_rate"] == 1 else ("Hz/s", "Np/s")
    for name, unit in zip(("drift", "decay"), units):
        if estimate[name].any():
            yield [f"{name} ({unit})", *(f"{value:.5g}" for value in estimate[name])]
    for name in ("steady", "detected"):
        if not estimate[name].all():
            yield [name, *("yes" if flag else "no" for flag in estimate[name])]


def band_lines(estimate: Mapping[str, Any], unit: str = "Hz") -> list[str]:
    """A sentence for each band, with its edges to a bin or finer."""
    lines = []
    for band, snr_db in enumerate(estimate["band_snr_db"]):
        lower, upper = (
            _frequency_text(edge, _bin_width(estimate), unit)
            for edge in estimate["band_edges"][band])
        place = f"from {lower} to {upper} {unit_name(estimate, unit)}"
        lines.append(f"band {place}, {snr_db:.1f} dB above the floor")
        if "band_angles" in estimate:
            angle, std = format_with_error(
                estimate["band_angles"][band], estimate["band_angle_std"][band])
            lines[-1] += f", at {angle} deg (std {std})"
    return lines


def signal_names(estimate: Mapping[str, Any], unit: str) -> list[str]:
    """The lines' frequencies, to a bin or as fine as tells them apart, then the bands' middles."""
    step = np.diff(np.unique(estimate["frequencies"])).min(initial=_bin_width(estimate))
    return [
        *(_frequency_text(frequency, step, unit) for frequency in estimate["frequencies"]),
        *(_frequency_text((lower + upper) / 2, (upper - lower) / 2, unit)
          for lower, upper in estimate["band_edges"]),
    ]


def _frequency_text(hertz: float, step: float, unit: str) -> str:
    """To `step` Hz or finer."""
    return format_with_error(hertz / UNITS[unit], 10 * step / UNITS[unit])[0]


def _bin_width(estimate: Mapping[str, Any]) -> float:
    return float(estimate["sample_rate"] / max(estimate["frame_len"], 1))


def unit_name(estimate: Mapping[str, Any], unit: str) -> str:
    return "1/sample" if estimate["sample_rate"] == 1 and unit == "Hz" else unit


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def rms_amplitudes(estimate: Mapping[str, Any]) -> np.ndarray:
    """Each tone's magnitude, as the root mean square over the channels."""
    return np.sqrt(np.mean(np.abs(estimate["amplitudes"].astype(complex)) ** 2, axis=1))


def summary(estimate: Mapping[str, Any]) -> str:
    noun, rows = ("source", "elements") if is_of_sources(estimate) else ("tone", "samples")
    found = _counted(len(estimate["frequencies"]), noun)
    if num_bands := len(estimate["band_snr_db"]):
        found += f" and {_counted(num_bands, 'band')}"
    parts = [
        f"{found} from {estimate['num_observed']} of {estimate['frame_len']} {rows}",
        estimate["method"],
        f"noise power {estimate['noise_power']:.3g}",
    ]
    if "num_snapshots" in estimate:
        parts.append(_counted(estimate["num_snapshots"], "snapshot"))
    if estimate["num_outliers"]:
        parts.append(f"{_counted(estimate['num_outliers'], 'outlier')} set aside")
    if estimate["more_tones"]:
        limit = "max_tones or the array allows" if is_of_sources(estimate) else "max_tones"
        parts.append(f"more {noun}s than {limit}")
    if estimate["more_bands"]:
        parts.append("more bands than are listed")
    if not estimate["converged"]:
        parts.append("not converged")
    return ", ".join(parts)


def format_table(estimate: Mapping[str, Any], unit: str = "Hz") -> str:
    lines = [summary(estimate)]
    rows = table_cells(estimate, unit)
    if len(rows) > 1:
        widths = [max(map(len, column)) + 2 for column in zip(*rows)]
        lines += ["".join(map(str.rjust, row, widths)) for row in rows]
    return "\n".join(lines + [f"  {line}" for line in band_lines(estimate, unit)])
