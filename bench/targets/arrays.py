# SPDX-License-Identifier: GPL-3.0-or-later
"""Direction finding: 5 elements half a wavelength apart, 1024 snapshots, 10 dB a source."""
from typing import Iterator, Sequence

import numpy as np
from gnuradio import superres

from bench import bounds
from bench.baselines.classical import root_music
from bench.checks import Check, rms, success_rate
from bench.scenes import Scene, gaussian, generators, observe

ELEMENTS = 5
SNAPSHOTS = 1024
NOISE_POWER = 0.1
FOUND_DEGREES = 2


def _degrees(frequencies: np.ndarray) -> np.ndarray:
    return np.degrees(np.arcsin(2 * np.sort(frequencies)))


def _scenes(case: str, trials: float, angles: Sequence[float],
            coherent: bool = False) -> Iterator[Scene]:
    """Gaussian sources, turned together by up to 30°; coherent ones differ by a random phase."""
    for rng in generators(case, round(trials)):
        frequencies = np.sin(np.radians(np.add(angles, rng.uniform(-30, 30)))) / 2
        phases = np.exp(2j * np.pi * rng.uniform(size=(len(angles), 1)))
        waveforms = phases * gaussian(rng, 1 if coherent else len(angles), SNAPSHOTS)
        yield observe(rng, frequencies, waveforms, np.ones(ELEMENTS, bool), NOISE_POWER)


def close_sources(share: float) -> Iterator[Check]:
    case = "Array, 2 sources 10° apart"
    ours, music, crb = [], [], []
    for scene in _scenes(case, 2000 * share, (-5, 5)):
        truth = _degrees(scene.frequencies)
        ours.append(superres.estimate_doa(scene.samples.T, num_tones=2).angles - truth)
        music.append(_degrees(root_music(scene.samples, 2, ELEMENTS, backward=False)) - truth)
        deviations = bounds.stochastic(np.arange(ELEMENTS), scene.frequencies, np.eye(2),
                                       NOISE_POWER, SNAPSHOTS)
        crb.append(np.degrees(2 * deviations / np.cos(np.radians(truth))))
    yield Check(case, "RMS error", rms(ours), unit="°")
    yield Check(case, "RMS error / stochastic CRB", rms(ours) / rms(crb), at_most=1.1)
    yield Check(case, "RMS error / root-MUSIC's", rms(ours) / rms(music), at_most=1)


def _all_found(scene: Scene, num_tones: int) -> bool:
    angles = superres.estimate_doa(scene.samples.T, num_tones=num_tones).angles
    return len(angles) == scene.num_tones and bool(
        np.abs(angles - _degrees(scene.frequencies)).max() <= FOUND_DEGREES)


def counted_sources(share: float) -> Iterator[Check]:
    for case, angles, coherent in (("Array, 2 sources 10° apart", (-5, 5), False),
                                   ("Array, the two coherent", (-5, 5), True),
                                   ("Array, 3 sources 20° apart", (-20, 0, 20), False)):
        scenes = list(_scenes(case, 300 * share, angles, coherent))
        for count, num_tones in (("given", len(angles)), ("unknown", 0)):
            yield success_rate(case, f"all within {FOUND_DEGREES}°, count {count}", scenes,
                               [_all_found(scene, num_tones) for scene in scenes], 95)
