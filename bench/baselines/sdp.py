# SPDX-License-Identifier: GPL-3.0-or-later
"""ANM and SACA written out for CVXOPT's interior-point solver, to check the ADMM versions.

They share no code with them. Each returns the completed signal and the minimum.
Keep N small: the constraint matrices are dense.
"""
from typing import Callable

import cvxopt
import cvxopt.solvers
import numpy as np
import scipy.linalg


def _solve(num_unknowns: int,
           matrices_of: Callable[[np.ndarray], list[np.ndarray]]) -> tuple[np.ndarray, float]:
    """The real unknowns that minimise the total trace of semidefinite matrices, affine in them."""
    def embedded(unknowns: np.ndarray) -> np.ndarray:
        matrices = np.array(matrices_of(unknowns))
        return np.block([[matrices.real, -matrices.imag], [matrices.imag, matrices.real]])

    constants = embedded(np.zeros(num_unknowns))
    slopes = np.stack([embedded(unit) - constants for unit in np.eye(num_unknowns)], axis=-1)
    solution = cvxopt.solvers.sdp(
        cvxopt.matrix(np.einsum("biiv->v", slopes)),
        Gs=[cvxopt.matrix(-slope.reshape(-1, num_unknowns)) for slope in slopes],
        hs=[cvxopt.matrix(constant) for constant in constants],
        options={"show_progress": False, "abstol": 1e-8, "reltol": 1e-8})
    if solution["status"] != "optimal":
        raise RuntimeError(f"CVXOPT ended with status {solution['status']}")
    return np.array(solution["x"]).ravel(), solution["primal objective"]


def _toeplitz(unknowns: np.ndarray) -> np.ndarray:
    """Hermitian, from 2n - 1 real numbers."""
    return scipy.linalg.toeplitz(np.r_[unknowns[0], unknowns[1::2] + 1j * unknowns[2::2]])


def _filled(samples: np.ndarray, mask: np.ndarray, unknowns: np.ndarray) -> np.ndarray:
    signal = samples.copy()
    signal[~mask] = (unknowns[::2] + 1j * unknowns[1::2]).reshape(-1, samples.shape[1])
    return signal


def anm(samples: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, float]:
    frame_len, num_channels = samples.shape
    missing = 2 * samples[~mask].size
    square = num_channels ** 2

    def matrices_of(unknowns: np.ndarray) -> list[np.ndarray]:
        signal = _filled(samples, mask, unknowns[:missing])
        free = unknowns[missing:missing + square].reshape(num_channels, num_channels)
        hermitian = free + free.T + 1j * (free - free.T)
        return [np.block([[_toeplitz(unknowns[missing + square:]), signal],
                          [signal.conj().T, hermitian]])]

    unknowns, minimum = _solve(missing + square + 2 * frame_len - 1, matrices_of)
    return _filled(samples, mask, unknowns[:missing]), minimum


def saca(samples: np.ndarray, mask: np.ndarray) -> tuple[np.ndarray, float]:
    size = (len(mask) + 1) // 2
    missing = 2 * samples[~mask].size

    def matrices_of(unknowns: np.ndarray) -> list[np.ndarray]:
        gram = _toeplitz(unknowns[missing:])
        hankels = [scipy.linalg.hankel(channel[:size], channel[size - 1:])
                   for channel in _filled(samples, mask, unknowns[:missing]).T]
        return [np.block([[gram.conj(), part.conj()], [part, gram]]) for part in hankels]

    unknowns, minimum = _solve(missing + len(mask), matrices_of)
    return _filled(samples, mask, unknowns[:missing]), minimum
