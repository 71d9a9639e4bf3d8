# SPDX-License-Identifier: GPL-3.0-or-later
"""The bounds, scenes and scores that the targets are measured with."""
import numpy as np
import pytest

from bench import bounds
from bench.checks import Check
from bench.scenes import generators, paper_scenes, random_mask, random_scene, steering, wrap
from bench.targets.recorded import has_cancelling_pair


@pytest.fixture
def rng():
    return next(generators("yardsticks", 1))


def jacobian(function, point, step=1e-6):
    return np.array([(function(point + delta) - function(point - delta)) / (2 * step)
                     for delta in step * np.eye(len(point))])


@pytest.mark.parametrize("bound", [bounds.deterministic, bounds.constant_amplitude])
def test_one_tone_has_the_textbook_bound(bound, rng):
    scene = random_scene(rng, np.ones(65, bool), 5, 1, snr_db=20, constant_amplitude=True)
    textbook = np.sqrt(6 / (100 * 5 * 65 * (65 ** 2 - 1))) / (2 * np.pi)
    assert bound(scene) == pytest.approx([textbook])


@pytest.mark.parametrize("bound, magnitudes", [(bounds.deterministic, 4),
                                               (bounds.constant_amplitude, 1)])
def test_bounds_equal_a_numerical_fisher_matrix(bound, magnitudes, rng):
    scene = random_scene(rng, random_mask(rng, 33, 16), 4, 3, 20, True, pair_bins=0.4)

    def mean(unknowns):
        amplitudes = unknowns[15:].reshape(3, -1) * np.exp(1j * unknowns[3:15].reshape(3, 4))
        return (steering(np.flatnonzero(scene.mask), unknowns[:3]) @ amplitudes).ravel()

    slopes = jacobian(mean, np.r_[scene.frequencies, np.angle(scene.amplitudes).ravel(),
                                  np.abs(scene.amplitudes[:, :magnitudes]).ravel()])
    fisher = 2 / scene.noise_power * (slopes.conj() @ slopes.T).real
    assert bound(scene) == pytest.approx(np.sqrt(np.diag(np.linalg.inv(fisher))[:3]), rel=1e-5)


def test_the_stochastic_bound_equals_a_numerical_fisher_matrix():
    positions, truth = np.array([0, 1, 2, 4, 7]), np.array([0.02, 0.09, 1, 2, 0.3, 0.5, 0.4])

    def sources(unknowns):
        cross = unknowns[4] + 1j * unknowns[5]
        return np.array([[unknowns[2], cross], [cross.conjugate(), unknowns[3]]])

    def covariance(unknowns):
        columns = steering(positions, unknowns[:2])
        return columns @ sources(unknowns) @ columns.conj().T + unknowns[6] * np.eye(5)

    slopes = np.linalg.inv(covariance(truth)) @ jacobian(covariance, truth)
    fisher = 100 * np.einsum("aij,bji->ab", slopes, slopes).real
    assert bounds.stochastic(positions, truth[:2], sources(truth), truth[6], 100) == pytest.approx(
        np.sqrt(np.diag(np.linalg.inv(fisher))[:2]), rel=1e-5)


def test_scenes_are_as_described(rng):
    for scene in paper_scenes(30, 30, 20):
        ordered = np.sort(scene.frequencies)
        assert np.diff(ordered, append=ordered[0] + 1).min() >= 1.5 / 65
        assert scene.mask.sum() == 30 and not scene.samples[~scene.mask].any()
    scene = random_scene(rng, np.ones(65, bool), 5, 3, (60, 10, 0), pair_bins=0.3)
    assert wrap(scene.frequencies[1] - scene.frequencies[0]) == pytest.approx(0.3 / 65)
    assert np.mean(np.abs(scene.amplitudes) ** 2, axis=1) == pytest.approx([1e6, 10, 1])


def test_errors_pair_across_the_band_edge_and_mark_missing_tones():
    scene = next(paper_scenes(30, 3, 1))
    assert scene.errors(scene.frequencies[:0:-1] + 1.001) == pytest.approx([np.inf, 1e-3, 1e-3])


@pytest.mark.parametrize("bins, cancels", [(0.05, True), (0.3, False)])
def test_cancelling_pairs_are_recognised(bins, cancels):
    antiphase = np.array([[1], [-np.exp(-1j * np.pi * bins)]])
    assert has_cancelling_pair(np.array([0, bins / 128]), antiphase, 128) == cancels


@pytest.mark.parametrize("value, met", [(91, False), (95, True), (99, False), (np.nan, False)])
def test_a_check_can_fail(value, met):
    assert Check("case", "figure", value, 92, 98).met == met
