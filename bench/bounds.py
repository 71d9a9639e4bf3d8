# SPDX-License-Identifier: GPL-3.0-or-later
"""Cramér–Rao bounds, each as one standard deviation a tone, in cycles per sample."""
import numpy as np

from bench.scenes import Scene, steering


def _columns_and_slopes(times: np.ndarray,
                        frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    columns = steering(times, frequencies)
    return columns, 2j * np.pi * times[:, None] * columns


def _projected_gram(columns: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """D^H P D, where P projects away from the columns."""
    basis = np.linalg.qr(columns)[0]
    rest = slopes - basis @ (basis.conj().T @ slopes)
    return rest.conj().T @ rest


def _deviations(information: np.ndarray, noise_power: float) -> np.ndarray:
    return np.sqrt(noise_power / 2 * np.diag(np.linalg.inv(information.real)))


def deterministic(scene: Scene) -> np.ndarray:
    """Every complex amplitude is an unknown."""
    gram = _projected_gram(*_columns_and_slopes(np.flatnonzero(scene.mask), scene.frequencies))
    return _deviations(gram * (scene.amplitudes.conj() @ scene.amplitudes.T), scene.noise_power)


def constant_amplitude(scene: Scene) -> np.ndarray:
    """The unknowns are a frequency and a magnitude a tone, and a phase a tone and channel."""
    columns, slopes = _columns_and_slopes(np.flatnonzero(scene.mask), scene.frequencies)
    amplitudes = scene.amplitudes
    size = len(columns) * amplitudes.shape[1]
    by_frequency = np.einsum("jk,kl->jlk", slopes, amplitudes)
    by_log_magnitude = np.einsum("jk,kl->jlk", columns, amplitudes)
    by_phase = np.einsum("jlk,lq->jlkq", 1j * by_log_magnitude, np.eye(amplitudes.shape[1]))
    jacobian = np.hstack([part.reshape(size, -1)
                          for part in (by_frequency, by_log_magnitude, by_phase)])
    return _deviations(jacobian.conj().T @ jacobian, scene.noise_power)[:scene.num_tones]


def stochastic(positions: np.ndarray, frequencies: np.ndarray, source_covariance: np.ndarray,
               noise_power: float, num_snapshots: int) -> np.ndarray:
    """Gaussian sources whose covariance, like the noise power, is unknown."""
    columns, slopes = _columns_and_slopes(positions, frequencies)
    mixed = columns @ source_covariance
    covariance = mixed @ columns.conj().T + noise_power * np.eye(len(positions))
    weights = mixed.conj().T @ np.linalg.solve(covariance, mixed)
    return _deviations(num_snapshots * _projected_gram(columns, slopes) * weights.T, noise_power)
