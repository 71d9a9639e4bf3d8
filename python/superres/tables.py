# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates as text for people: a Result's repr, the logger and the display share it."""
import math
from typing import Any, Mapping

import numpy as np

UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6}


def format_with_error(value: float, std: float) -> tuple[str, str]:
    """Both numbers, down to the second digit of std, or as far as a double goes."""
    decimals = 6
    if math.isfinite(std) and math.isfinite(value):
        finest = max(abs(value), 1e-3) * 1e-13
        decimals = max(0, 1 - math.floor(math.log10(max(std, finest))))
    return f"{value:.{decimals}f}", f"{std:.{decimals}f}"


def table_cells(estimate: Mapping[str, Any], unit: str = "Hz") -> list[list[str]]:
    """A row of headings, then one row a tone."""
    if "angles" in estimate:
        title, values, stds = "angle (deg)", estimate["angles"], estimate["angle_std"]
    else:
        in_cycles = estimate["sample_rate"] == 1 and unit == "Hz"
        title = f"frequency ({'1/sample' if in_cycles else unit})"
        values, stds = (estimate[key] / UNITS[unit] for key in ("frequencies", "freq_std"))
    rows = [["id", title, "std", "SNR (dB)", "amplitude"]]
    for track_id, value, std, snr_db, amplitude in zip(
        estimate["track_ids"], values, stds, estimate["snr_db"], rms_amplitudes(estimate)
    ):
        numbers = *format_with_error(value, std), f"{snr_db:.1f}", f"{amplitude:.4g}"
        rows.append([str(track_id), *numbers])
    return rows


def rms_amplitudes(estimate: Mapping[str, Any]) -> np.ndarray:
    """Each tone's magnitude, as the root mean square over the channels."""
    return np.sqrt(np.mean(np.abs(estimate["amplitudes"].astype(complex)) ** 2, axis=1))


def summary(estimate: Mapping[str, Any]) -> str:
    count = len(estimate["frequencies"])
    found, rows = ("source", "elements") if "angles" in estimate else ("tone", "samples")
    parts = [
        f"{count or 'no'} {found}{'' if count == 1 else 's'}"
        f" from {estimate['num_observed']} of {estimate['frame_len']} {rows}",
        estimate["method"],
        f"noise power {estimate['noise_power']:.3g}",
    ]
    if not estimate["converged"]:
        parts.append("not converged")
    return ", ".join(parts)


def format_table(estimate: Mapping[str, Any], unit: str = "Hz") -> str:
    lines = [summary(estimate)]
    rows = table_cells(estimate, unit)
    if len(rows) > 1:
        widths = [max(map(len, column)) + 2 for column in zip(*rows)]
        lines += ["".join(map(str.rjust, row, widths)) for row in rows]
    return "\n".join(lines)
