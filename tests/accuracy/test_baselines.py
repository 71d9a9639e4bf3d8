# SPDX-License-Identifier: GPL-3.0-or-later
"""A comparison means nothing unless the baselines are right."""
import numpy as np
import pytest

from bench import bounds
from bench.baseline_cache import BaselineCache
from bench.baselines import classical, completion, sdp
from bench.checks import rms
from bench.scenes import generators, paper_scenes, random_scene


@pytest.mark.parametrize("method", ["anm", "saca"])
@pytest.mark.parametrize("num_observed, num_tones, recoverable",
                         [(12, 2, True), (9, 9, False), (6, 7, False)])
def test_admm_agrees_with_an_interior_point_solver(method, num_observed, num_tones, recoverable):
    """Where the truth is not the minimiser, that may not be unique: the minima are compared."""
    for scene in paper_scenes(num_observed, num_tones, 3, method == "saca", 17, 3):
        reference, minimum = getattr(sdp, method)(scene.samples, scene.mask)
        signal = getattr(completion, method)(scene.samples, scene.mask).signal
        assert scene.is_recovered_by(reference) == scene.is_recovered_by(signal) == recoverable
        assert signal[scene.mask] == pytest.approx(scene.samples[scene.mask])
        _, reached = getattr(sdp, method)(signal, np.ones_like(scene.mask))
        assert reached == pytest.approx(minimum, rel=1e-4)


@pytest.mark.parametrize("method", ["ANM", "SACA", "StruMER"])
def test_an_easy_transition_cell_is_recovered_and_cached(method, tmp_path, monkeypatch):
    path = tmp_path / "cache.json"
    expected = {"recovered": 2, "cut_short": 0}
    assert BaselineCache(path).cell(method, 30, 6, 2) == expected
    monkeypatch.delattr(completion, method.lower())
    assert BaselineCache(path).cell(method, 30, 6, 2) == expected


@pytest.mark.parametrize("method, num_tones, limit", [
    (classical.esprit, 4, 1.3), (classical.root_music, 4, 1.3), (classical.fft_peaks, 1, 1.15)])
def test_classical_methods_are_near_the_bound_where_they_should_be(method, num_tones, limit):
    scenes = [random_scene(rng, np.ones(65, bool), 5, num_tones, 20)
              for rng in generators("classical", 400 // num_tones)]
    assert 0.85 < rms([scene.errors(method(scene.samples, num_tones)) / bounds.deterministic(scene)
                       for scene in scenes]) < limit
