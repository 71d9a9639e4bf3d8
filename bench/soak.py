# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory over a million frames, for each block. Fails if it grows."""
import argparse
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, superres

FRAME_LEN = 32
RATE = 1e6
NUM_READINGS = 10
# After the first reading. The smallest leak, one allocation a frame, would be 32.
MOST_BYTES_A_FRAME = 4


def resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def feed(graph: gr.top_block, block: Any, num_channels: int) -> None:
    """An endless noisy tone, retuned every 64 frames."""
    rng = np.random.default_rng(0)
    length = 128 * FRAME_LEN
    tags = [gr.tag_utils.python_to_tag((item, pmt.intern("rx_freq"), pmt.from_double(item)))
            for item in (0, length // 2)]
    for channel in range(num_channels):
        samples = np.exp(2j * np.pi * (np.arange(length) / 8 + channel / 5))
        samples += 0.03 * (rng.standard_normal(length) + 1j * rng.standard_normal(length))
        graph.connect(blocks.vector_source_c(samples, True, 1, tags), (block, channel))


def stream(graph: gr.top_block, **options: Any) -> Any:
    block = superres.stream_estimator(2, FRAME_LEN, "random:0.75", num_tones=1, **options)
    feed(graph, block, 2)
    return block


def packets(graph: gr.top_block) -> Any:
    subsampler = superres.subsampler(2, FRAME_LEN, "random:0.75")
    block = superres.tagged_estimator(2, FRAME_LEN, num_tones=1)
    feed(graph, subsampler, 2)
    for channel in range(2):
        graph.connect((subsampler, channel), (block, channel))
    return block


def directions(graph: gr.top_block) -> Any:
    block = superres.doa_estimator(4, FRAME_LEN, num_tones=1)
    feed(graph, block, 4)
    return block


PARTS: dict[str, Callable[[gr.top_block], Any]] = {
    "stream": stream,
    "threads": lambda graph: stream(graph, threads=2),
    "live": lambda graph: stream(graph, live=True),
    "packets": packets,
    "doa": directions,
}


def soak(name: str, num_frames: int) -> bool:
    """The messages are built and published, but have no consumer whose queue could grow."""
    graph = gr.top_block()
    block = PARTS[name](graph)
    readings = []
    start = time.monotonic()
    graph.start()
    for reading in range(1, NUM_READINGS + 1):
        while block.frames_estimated() < reading * num_frames / NUM_READINGS:
            time.sleep(0.01)
        readings.append(resident_bytes())
    graph.stop()
    graph.wait()
    growth = max(readings) - readings[0]
    flat = growth <= MOST_BYTES_A_FRAME * num_frames
    print(f"{name:8} {block.frames_estimated():9} {time.monotonic() - start:8.1f} "
          f"{readings[0] / 1024:12.0f} {growth / 1024:11.0f}  {'flat' if flat else 'GROWS'}",
          flush=True)
    return flat


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench soak", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--quick", action="store_true", help="a tenth of the frames")
    arguments = parser.parse_args()
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"no part is named '{name}': choose from {', '.join(PARTS)}")
    print("part        frames  seconds  memory, KiB growth, KiB")
    num_frames = 100_000 if arguments.quick else 1_000_000
    sys.exit(not all([soak(name, num_frames) for name in arguments.parts or PARTS]))


if __name__ == "__main__":
    main()
