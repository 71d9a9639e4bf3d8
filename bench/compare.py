# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run bench compare`: this build beside another, frame by frame on the public recordings."""
import argparse
import math
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Sequence

import numpy as np

from bench.checks import Check, rounded
from bench.comparison import other_build, plot
from bench.comparison.changes import Change, change
from bench.recorded_runs import FRAME_LEN, Cut, Run, cut, recording_paths, run_builds
from bench.report import BUILD, RECORDINGS, RESULTS, Report, markdown_table, say
from bench.spectra import PLAIN_PEAK_DB

FRAMES = 400  # of the usual length; longer frames are fewer
LEAST_FRAMES = 8
PASSES = 2
HEADER = ("Recording", "N", "Frames", "µs per frame", "Speed-up", "Lines per frame", "Gained",
          "Lost", "in a band", "strong", "vanished", "Bands per frame")
LEGEND = f"""\
Pairs read: other build → this build. Gained and lost lines are totals, matched within a bin.
Of the lost, some lie in a band of this build, and some are strong: {PLAIN_PEAK_DB} dB over their \
surroundings in
a windowed FFT. A strong one has vanished if this build has neither a band nor a line there.
"""


@dataclass(frozen=True)
class Comparison:
    frames: Cut
    other: Run
    this: Run
    changes: list[Change]

    @property
    def speed_up(self) -> float:
        return self.other.seconds / self.this.seconds

    def row(self) -> list[str]:
        runs = self.other, self.this

        def per_frame(field: str) -> str:
            return " → ".join(f"{np.mean([len(each[field]) for each in run.estimates]):.2f}"
                              for run in runs)

        times = [" → ".join(rounded(1e6 * run.seconds) for run in runs), rounded(self.speed_up)]
        counts = np.sum([(len(each.gained), len(each.lost), each.in_band.sum(), each.strong.sum(),
                          each.vanished.sum()) for each in self.changes], axis=0)
        return [self.frames.path.name, str(self.frames.frame_len), str(len(self.changes)),
                *(times if self.frames.num_frames > 1 else ["", ""]), per_frame("frequencies"),
                *map(str, counts), per_frame("band_edges")]

    def strong_losses(self) -> Iterator[list[str]]:
        for index, (estimate, each) in enumerate(zip(self.other.estimates, self.changes)):
            for line in np.flatnonzero(each.strong):
                frequency = estimate["center_freq"] + estimate["sample_rate"] * each.lost[line]
                fate = ("merged" if each.merged[line] else
                        "in a band" if each.in_band[line] else "vanished")
                yield [self.frames.path.name, str(index), str(estimate["offset"]),
                       f"{frequency:.10g}", fate]


def _runs(build: Path, frames: Cut, arguments: argparse.Namespace) -> list[Run]:
    flags = ["--no-track"] if arguments.no_track else []
    saved = other_build.SavedRun(build, frames, flags)
    if arguments.reuse and (other := saved.load()):
        return [other, *run_builds([BUILD], frames, arguments.passes, flags)]
    runs = run_builds([build, BUILD], frames, arguments.passes, flags)
    if arguments.reuse:
        saved.save(runs[0])
    return runs


def _compare(build: Path, path: Path, arguments: argparse.Namespace, report: Report) -> Comparison:
    usual = min(FRAMES, max(LEAST_FRAMES, FRAMES * FRAME_LEN // (arguments.frame_len or FRAME_LEN)))
    frames = cut(path, arguments.frame_len,
                 None if arguments.all_frames else arguments.frames or usual)
    other, this = _runs(build, frames, arguments)
    offsets = [[each["offset"] for each in run.estimates] for run in (other, this)]
    if offsets[0] != offsets[1] or not offsets[0]:
        raise ChildProcessError(f"the builds do not report the same frames of {path.name}")
    samples = frames.frames()[np.array(offsets[0]) // frames.hop]
    changes = list(map(change, other.estimates, this.estimates, samples))
    if arguments.plot:
        report.figure(f"compare-{path.stem}", plot.side_by_side(
            f"{path.name}, N = {frames.frame_len}", arguments.other, samples, other.estimates,
            this.estimates, changes))
    return Comparison(frames, other, this, changes)


def _summarise(comparisons: Sequence[Comparison], report: Report) -> None:
    report.text("compare", markdown_table(HEADER, [each.row() for each in comparisons])
                + "\n" + LEGEND)
    losses = [row for each in comparisons for row in each.strong_losses()]
    path = RESULTS / "compare-strong-losses.md"
    path.write_text(markdown_table(("Recording", "Frame", "Offset", "Frequency", "Now"), losses),
                    encoding="utf-8")
    if losses:
        say(f"the strong lost lines are listed in {path}")
    long_enough = [each for each in comparisons if each.frames.num_frames > 1]
    timed = [each for each in long_enough if not math.isnan(each.speed_up)]
    speed_ups = [each.speed_up for each in timed]
    if len(timed) < len(long_enough):
        say("a time was too short to measure, and is left out: use more frames or more passes")
    if timed:
        case = f"Speed-up on {len(timed)} of the recordings"
        least = timed[int(np.argmin(speed_ups))]
        report.checks("compare-speed", [
            Check(case, "geometric mean", float(np.exp(np.mean(np.log(speed_ups)))), at_least=4,
                  unit=" ×"),
            Check(case, f"least, `{least.frames.path.name}`", least.speed_up, at_least=1,
                  unit=" ×")])


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="./run bench compare", epilog=f"Results are saved in {RESULTS}.",
        description="Runs `superres estimate` of this build and of another on the recordings in "
                    "SUPERRES_RECORDINGS, and compares their times, lines and bands.")
    parser.add_argument("other", metavar="OTHER_BUILD",
                        help="another checkout's build folder, or a git revision to build")
    parser.add_argument("names", nargs="*", default=[], metavar="RECORDING",
                        help="only those whose names contain one of these")
    parser.add_argument("--frame-len", type=_count, metavar="N",
                        help="instead of each recording's usual one")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--frames", type=_count, metavar="COUNT",
                        help=f"the most of each recording [{FRAMES}, or fewer long ones]")
    extent.add_argument("--all-frames", action="store_true", help="each recording to its end")
    parser.add_argument("--passes", type=_count, default=PASSES, metavar="COUNT",
                        help=f"runs of each build, of which the fastest counts [{PASSES}]")
    parser.add_argument("--no-track", action="store_true", help="estimate each frame cold")
    parser.add_argument("--plot", action="store_true",
                        help="draw both builds' lines and bands over each spectrogram")
    parser.add_argument("--reuse", action="store_true",
                        help="save the other build's results, or use those saved before; "
                             "the speed-ups then suffer from the machine's drift")
    return parser


def main() -> None:
    parser = _parser()
    arguments = parser.parse_intermixed_args()
    paths = recording_paths()
    if not paths:
        parser.error(f"no recordings are in {RECORDINGS}: set SUPERRES_RECORDINGS")
    for name in arguments.names:
        if not any(name in path.name for path in paths):
            parser.error(f"no recording is named '{name}': choose from "
                         + ", ".join(path.stem for path in paths))
    report = Report(quick=False, page=None)
    comparisons = []
    try:
        build = other_build.find(arguments.other)
        for path in paths:
            if any(name in path.name for name in arguments.names or [""]):
                say(f"comparing {path.name}")
                comparisons.append(_compare(build, path, arguments, report))
    except OSError as error:
        sys.exit(str(error))
    finally:
        if comparisons:
            _summarise(comparisons, report)


if __name__ == "__main__":
    main()
