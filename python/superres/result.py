# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame's estimate."""
import dataclasses
from typing import Any, Mapping, Optional

import numpy as np

from .tables import format_table


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The K tones of a frame, in ascending frequency, in the model

        x[j, l] = sum over k of amplitudes[k, l] * exp(2j * pi * f[k] * j) + noise

    with frequencies = center_freq + f * sample_rate. Real input is its real part.
    """

    frequencies: np.ndarray  # (K,), Hz
    freq_std: np.ndarray  # (K,), Hz: one standard deviation
    amplitudes: np.ndarray  # (K, L), complex, at the frame's first sample
    snr_db: np.ndarray  # (K,), per sample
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
    angles: Optional[np.ndarray] = None  # (K,), degrees from broadside; arrays only
    angle_std: Optional[np.ndarray] = None
    offset: Optional[int] = None  # of the first sample, in a stream or a recording
    rx_time: Optional[tuple[int, float]] = None  # whole seconds and their fraction
    _signal: Optional[np.ndarray] = None  # kept only when the fields above do not give it

    @property
    def num_tones(self) -> int:
        return len(self.frequencies)

    @property
    def num_channels(self) -> int:
        return self.amplitudes.shape[1]

    def signal(self) -> np.ndarray:
        """The completed, denoised frame: (N, L), or (snapshots, elements) for an array."""
        if self._signal is not None:
            signal = self._signal.copy()
        elif self.angles is not None:
            raise ValueError("this result lacks the array's positions: use estimate_doa")
        else:
            cycles = (self.frequencies - self.center_freq) / self.sample_rate
            signal = np.exp(2j * np.pi * np.outer(range(self.frame_len), cycles)) @ self.amplitudes
        return signal.real if self.real_input else signal

    def to_dict(self) -> dict[str, Any]:
        """The fields that have a value, under the keys of the blocks' messages."""
        known = {name: getattr(self, name) for name in ("num_tones", "num_channels", *_FIELDS)}
        return {name: value for name, value in known.items() if value is not None}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Result":
        """From to_dict() or parse_message(). Keys that are not fields are left out."""
        return cls(**{name: fields[name] for name in _FIELDS if name in fields})

    def __repr__(self) -> str:
        return f"Result: {format_table(self.to_dict())}"


_FIELDS = tuple(field.name for field in dataclasses.fields(Result) if field.name != "_signal")
