# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame's estimate."""
import dataclasses
from typing import Any, Mapping, Optional

import numpy as np

from ._fields import FIELDS, complete, is_of_sources
from .tables import format_table

_FALLBACK: Any = None  # replaced by the value for steady tones in white noise


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The K tones of a frame, in ascending frequency, in the model

        x[j, l] = sum over k of amplitudes[k, l] * exp(2j * pi * f[k] * j) + noise

    with frequencies = center_freq + f * sample_rate. Real input is its real part.
    signal() extends the model to lines that are not steady.
    """

    frequencies: np.ndarray  # (K,), Hz, at the frame's centre
    freq_std: np.ndarray  # (K,), Hz: one standard deviation
    amplitudes: np.ndarray  # (K, L), complex, at the frame's first sample
    snr_db: np.ndarray  # (K,), per sample, over white noise as dense as the floor beside the line
    track_ids: np.ndarray  # (K,): with `track`, the same while a tone lasts
    noise_power: float  # per sample and channel
    frame_len: int
    num_observed: int
    sample_rate: float
    center_freq: float
    method: str  # what found the tones
    iterations: int
    converged: bool  # false when a limit or an interrupt cut the work short
    tracked: bool = False  # started from the previous frame's tones
    evaluations: int = 0  # of a factorisation's objective
    real_input: bool = False
    angles: Optional[np.ndarray] = None  # (K,), degrees; arrays only
    angle_std: Optional[np.ndarray] = None
    offset: Optional[int] = None  # of the first sample, in a stream or a recording
    rx_time: Optional[tuple[int, float]] = None  # whole seconds and their fraction
    _signal: Optional[np.ndarray] = None  # kept only when the fields above do not give it
    drift: np.ndarray = _FALLBACK  # (K,), Hz per second
    decay: np.ndarray = _FALLBACK  # (K,), nepers per second; positive for a falling amplitude
    steady: np.ndarray = _FALLBACK  # (K,): false if the line needed more than a steady tone
    more_tones: bool = False  # the count stopped at max_tones with lines left over
    band_edges: np.ndarray = _FALLBACK  # (B, 2), Hz: above the floor, but not lines; may nest
    band_snr_db: np.ndarray = _FALLBACK  # (B,)
    num_outliers: int = 0  # samples set aside as impulses
    # By tone: (P,) times in samples, and (P, L) values that add to its amplitudes.
    _envelopes: Mapping[int, tuple[np.ndarray, np.ndarray]] = dataclasses.field(
        default_factory=dict
    )
    angle_fit: Optional[np.ndarray] = None  # (K,): share of the power that the angles explain
    band_angles: Optional[np.ndarray] = None  # (B,), degrees; tone estimators with positions
    band_angle_std: Optional[np.ndarray] = None
    num_snapshots: Optional[int] = None  # direction finding only
    angle_spectrum: Optional[np.ndarray] = None  # (360,), dB below the peak, by degree
    detected: np.ndarray = _FALLBACK  # (K,): false for a line that only makes up num_tones
    more_bands: bool = False  # there were too many bands, and only the strongest are listed

    def __post_init__(self) -> None:
        if missing := [name for name in _WITH_FALLBACK if getattr(self, name) is None]:
            fallbacks = complete({"frequencies": self.frequencies})
            vars(self).update({name: fallbacks[name] for name in missing})

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from an earlier release lacks the newer fields.
        vars(self).update(state, _envelopes=state.get("_envelopes", {}))
        self.__post_init__()

    @property
    def num_tones(self) -> int:
        return len(self.frequencies)

    @property
    def num_channels(self) -> int:
        return self.amplitudes.shape[1]

    def signal(self) -> np.ndarray:
        """The fitted signal, without gaps or noise: (N, L), or (snapshots, elements) for an array.

        With c = (N - 1) / 2, d = drift / sample_rate**2 and a = decay / sample_rate, a line is

            exp(2j * pi * (f * j + d / 2 * ((j - c)**2 - c**2)))
                * (amplitudes * exp(-a * j) + envelope(j))

        Messages, logs and to_dict() do not hold the envelopes of keyed or fading lines.
        """
        if self._signal is not None:
            signal = self._signal.copy()
        elif is_of_sources(vars(self)):
            raise ValueError(
                "this result lacks the sources' waveforms or the array's positions: use"
                " estimate_doa, on up to 65536 snapshots and without min_freq and max_freq"
            )
        else:
            signal = self._sum_of_lines()
        return signal.real if self.real_input else signal

    def to_dict(self) -> dict[str, Any]:
        """The fields that have a value, under the keys of the blocks' messages."""
        known = {name: getattr(self, name) for name in ("num_tones", "num_channels", *_FIELDS)}
        return {name: value for name, value in known.items() if value is not None}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Result":
        """From to_dict(), parse_message() or a line of JSON. Other keys are left out."""
        fields = complete(fields)
        return cls(**{name: fields[name] for name in _FIELDS if name in fields})

    def __repr__(self) -> str:
        return f"Result: {format_table(self.to_dict())}"

    def _sum_of_lines(self) -> np.ndarray:
        samples = np.arange(self.frame_len)
        times = samples[:, np.newaxis] / self.sample_rate
        duration = (self.frame_len - 1) / self.sample_rate
        mean_freqs = self.frequencies - self.center_freq + self.drift / 2 * (times - duration)
        carriers = np.exp(2j * np.pi * mean_freqs * times)
        signal = (carriers * np.exp(-self.decay * times)) @ self.amplitudes
        for tone, (points, values) in self._envelopes.items():
            for channel, column in enumerate(values.T):
                signal[:, channel] += carriers[:, tone] * np.interp(samples, points, column)
        return signal


_FIELDS = tuple(field.name for field in dataclasses.fields(Result) if field.name[0] != "_")
_WITH_FALLBACK = tuple(field.name for field in FIELDS if field.has_fallback)
