# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run bench`: time against N for both algorithms and both optimisers."""
from bench.report import Report, run_parts, say
from bench.timings import paper


def table(report: Report) -> None:
    say("Time to recover a noiseless frame, with L = K = 3 and M = 0.8 N:")
    paper.tabulate(report, "scaling", paper.OURS)


if __name__ == "__main__":
    run_parts("scaling", None, {"table": table})
