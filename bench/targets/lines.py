# SPDX-License-Identifier: GPL-3.0-or-later
"""One transmitter is one line, however it drifts, decays, is keyed, fades or wanders."""
from dataclasses import replace
from typing import Iterator, Sequence

from bench import envelopes
from bench.baselines import harminv
from bench.checks import Check
from bench.line_scenes import Case, Layout, Line
from bench.scores import COVERAGE, FFT, HARMINV, OVER_ERROR_BAR, TOLERANCE_BINS, Score

TRIALS = 120
LAYOUTS = (Layout(128), Layout(256, 4), Layout(1024), Layout(1024, 4, "half"),
           Layout(1000, 2, "gap"), Layout(1024, real=True))
DIP, BURST = envelopes.dip(0.1, 0.15), envelopes.burst(0.4)

# A phase walk of s radians per frame moves the best estimate by 0.17 s bins, RMS.
WALK_TOLERANCE = 0.7


def _exact(case: Case, trials: float, compare: bool,
           baselines: Sequence[str] = (FFT,)) -> Iterator[Check]:
    """Lines that a few parameters describe must be at their bounds."""
    score = Score(case.name, case.scenes(trials))
    yield from score.found(95, baselines if compare else ())
    yield from score.over_bound(1.25)
    yield from score.error_bars(88, 0.7, 1.4)
    yield from score.steadiness(95)
    yield from score.signal(1.5, 0.5)


def _unsteady(case: Case, trials: float, compare: bool,
              tolerance_bins: float = TOLERANCE_BINS, error_over_bar: tuple[float, ...] = (0.33,),
              num_tones: int = 0) -> Iterator[Check]:
    score = Score(case.name, case.scenes(trials), tolerance_bins, num_tones=num_tones)
    yield from score.found(90, [FFT] if compare else ())
    yield from score.over_bound(1.35, ["frequencies"])  # in the few scenes without an envelope
    yield from score.error_bars(85, *error_over_bar)
    yield from score.steadiness(95)
    yield from score.signal(1.5, 0.5)


def _case(name: str, *lines: Line, layouts: Sequence[Layout] = LAYOUTS) -> Case:
    return Case(name, [lines], layouts)


def drifting(share: float, compare: bool) -> Iterator[Check]:
    for case in (
        _case("Drift of 0.3 bins, 25 dB", Line(25, drift=0.3)),
        *(_case(f"Drift of {bins} bins, 10 dB", Line(10, drift=bins)) for bins in (2, 12, 64)),
        _case("Drift of 30 bins, 0 dB", Line(0, drift=30)),
        _case("Drifts of 0, 3 and 20 bins, 10 to 40 dB", Line(10), Line(40, 3), Line(20, 20)),
    ):
        yield from _exact(case, TRIALS * share, compare)


def decaying(share: float, compare: bool) -> Iterator[Check]:
    for case in (
        *(_case(f"Decay of {nepers} Np, 30 dB", Line(30, decay=nepers)) for nepers in (0.1, 1, 5)),
        _case("Growth of 2 Np, from 5 dB", Line(5, decay=-2)),
        _case("Decay of 2 Np and drift of 8 bins, 20 dB", Line(20, 8, 2)),
    ):
        yield from _exact(case, TRIALS * share, compare)
    modes = [Line(40, decay=2 + 10 * mode / 9) for mode in range(10)]
    for name, lines, trials in (("One mode of 3 Np, 30 dB", [Line(30, decay=3)], TRIALS),
                                ("Ten modes of 2 to 12 Np, 40 dB", modes, TRIALS / 2)):
        # harminv takes neither masks nor several channels.
        case = Case(f"{name}, N = 512, L = 1", [lines], [Layout(512)], band=harminv.BAND)
        yield from _exact(case, trials * share, compare, (FFT, HARMINV))


def keyed(share: float, compare: bool) -> Iterator[Check]:
    for name, snr_db, envelope in (
        ("A dip to 15% for a tenth of the frame", 15, DIP),
        ("A burst of 40% of the frame", 15, BURST),
        ("The same burst", 40, BURST),
        ("An onset or an end", 15, envelopes.onset),
        ("Morse with soft edges", 20, envelopes.morse),
        ("Three bursts", 15, envelopes.bursts),
        ("A jump of the phase", 25, envelopes.phase_jump),
    ):
        yield from _unsteady(_case(f"{name}, {snr_db} dB", Line(snr_db, envelopes=[envelope])),
                             TRIALS * share, compare)
    # A long gap could hide it whole.
    short = _case("A burst of 10% of the frame, 35 dB", Line(35, envelopes=[envelopes.burst(0.1)]),
                  layouts=[layout for layout in LAYOUTS if layout.mask != "gap"])
    yield from _unsteady(short, TRIALS * share, compare, 0.3)


def fading(share: float, compare: bool) -> Iterator[Check]:
    several = (Layout(256, 2), Layout(512, 8), Layout(1024, 4, "half"), Layout(1000, 3, "gap"))
    for name, envelope, layouts, tolerance_bins in (
        ("Fading by 3 dB", envelopes.fading(3), LAYOUTS, TOLERANCE_BINS),
        ("Fading by 3 dB, each channel its own", envelopes.fading(3, True), several,
         TOLERANCE_BINS),
        ("Rician fading, scatter 10 dB down", envelopes.scatter(-10), several, 0.3),
    ):
        case = _case(f"{name}, 25 dB", Line(25, envelopes=[envelope]), layouts=layouts)
        yield from _unsteady(case, TRIALS * share, compare, tolerance_bins)
    # Two or three close tones can make these, so they have no targets.
    for name, envelope in (("An even ramp", envelopes.ramp),
                           ("Slow Rayleigh fading", envelopes.rayleigh)):
        case = _case(f"{name}, 25 dB", Line(25, envelopes=[envelope]))
        yield from Score(case.name, case.scenes(TRIALS * share), 1).found(
            None, [FFT] if compare else ())


