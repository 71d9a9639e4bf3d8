# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run bench speed`: everything in docs/performance.md."""
import os
import platform
import re
from functools import partial
from pathlib import Path
from typing import Callable, Iterable, Iterator

from gnuradio import gr

from bench.checks import Check
from bench.report import Report, run_parts, say
from bench.timings import flowgraphs, frames, paper, real_signals, recordings, sizes, zoom
from bench.timings import arrays, busy, tone_filter

Group = Callable[[float], Iterator[Check]]  # from the share of the frames to use

GROUPS: dict[str, Group] = {
    "busy": busy.all_rows,
    "units": frames.fft_units,
    "unsteady": real_signals.unsteady_lines,
    "recordings": recordings.command_line,
    "frame-costs": recordings.frame_costs,
    "small": frames.small_frames,
    "second-opinion": frames.second_opinion,
    "band": real_signals.band_of_interest,
    "zoom": zoom.long_frames,
    "objective": frames.objective,
    "optimisers": frames.optimisers,
    "paper": paper.leads,
    "peers": frames.peers,
    "flowgraph": flowgraphs.throughput,
    "phase-noise": flowgraphs.phase_noise,
    "filter": tone_filter.throughput,
    "directions": arrays.against_root_music,
    "channel": arrays.one_channel,
    "stream-threads": flowgraphs.threads,
    "frame-threads": sizes.threads,
    "growth": sizes.growth,
    "signal-growth": real_signals.growth,
    "planning": sizes.planning,
    "longest": sizes.longest_frame,
    "time-limit": sizes.time_limit,
}
# Parts of the slower groups, to run alone.
SUBGROUPS: dict[str, Group] = {
    "busy-1": partial(busy.frames, 1),
    "busy-5": partial(busy.frames, 5),
    "busy-flowgraph": busy.flowgraph,
    "idle": recordings.idle_band,
    "worst-frames": recordings.worst_frames,
}
# Rows that matter to those who work on the core. The page has the others.
DETAILS = ("small", "second-opinion", "band", "objective", "optimisers", "paper", "signal-growth",
           "planning")


def machine() -> str:
    processor = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^model name\s*: (.*)", processor, re.MULTILINE)
    vectors = [name for flag, name in (("avx2", "AVX2"), ("avx512f", "AVX-512"), ("asimd", "NEON"))
               if flag in processor.split()]
    facts = [model[1] if model else platform.machine(), f"{os.cpu_count()} cores", *vectors,
             platform.freedesktop_os_release()["PRETTY_NAME"], f"GNU Radio {gr.version()}"]
    return f"Measured on: {', '.join(facts)}; load average {os.getloadavg()[0]:.1f} at the start.\n"


def measure(group: str, report: Report) -> list[Check]:
    return list((GROUPS | SUBGROUPS)[group](report.share))


def show_group(group: str, report: Report) -> None:
    report.checks(f"speed-{group}", measure(group, report))


def measure_all(groups: Iterable[str], report: Report) -> list[Check]:
    checks = []
    for group in groups:
        say(f"timing {group}")
        checks += measure(group, report)
    return checks


def targets(report: Report) -> None:
    report.text("machine", machine())
    report.checks("speed", measure_all((group for group in GROUPS if group not in DETAILS), report))


def details(report: Report) -> None:
    Report(report.quick, None).checks("speed-details", measure_all(DETAILS, report))


if __name__ == "__main__":
    run_parts("speed", "performance.md",
              {"targets": targets, "details": details, "plot": paper.time_against_n},
              GROUPS | SUBGROUPS, show_group)
