# SPDX-License-Identifier: GPL-3.0-or-later
"""ANM, SACA and StruMER: each completes samples (N, L) that are known where mask (N,) is true.

SACA and StruMER need an odd N. `step` is the inverse of ADMM's penalty, on data of unit power.
Its defaults did best in a sweep over hard scenes, near the phase transition.
"""
from typing import NamedTuple

import numpy as np
import scipy.linalg

from bench.baselines import admm
from bench.baselines.structure import (adjoint, antidiagonal_counts, antidiagonal_means,
                                       diagonal_means, hankel, hermitian_blocks, toeplitz)


class Completion(NamedTuple):
    signal: np.ndarray  # (N, L)
    iterations: int
    converged: bool


def _unit_power(samples: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, float]:
    """The observed samples as (L, M), and what they were divided by."""
    scale = float(np.sqrt(np.mean(np.abs(samples[mask]) ** 2)))
    return samples[mask].T / scale, scale


def _positive_part(values: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    rank = int((values > 0).sum(axis=-1).max())
    kept = vectors[..., values.shape[-1] - rank:]
    return (kept * values[..., None, values.shape[-1] - rank:].clip(0)) @ adjoint(kept)


def _nearest_semidefinite(matrices: np.ndarray) -> np.ndarray:
    return _positive_part(*np.linalg.eigh(matrices))


def anm(samples: np.ndarray, mask: np.ndarray, step: float = 0.04) -> Completion:
    """Minimises tr T + tr W subject to [[T, X], [X^H, W]] >= 0, with T Toeplitz.

    Any other weights on the two traces give the same X; equal ones condition ADMM best.
    """
    data, scale = _unit_power(samples, mask)
    size = len(mask)
    shift = step * np.sqrt(data.size) * np.eye(size + len(data))

    def structured_step(matrix: np.ndarray) -> np.ndarray:
        matrix = matrix - shift
        corner = matrix[size:, :size]
        corner[:, mask] = data.conj()
        return hermitian_blocks(toeplitz(diagonal_means(matrix[:size, :size])), corner,
                                matrix[size:, size:])

    matrix, iterations, converged = admm.solve(
        structured_step, _nearest_semidefinite, np.zeros(shift.shape, complex))
    return Completion(scale * matrix[:size, size:], iterations, converged)


def real_form(gram: np.ndarray, corner: np.ndarray) -> np.ndarray:
    """A real matrix that is unitarily similar to [[conj T, conj H], [H, T]]."""
    total, difference = gram + corner, gram - corner
    return np.block([[total.real, -difference.imag], [total.imag, difference.real]])


def _from_real_form(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    size = matrices.shape[-1] // 2
    total = matrices[:, :size, :size] + 1j * matrices[:, size:, :size]
    difference = matrices[:, size:, size:] - 1j * matrices[:, :size, size:]
    return (total + difference) / 2, (total - difference) / 2


def saca(samples: np.ndarray, mask: np.ndarray, step: float = 0.1) -> Completion:
    """Minimises tr T subject to [[conj T, conj H x], [H x, T]] >= 0 for each channel x.

    arXiv:2401.01161. The real form halves the cost of the eigendecompositions.
    """
    data, scale = _unit_power(samples, mask)
    size = (len(mask) + 1) // 2
    shift = step * np.sqrt(data.shape[1]) * np.eye(size)

    def structured_step(matrices: np.ndarray) -> np.ndarray:
        grams, corners = _from_real_form(matrices)
        signal = antidiagonal_means(corners)
        signal[:, mask] = data
        return real_form(toeplitz(diagonal_means(grams.mean(axis=0) - shift)), hankel(signal))

    matrices, iterations, converged = admm.solve(
        structured_step, _nearest_semidefinite, np.zeros((len(data), 2 * size, 2 * size)))
    signal = antidiagonal_means(_from_real_form(matrices)[1])
    return Completion(scale * signal.T, iterations, converged)


def strumer(samples: np.ndarray, mask: np.ndarray, num_tones: int, step: float = 100) -> Completion:
    """Least squares subject to [[conj T_l, conj H x_l], [H x_l, mean T_l]] >= 0 of rank K.

    arXiv:2307.07802.
    """
    data, scale = _unit_power(samples, mask)
    size = (len(mask) + 1) // 2
    trust = 1 / (1 + antidiagonal_counts(size)[mask] / step)

    def structured_step(matrices: np.ndarray) -> np.ndarray:
        signal = antidiagonal_means(matrices[:, size:, :size])
        signal[:, mask] += trust * (data - signal[:, mask])
        own = diagonal_means(matrices[:, :size, :size]).conj()
        shared = (own.mean(axis=0) + diagonal_means(matrices[:, size:, size:].mean(axis=0))) / 2
        own += shared - own.mean(axis=0)
        return hermitian_blocks(toeplitz(own.conj()), hankel(signal), toeplitz(shared))

    def cone_step(matrices: np.ndarray) -> np.ndarray:
        if 8 * num_tones > size:  # LAPACK finds all eigenvectors faster than many
            values, vectors = np.linalg.eigh(matrices)
            return _positive_part(values[:, -num_tones:], vectors[..., -num_tones:])
        top = [2 * size - num_tones, 2 * size - 1]
        return np.array([
            _positive_part(*scipy.linalg.eigh(matrix, subset_by_index=top, check_finite=False))
            for matrix in matrices])

    matrices, iterations, converged = admm.solve(
        structured_step, cone_step, np.zeros((len(data), 2 * size, 2 * size), complex))
    return Completion(scale * antidiagonal_means(matrices[:, size:, :size]).T, iterations,
                      converged)
