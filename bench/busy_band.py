# SPDX-License-Identifier: GPL-3.0-or-later
"""Seven carriers and two FM stations in 2.4 MHz, as a cheap receiver delivers them.

`./run python -m bench.busy_band FILE.npy` saves the scene for the command line or a profiler.
"""
import argparse
from dataclasses import dataclass
from typing import Callable

import numpy as np
import scipy.signal
from numpy.random import Generator

from bench.scenes import gaussian, generators

SAMPLE_RATE = 2.4e6
KEYING_RATE = 7  # Hz; the key is down for the first half of each period
AM_DEPTH = 0.2  # RMS
OSCILLATOR_WALK = 0.5  # radians RMS after one second, on all signals alike
FILTER_TAPS = 15
FILTER_CUTOFF = 0.9  # of half the sample rate

Modulation = Callable[[Generator, np.ndarray], np.ndarray]  # from times in seconds to an envelope


def _audio(rng: Generator, length: int, highest: float) -> np.ndarray:
    """Real, of unit power, and flat from a fiftieth of the highest frequency up to it."""
    frequencies = np.fft.rfftfreq(length, 1 / SAMPLE_RATE)
    passed = (highest / 50 < frequencies) & (frequencies < highest)
    if not passed.any():
        raise ValueError(f"{length} samples are too few for audio below {highest:g} Hz")
    audio = np.fft.irfft(passed * gaussian(rng, len(passed)), length)
    return audio / np.std(audio)


def _unmodulated(rng: Generator, times: np.ndarray) -> np.ndarray:
    return np.ones(len(times))


def _keyed(rng: Generator, times: np.ndarray) -> np.ndarray:
    return KEYING_RATE * times % 1 < 0.5


def _am(rng: Generator, times: np.ndarray) -> np.ndarray:
    return 1 + AM_DEPTH * _audio(rng, len(times), 3e3)


def _fm(rms_deviation: float, highest_audio: float) -> Modulation:
    def envelope(rng: Generator, times: np.ndarray) -> np.ndarray:
        cycles = np.cumsum(_audio(rng, len(times), highest_audio)) * rms_deviation / SAMPLE_RATE
        return np.exp(2j * np.pi * cycles)
    return envelope


@dataclass(frozen=True)
class Signal:
    frequency: float  # Hz from the centre, at the first sample
    level_db: float  # the carrier's power over that of all the noise, before the filter
    modulation: Modulation = _unmodulated
    drift: float = 0  # Hz per second

    def frequency_at(self, seconds: float) -> float:
        return self.frequency + self.drift * seconds

    def wave(self, rng: Generator, times: np.ndarray) -> np.ndarray:
        cycles = (self.frequency + self.drift * times / 2) * times
        carrier = 10 ** (self.level_db / 20) * np.exp(2j * np.pi * cycles)
        return carrier * self.modulation(rng, times)


LINES = {
    "keyed": Signal(-402_000, 10, _keyed),
    "lower of the pair": Signal(-211_300, -15),
    "upper of the pair": Signal(-211_260, -18),
    "offset": Signal(0, 3),
    "weak": Signal(123_456, -25),
    "AM": Signal(520_000, 0, _am),
    "satellite": Signal(801_000, -10, drift=-80),
}
BANDS = {
    "broadcast FM": Signal(-700_000, 20, _fm(25e3, 15e3)),
    "narrow FM": Signal(310_000, 5, _fm(1.5e3, 3e3)),
}


def scene(rng: Generator, length: int, num_channels: int) -> np.ndarray:
    """(length, L) in single precision. Each signal has a random phase on each channel."""
    times = np.arange(length) / SAMPLE_RATE
    signals = np.zeros((length, num_channels), complex)
    for signal in (*LINES.values(), *BANDS.values()):
        signals += np.outer(signal.wave(rng, times), np.exp(2j * np.pi * rng.random(num_channels)))
    walk = np.cumsum(rng.normal(0, OSCILLATOR_WALK / np.sqrt(SAMPLE_RATE), (length, 1)), axis=0)
    received = signals * np.exp(1j * walk) + gaussian(rng, length, num_channels)
    taps = scipy.signal.firwin(FILTER_TAPS, FILTER_CUTOFF)
    return scipy.signal.lfilter(taps, 1, received, axis=0).astype(np.complex64)


def seeded_scene(length: int, num_channels: int) -> np.ndarray:
    """The one that the benchmarks use."""
    return scene(next(generators("busy band", 1)), length, num_channels)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run python -m bench.busy_band",
                                     description="Saves the busy band, at 2.4 MS/s.")
    parser.add_argument("file", metavar="FILE.npy")
    parser.add_argument("--seconds", type=float, default=1, help="its duration [1]")
    parser.add_argument("--channels", type=int, default=1, help="how many [1]")
    arguments = parser.parse_args()
    np.save(arguments.file,
            seeded_scene(round(arguments.seconds * SAMPLE_RATE), arguments.channels))


if __name__ == "__main__":
    main()
