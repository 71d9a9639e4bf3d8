# SPDX-License-Identifier: GPL-3.0-or-later
"""Public recordings with known lines. They are not part of the project."""
import itertools
from pathlib import Path
from typing import Any, Iterator

import numpy as np
import scipy.io.wavfile
from gnuradio import superres
from numpy.typing import ArrayLike

from bench.checks import Check, percent
from bench.scenes import generators, random_mask, steering

# Two equal tones in antiphase keep this share of their energy when a quarter of a bin apart.
CANCELLING = 0.1


def _miss(found: np.ndarray, lines: ArrayLike) -> float:
    """The distance from the worst-served line to the nearest estimate."""
    return float(np.abs(np.subtract.outer(lines, found)).min(axis=-1, initial=np.inf).max())


def has_cancelling_pair(frequencies: np.ndarray, amplitudes: np.ndarray, frame_len: int) -> bool:
    tones = np.einsum("jk,kl->kjl", steering(np.arange(frame_len), frequencies), amplitudes)
    return any(np.sum(np.abs(one + other) ** 2) < CANCELLING * np.sum(np.abs([one, other]) ** 2)
               for one, other in itertools.combinations(tones, 2))


def fmcw(folder: Path) -> Iterator[Check]:
    case = "`fmcw_8ch`, `random:0.5`, K = 5"
    pairs = np.fromfile(folder / "fmcw_8ch.sigmf-data", "<i2").astype(float)
    mask = superres.make_mask("random:0.5", 128)
    results = [superres.estimate(chirp, mask, num_tones=5)
               for chirp in pairs.view(complex).reshape(-1, 128, 8)]
    found = [_miss(result.frequencies, (-0.166, 0.468)) <= 0.5 / 128 for result in results]
    yield Check(case, "chirps with both lines within half a bin", percent(found), at_least=95,
                unit="%")
    yield Check(case, "chirps with a cancelling pair", at_most=0, value=sum(
        has_cancelling_pair(result.frequencies, result.amplitudes, 128) for result in results))


def dcf77(folder: Path) -> Iterator[Check]:
    samples = np.fromfile(folder / "dcf77_3rx.sigmf-data", "<c8").reshape(-1, 3)
    settings: dict[str, tuple[str, dict[str, Any]]] = {
        "`random:0.5`, K = 7, `mhtgd`": ("random:0.5", {"num_tones": 7, "method": "mhtgd"}),
        "`random:0.5`, K unknown": ("random:0.5", {}),
        "no mask, K unknown": ("all", {}),
    }
    for name, (description, options) in settings.items():
        results = [superres.estimate(frame, superres.make_mask(description, 512), sample_rate=50,
                                     center_freq=77500, **options)
                   for frame in samples[:1024].reshape(2, 512, 3)]
        miss = max(_miss(result.frequencies, np.arange(77497, 77504)) for result in results)
        yield Check("`dcf77_3rx`, worst of 7 lines in 2 frames", name, miss, at_most=0.05,
                    unit=" Hz")


def power(folder: Path) -> Iterator[Check]:
    sample_rate, samples = scipy.io.wavfile.read(folder / "power_6ch.wav")
    for name, channels in (("all channels", 6), ("the currents", 3)):
        case = f"`power_6ch.wav`, {name}, K unknown"
        found = superres.estimate(samples[:1700, :channels].astype(float),
                                  sample_rate=sample_rate).frequencies
        yield Check(case, "distance from 49.988 Hz", _miss(found, 49.988), at_most=0.005,
                    unit=" Hz")
        yield Check(case, "distance from 249.95 Hz", _miss(found, 249.95), at_most=0.1,
                    unit=" Hz")


def radar(folder: Path) -> Iterator[Check]:
    case = "`radar_array_86`, lines at 0° and 7°"
    elements = np.fromfile(folder / "radar_array_86.sigmf-data", "<c8")
    for method in ("auto", "mhtgd"):
        found = superres.estimate(elements[:10], num_tones=2, method=method).frequencies
        yield Check(case, f"worst from the first 10 elements, `{method}`",
                    _miss(np.degrees(np.arcsin(2 * found)), (0, 7)), at_most=1, unit="°")
    misses = []
    for rng in generators(case, 500):
        positions = np.flatnonzero(random_mask(rng, len(elements), 16))
        result = superres.estimate_doa(elements[None, positions], positions, num_tones=2)
        misses.append(_miss(result.angles, (0, 7)))
    yield Check(case, "within 0.3° from 16 random elements", percent(np.array(misses) <= 0.3),
                at_least=90, unit="%")
