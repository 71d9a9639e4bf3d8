# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: ./run bench [NAME] [PART ...] [--quick] [--docs]

  scaling    time against N for both algorithms and both optimisers (the default)
  accuracy   the accuracy targets, phase transitions, and error and resolution curves
  speed      the speed targets, and time against N beside the baselines
  soak       memory over a million frames
  compare    time, lines and bands beside another build's, on the recordings

`./run bench NAME --help` lists a benchmark's parts.
"""
import importlib
import os
import runpy
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
NAMES = ("scaling", "accuracy", "speed", "soak", "compare")


def load_numpy_with_one_thread() -> None:
    """The baselines get one thread, as the estimator does, which must not see the setting."""
    if "OPENBLAS_NUM_THREADS" not in os.environ:
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        importlib.import_module("numpy")
        del os.environ["OPENBLAS_NUM_THREADS"]


def main(arguments: list[str]) -> None:
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return
    name = arguments.pop(0) if arguments and not arguments[0].startswith("-") else NAMES[0]
    if name not in NAMES:
        sys.exit(f"no benchmark is named '{name}': choose from {', '.join(NAMES)}")
    load_numpy_with_one_thread()
    sys.path[0] = str(FOLDER.parent)
    sys.argv[1:] = arguments
    runpy.run_module(f"bench.{name}", run_name="__main__")


if __name__ == "__main__":
    main(sys.argv[1:])
