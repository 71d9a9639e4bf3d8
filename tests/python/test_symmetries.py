# SPDX-License-Identifier: GPL-3.0-or-later
"""What changes nothing about the signals changes nothing about the answer."""
import json
import subprocess
from typing import NamedTuple

import numpy as np
import pytest
from gnuradio import superres

from bench import envelopes, noises
from bench.line_scenes import Case, Layout, Line
from bench.scenes import gaussian, generators, steering, wrap
from bench.targets.mixed import mixed_scene

# In bins. Rounding may end a fit a step sooner, and a band's edges lie on a grid.
LINE_TOLERANCE, EDGE_TOLERANCE = 0.02, 8
# Up to this length, the spectrum's grid moves with the signals.
LONGEST_WITH_MOVING_GRID = 256
# A shift against the grid, or an earlier frame, may tip a marginal decision in so many frames.
MARGINAL_SHARE = 0.15

LAYOUTS = [Layout(256), Layout(500, 3), Layout(1024, 2, "half"), Layout(512, 4, "gap")]
CASES = [
    Case("steady", [[Line(20), Line(0), Line(-8)], [Line(40), Line(5)], []], LAYOUTS),
    Case("close", [[Line(25), Line(22, offset=0.5)],
                   [Line(30), Line(30, offset=0.8), Line(20, offset=2)]], LAYOUTS),
    Case("drifting", [[Line(15, drift=3), Line(10, decay=2)], [Line(20, drift=30)]], LAYOUTS),
    Case("keyed", [[Line(20, envelopes=[envelopes.morse]), Line(5)],
                   [Line(15, envelopes=[envelopes.burst(0.5)])]], LAYOUTS),
    Case("bands", [[Line(10)], [Line(15), Line(5, drift=4)]],
         [Layout(1024), Layout(2000, 3), Layout(256)],
         noises.total(noises.white, noises.neighbour(noises.qpsk, 20, 0.3),
                      noises.stretch(0.12, 0.08, 20)), band=(-0.45, 0)),
]


class Answer(NamedTuple):
    frame_len: int
    frequencies: np.ndarray
    band_edges: np.ndarray

    def moved(self, sign=1, shift=0):
        return Answer(self.frame_len, sign * self.frequencies + shift,
                      sign * self.band_edges[:, ::sign] + shift)

    def agrees_with(self, other, line_tolerance=LINE_TOLERANCE, edge_tolerance=EDGE_TOLERANCE):
        return (are_paired(self.frequencies[:, None], other.frequencies[:, None],
                           line_tolerance / self.frame_len)
                and are_paired(self.bands(), other.bands(), edge_tolerance / self.frame_len))

    def bands(self):
        """The two parts of a band that wraps around are one band."""
        edges = self.band_edges.tolist()
        for low in edges:
            for high in edges:
                if abs(high[1] - low[0] - 1) * self.frame_len < 0.5 and low is not high:
                    rest = [band for band in edges if band is not low and band is not high]
                    return np.array([*rest, [high[0], low[1]]])
        return self.band_edges


def are_paired(first, second, tolerance):
    """Whether each row of one has a row of the other near it, around the circle."""
    near = (abs(wrap(first[:, None] - second[None])) <= tolerance).all(axis=2)
    return len(first) == len(second) and near.any(axis=0).all() and near.any(axis=1).all()


def answer_of(result):
    return Answer(result.frame_len, result.frequencies, result.band_edges)


def answer(samples, mask, **options):
    return answer_of(superres.estimate(samples, mask, **options))


@pytest.fixture(scope="module", params=[*(case.name for case in CASES), "mixed", "radar"])
def frames(request):
    """The samples, the mask and the answer of each."""
    if request.param == "radar":
        path = request.getfixturevalue("recordings") / "fmcw_8ch.sigmf-meta"
        with superres.open_recording(path) as recording:
            inputs = [(chirp, None) for chirp in recording.read().reshape(-1, 128, 8)[::9]]
    else:
        case = {case.name: case for case in CASES}.get(request.param)
        scenes = case.scenes(8) if case else map(mixed_scene, generators("symmetries", 14))
        inputs = [(scene.samples, scene.mask) for scene in scenes]
    return [(samples, mask, answer(samples, mask)) for samples, mask in inputs]


def differing(pairs, *tolerances):
    return {index: pair for index, pair in enumerate(pairs)
            if not pair[0].agrees_with(pair[1], *tolerances)}


