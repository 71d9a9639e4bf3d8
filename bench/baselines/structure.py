# SPDX-License-Identifier: GPL-3.0-or-later
"""Hankel and Toeplitz matrices, n x n from 2n - 1 values, over any leading axes."""
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def hankel(values: np.ndarray) -> np.ndarray:
    return sliding_window_view(values, (values.shape[-1] + 1) // 2, axis=-1)


def toeplitz(values: np.ndarray) -> np.ndarray:
    """The middle value is the main diagonal."""
    return hankel(values)[..., ::-1]


def antidiagonal_counts(size: int) -> np.ndarray:
    return size - np.abs(np.arange(1 - size, size))


def antidiagonal_means(matrices: np.ndarray) -> np.ndarray:
    """The values of the nearest Hankel matrix."""
    *batch, size, _ = matrices.shape
    padded = np.zeros((*batch, size, 2 * size), matrices.dtype)
    padded[..., :size] = matrices
    # Reading the rows one entry shorter shifts row i by i, so anti-diagonals become columns.
    sheared = padded.reshape(*batch, -1)[..., :-size].reshape(*batch, size, -1)
    return sheared.sum(axis=-2) / antidiagonal_counts(size)


def diagonal_means(matrices: np.ndarray) -> np.ndarray:
    """The values of the nearest Toeplitz matrix."""
    return antidiagonal_means(matrices[..., ::-1])


def adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def hermitian_blocks(upper: np.ndarray, corner: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """[[upper, corner^H], [corner, lower]]; the diagonal blocks may be shared by a batch."""
    split = upper.shape[-1]
    size = split + lower.shape[-1]
    whole = np.empty((*corner.shape[:-2], size, size), complex)
    whole[..., :split, :split] = upper
    whole[..., :split, split:] = adjoint(corner)
    whole[..., split:, :split] = corner
    whole[..., split:, split:] = lower
    return whole