def neighbouring(share: float, compare: bool) -> Iterator[Check]:
    """Each line's skirt lies under the other."""
    kinds = (BURST, DIP, envelopes.morse, envelopes.fading(3), envelopes.phase_walk(0.3))
    for bins in (10, 25):
        pairs = [(Line(20, envelopes=[first]), Line(17, envelopes=[second], offset=bins))
                 for first in kinds for second in kinds]
        case = Case(f"Two keyed, fading or wandering lines, {bins} bins apart", pairs,
                    (Layout(1024), Layout(512, 4), Layout(1024, 4, "half")))
        score = Score(case.name, case.scenes(150 * share), 0.3)
        yield from score.found(90, [FFT] if compare else ())


def wandering(share: float, compare: bool) -> Iterator[Check]:
    for radians in (0.01, 0.05, 0.3, 1):
        case = _case(f"Phase walk of {radians} rad, 30 dB",
                     Line(30, envelopes=[envelopes.phase_walk(radians)]))
        for check in _unsteady(case, 2 * TRIALS * share, compare,
                               max(TOLERANCE_BINS, WALK_TOLERANCE * radians), (0.6, 1.6)):
            # One frame cannot show so slight a walk, so its error bars have no target.
            unseen = radians == 0.01 and check.figure in (COVERAGE, OVER_ERROR_BAR)
            yield replace(check, at_least=None, at_most=None) if unseen else check
    for bins in (0.2, 1):
        case = _case(f"Frequency walk of {bins} bins, 30 dB",
                     Line(30, envelopes=[envelopes.frequency_walk(bins)]))
        yield from _unsteady(case, 2 * TRIALS * share, compare, bins)


def combined(share: float, compare: bool) -> Iterator[Check]:
    walk = envelopes.phase_walk(0.1)
    for case in (
        _case("Drift of 10 bins and a phase walk, 25 dB", Line(25, 10, envelopes=[walk])),
        _case("Drift of 10 bins and fading, 20 dB", Line(20, 10, envelopes=[envelopes.fading(3)])),
        _case("Drift of 5 bins and a dip, 20 dB", Line(20, 5, envelopes=[DIP])),
        _case("Morse and a phase walk, 25 dB", Line(25, envelopes=[envelopes.morse, walk])),
        _case("Three lines: drift, dip, phase walk", Line(15, 6), Line(20, envelopes=[DIP]),
              Line(30, envelopes=[walk])),
        _case("A tone 26 dB down, 8 bins from a phase walk", Line(30, envelopes=[walk]),
              Line(4, offset=8)),
        _case("A tone 20 dB down, 12 bins from a dip", Line(25, envelopes=[DIP]),
              Line(5, offset=-12)),
        _case("A tone 30 dB down, 10 bins from a drift of 6", Line(35, 6), Line(5, offset=10)),
    ):
        yield from _unsteady(case, TRIALS * share, compare, 0.15)


def steady(share: float, compare: bool) -> Iterator[Check]:
    """What a line with an envelope must not swallow."""
    for case in (
        _case("One steady tone, 10 dB", Line(10)),
        _case("Equal tones 0.3 bins apart, 35 dB", Line(35), Line(35, offset=0.3)),
        _case("A tone 10 dB down at 0.5 bins, 30 dB", Line(30), Line(20, offset=0.5)),
        _case("A tone 30 dB down at 3 bins, 30 dB", Line(30), Line(0, offset=-3)),
        _case("Sidebands 20 dB down at 5 bins, 20 dB", Line(20), Line(0, offset=-5),
              Line(0, offset=5)),
    ):
        yield from _exact(case, TRIALS * share, compare)
    for count, bins in ((3, 1), (4, 1.5), (6, 1.5)):
        cluster = [Line(15, offset=bins * tone or None) for tone in range(count)]
        case = _case(f"{count} tones {bins} bins apart, 15 dB", *cluster)
        score = Score(case.name, case.scenes(TRIALS * share))
        yield from score.found(95, [FFT] if compare else ())
        yield from score.steadiness(95)


EVERY_KIND = (
    Line(15), Line(15, drift=3), Line(15, drift=40), Line(25, decay=2),
    Line(15, envelopes=[DIP]), Line(20, envelopes=[envelopes.morse]),
    Line(25, envelopes=[envelopes.fading(3)]), Line(25, envelopes=[envelopes.phase_walk(0.1)]),
)


def layouts(share: float, compare: bool) -> Iterator[Check]:
    """Every kind of line in turn, so that no size or mask hides among the others."""
    for layout in (Layout(128), Layout(509, 3), Layout(8192), Layout(256, 32),
                   Layout(1024, 1, "half"), Layout(2048, 2, "quarter"), Layout(1024, 1, "gap"),
                   Layout(512, 3, "half", real=True)):
        case = Case(f"Every kind, {layout}", [[line] for line in EVERY_KIND], [layout])
        yield from _unsteady(case, TRIALS * share, compare)
    pairs = list(zip(EVERY_KIND, EVERY_KIND[3:] + EVERY_KIND[:3]))
    yield from _unsteady(Case("Two of every kind, `num_tones` 2", pairs, LAYOUTS),
                         2 * TRIALS * share, compare, num_tones=2)
