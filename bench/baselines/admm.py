# SPDX-License-Identifier: GPL-3.0-or-later
"""ADMM between a structured set and a cone, as a Douglas–Rachford fixed point."""
from typing import Callable

import numpy as np

TOLERANCE = 1e-6
MAX_ITERATIONS = 2000
MEMORY = 10

Step = Callable[[np.ndarray], np.ndarray]


class Anderson:
    """Extrapolates a fixed-point iteration from its last few steps, as SCS does."""

    def __init__(self, size: int) -> None:
        self._image_changes = np.zeros((MEMORY, size))
        self._residual_changes = np.zeros((MEMORY, size))
        self._gram = np.zeros((MEMORY, MEMORY))
        self._previous: tuple[np.ndarray, ...] = ()
        self._count = 0

    def forget(self) -> None:
        self._previous, self._count = (), 0

    def extrapolate(self, image: np.ndarray, residual: np.ndarray) -> np.ndarray:
        previous, self._previous = self._previous, (image, residual)
        if not previous:
            return image
        slot = self._count % MEMORY
        self._count += 1
        used = min(self._count, MEMORY)
        self._image_changes[slot] = image - previous[0]
        self._residual_changes[slot] = residual - previous[1]
        changes, gram = self._residual_changes[:used], self._gram[:used, :used]
        gram[slot] = gram[:, slot] = changes @ changes[slot]
        ridge = (1e-10 * np.trace(gram) + np.finfo(float).tiny) * np.eye(used)
        weights = np.linalg.solve(gram + ridge, changes @ residual)
        return image - weights @ self._image_changes[:used]


def solve(structured_step: Step, cone_step: Step,
          start: np.ndarray) -> tuple[np.ndarray, int, bool]:
    """Returns the structured iterate, the iterations, and whether it converged.

    The two steps' results differ by the root sum of squares of ADMM's primal and scaled
    dual residuals, so one test stops on both.
    """
    anderson = Anderson(start.view(float).size)
    point = plain = start
    last_gap = np.inf
    for iteration in range(1, MAX_ITERATIONS + 1):
        in_cone = cone_step(point)
        structured = structured_step(2 * in_cone - point)
        residual = structured - in_cone
        gap = float(np.linalg.norm(residual))
        if gap <= TOLERANCE * np.linalg.norm(structured):
            return structured, iteration, True
        if gap > last_gap:  # the extrapolation did harm: take the plain step
            anderson.forget()
            point, last_gap = plain, np.inf
            continue
        plain, last_gap = point + residual, gap
        point = anderson.extrapolate(plain.view(float).ravel(), residual.view(float).ravel())
        point = point.view(start.dtype).reshape(start.shape)
    return structured, MAX_ITERATIONS, False