def assert_agree(pairs):
    """Rounding may tip one decision: on a faint band, or among ten or more lines."""
    changed = differing(pairs)
    assert len(changed) <= 1, changed
    for one, other in changed.values():
        assert len(other.frequencies) >= 10 or one._replace(
            band_edges=other.band_edges).agrees_with(other)


def test_conjugation_mirrors_the_answer(frames):
    assert_agree((answer(samples.conj(), mask), first.moved(sign=-1))
                 for samples, mask, first in frames)


def test_the_unit_does_not_matter(frames, rng):
    factors = 10 ** rng.uniform(-6, 6, len(frames)) * np.exp(2j * np.pi * rng.random(len(frames)))
    assert_agree((answer(factor * samples, mask), first)
                 for factor, (samples, mask, first) in zip(factors, frames))


def test_the_order_of_the_channels_does_not_matter(frames, rng):
    def reordered(samples):
        order = rng.permutation(samples.shape[1])
        return samples[:, order[::-1] if (np.diff(order) > 0).all() else order]

    assert_agree((answer(reordered(samples), mask), first) for samples, mask, first in frames)


def shifted(frames, bins):
    for offset, (samples, mask, first) in zip(bins, frames):
        shift = offset / len(samples)
        mixer = steering(np.arange(len(samples)), [shift])
        yield answer(samples * mixer, mask), first.moved(shift=shift)


def test_a_shift_moves_the_answer_of_a_short_frame(frames, rng):
    short = [frame for frame in frames if len(frame[0]) <= LONGEST_WITH_MOVING_GRID]
    assert_agree(shifted(short, rng.uniform(0, 100, len(short))))


def test_a_shift_moves_most_answers(frames, rng):
    changed = differing(shifted(frames, rng.uniform(0, 100, len(frames))), 0.1)
    assert len(changed) <= MARGINAL_SHARE * len(frames), changed


def test_threads_do_not_change_the_answer(frames):
    assert not differing((answer(samples, mask, threads=2), first)
                         for samples, mask, first in frames)


def stream(rng, frame_len, num_channels, num_frames):
    """A tone, a close pair, a drifting line, a keyed one, one that comes and goes, and a band."""
    size = frame_len * num_frames, num_channels
    t = np.arange(size[0]) / frame_len
    key = np.concatenate([envelopes.morse(rng, frame_len, 1)[:, 0] for _ in range(num_frames)])
    waves = [
        (-0.41, 1), (-0.3, 10), (-0.3 + 0.6 / frame_len, 8), (-0.2, 4 * np.exp(1j * np.pi * t**2)),
        (-0.05, 5 * key), (0.08, 20 * (t % 7 >= 4)),
    ]
    lines = sum(np.outer(gain * np.exp(2j * np.pi * freq * frame_len * t),
                         np.exp(2j * np.pi * rng.random(num_channels))) for freq, gain in waves)
    return lines + noises.stretch(0.3, 0.1, 20)(rng, *size) + gaussian(rng, *size)


def test_threads_that_share_a_large_frame_do_not_change_the_answer(rng):
    samples = stream(rng, 65536, 4, 1)
    assert not differing([(answer(samples, None, threads=2), answer(samples, None))])


@pytest.fixture(params=["one channel", "three channels", "radar"])
def recording(request, rng, tmp_path):
    """Its path and its frames' length."""
    if request.param == "radar":
        return request.getfixturevalue("recordings") / "fmcw_8ch.sigmf-meta", 128
    np.save(tmp_path / "stream.npy", stream(rng, 512, 1 if "one" in request.param else 3, 40))
    return tmp_path / "stream.npy", 512


def answers_of_the_program(path, frame_len, *flags):
    output = subprocess.check_output(
        ["superres", "estimate", path, "--frame-len", str(frame_len), "--output", "jsonl", *flags],
        timeout=120)
    answers = [answer_of(superres.Result.from_dict(json.loads(line)))
               for line in output.splitlines()]
    assert len(answers) >= 40
    return answers


def test_tracking_changes_only_marginal_frames(recording):
    tracked, alone = (answers_of_the_program(*recording, *flags) for flags in ([], ["--no-track"]))
    changed = differing(zip(tracked, alone, strict=True), 0.1)
    assert len(changed) <= MARGINAL_SHARE * len(alone), changed


def test_the_programs_threads_do_not_change_tracked_lines(recording):
    one, two = (answers_of_the_program(*recording, "--threads", count) for count in "12")
    assert not differing(zip(one, two, strict=True))
