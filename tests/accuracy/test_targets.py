# SPDX-License-Identifier: GPL-3.0-or-later
"""The targets of docs/accuracy.md, on the scenes and trial counts of the benchmark."""
import dataclasses

import pytest

from bench import targets

# Targets that docs/accuracy.md shows as missed, and explains under "Where it loses". The bound
# here is no target: it only keeps the figure from getting worse unnoticed.
KNOWN_MISSES = {
    ("Drifts of 0, 3 and 20 bins, 10 to 40 dB", "`signal()` / CRB"): dict(at_most=2.5),
    ("Phase walk of 0.05 rad, 30 dB", "Error / `freq_std`"): dict(at_most=2),
    ("Phase walk of 0.05 rad, 30 dB", "`steady` right"): dict(at_least=92),
    ("Frequency walk of 0.2 bins, 30 dB", "Within 2 `freq_std`"): dict(at_least=80),
    ("A tone 26 dB down, 8 bins from a phase walk", "`steady` right"): dict(at_least=92),
    ("6 tones 1.5 bins apart, 15 dB", "Right"): dict(at_least=88),
    ("Noise-like signal 50 dB up, masked, L = 2 and 4", "Error / CRB"): dict(at_most=3.5),
    ("QPSK 30 dB up, over the tone, L = 4", "Right"): dict(at_least=40),
    ("`dcf77_3rx`, 2 frames, `random:0.5`, K unknown", "worst of the 5 strongest lines"):
        dict(at_most=2.1),
    ("`mains_400hz.wav`, 20 frames of 16 s", "one line within 0.5 Hz of 50, and no extra line"):
        dict(at_least=65),
    ("Pairs resolved, L = 1, M = 65", "0.02 to 1.5 bins apart"): dict(at_least=49),
    ("Pairs resolved, L = 1, M = 65", "0.02 to 0.1 bins apart"): dict(at_least=None),
    ("Pairs resolved, L = 1, M = 32", "0.02 to 1.5 bins apart"): dict(at_least=44),
    ("Pairs resolved, L = 1, M = 32", "0.02 to 0.1 bins apart"): dict(at_least=None),
    ("Pairs resolved, L = 1, M = 32", "0.14 to 0.3 bins apart"): dict(at_least=47),
    ("`fmcw_8ch`, `random:0.5`, K = 5", "chirps with both lines, once each"): dict(at_least=85),
    ("`vor_audio.wav`, N = 1024, 200 to 5000 Hz", "just the ident, while it is keyed"):
        dict(at_least=90),
}


def assert_met(checks):
    checks = [dataclasses.replace(check, **KNOWN_MISSES.get((check.case, check.figure), {}))
              for check in checks if check.has_target]
    assert checks
    missed = [" | ".join(check.cells()) for check in checks if not check.met]
    assert not missed, "\n".join(missed)


@pytest.mark.parametrize("group", targets.SYNTHETIC)
def test_made_up_scenes(group):
    assert_met(targets.SYNTHETIC[group](1))


@pytest.mark.parametrize("group", targets.COMPARED)
def test_real_signals(group):
    assert_met(targets.COMPARED[group](1, False))


@pytest.mark.parametrize("group", targets.RECORDED)
def test_recordings(group, recordings):
    assert_met(targets.RECORDED[group](recordings))
