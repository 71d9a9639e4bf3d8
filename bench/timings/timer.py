# SPDX-License-Identifier: GPL-3.0-or-later
"""Times compiled code from C (bench/timer), on frames that are made and scored here."""
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from typing import Any, Callable, Optional, Sequence

import numpy as np

from bench import bounds
from bench.checks import percent, rms
from bench.report import BUILD
from bench.scenes import Scene, generators, observe, random_mask, random_scene

NUM_TONES = 3
SNR_DB = 20
PASSES = 3
UNIT_FRAMES = 200
UNIT_SAMPLES = 2 ** 20  # of all frames and channels, which limits long frames to a few


@dataclass(frozen=True)
class Timing:
    scenes: Sequence[Scene]
    create_seconds: float
    bytes_allocated: float
    frame_seconds: np.ndarray
    frequencies: list[np.ndarray]

    @property
    def seconds(self) -> float:
        return float(self.frame_seconds.mean())

    def _relative_errors(self) -> np.ndarray:
        return np.array([scene.errors(found) / bounds.deterministic(scene)
                         for scene, found in zip(self.scenes, self.frequencies)])

    def lost_percent(self) -> float:
        return percent(np.abs(self._relative_errors()).max(axis=1) > bounds.LOST_DEVIATIONS)

    def median_error(self) -> float:
        """Of the frames' RMS errors, in CRBs: a baseline's few outliers do not decide it."""
        return float(np.median([rms(errors) for errors in self._relative_errors()]))


def cold_frames(count: int, frame_len: int, num_channels: int, num_observed: int,
                constant_amplitude: bool = False) -> list[Scene]:
    """New tones and new noise in each frame, under one mask, as a block has it."""
    mask = random_mask(next(generators("speed mask", 1)), frame_len, num_observed)
    return [random_scene(rng, mask, num_channels, NUM_TONES, SNR_DB, constant_amplitude)
            for rng in generators("speed", count)]


def stream_frames(count: int, first: Scene) -> list[Scene]:
    """The tones of the first frame go on, in new noise."""
    turn = np.exp(2j * np.pi * first.frequencies * len(first.mask))[:, None]
    return [observe(rng, first.frequencies, first.amplitudes * turn ** index, first.mask,
                    first.noise_power)
            for index, rng in enumerate(generators("speed stream", count))]


def time_frames(scenes: Sequence[Scene], program: str = "superres", /, **options: object) -> Timing:
    """Each frame counts with its least time in several runs of the program.

    That leaves out the machine's interruptions, but not the frames that are slow by nature.
    """
    command = [str(BUILD / "bench" / "timer" / "frame_timer"), program,
               str(max(len(scene.mask) for scene in scenes)), str(scenes[0].samples.shape[1]),
               str(scenes[0].num_tones),
               *(f"{name}={value}".lower() for name, value in options.items())]
    runs = []
    with tempfile.TemporaryFile(buffering=0) as frames:
        for scene in scenes:
            frames.write(np.uint64(len(scene.mask)).tobytes() + scene.mask.tobytes()
                         + scene.samples.T.astype(np.complex64).tobytes())
        for _ in range(PASSES):
            frames.seek(0)
            output = subprocess.check_output(command, stdin=frames, text=True)
            runs.append([np.array(line.split(), float) for line in output.splitlines()])
    seconds = np.min([[line[0] for line in run] for run in runs], axis=0)
    return Timing(scenes, seconds[0], runs[0][0][1], seconds[1:],
                  [line[1:] for line in runs[0][1:]])


def time_stream(frames: np.ndarray, mask: Optional[np.ndarray] = None) -> Timing:
    """Tracks unknown lines through (frames, N, L), real or complex, as the command line does."""
    kept = np.ones(frames.shape[1], bool) if mask is None else mask
    scenes = [Scene(np.empty(0), np.empty((0, frames.shape[2])), kept, frame * kept[:, None], 0)
              for frame in frames]
    return time_frames(scenes, track=True, real_input=np.isrealobj(frames))


def least_seconds(prepare: Callable[[], Callable[[], Any]]) -> float:
    """The processor time, of all threads, of the work that prepare() returns."""
    times = []
    for _ in range(PASSES):
        work = prepare()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(connections: str) -> float:
    """Of a process that runs a flowgraph, `graph`, which this Python code fills."""
    code = f"""
from gnuradio import analog, blocks, gr, superres
graph = gr.top_block()
{connections}
graph.run()
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""
    return float(subprocess.check_output([sys.executable, "-c", code]).split()[-1]) / 1e3


def fft_unit(frame_len: int, num_channels: int) -> float:
    """The seconds of one FFTW transform of a frame on each channel.

    A machine's speed drifts, so measure it right beside what it is the unit of.
    """
    count = min(UNIT_FRAMES, max(2, UNIT_SAMPLES // (frame_len * num_channels)))
    return time_frames(cold_frames(count, frame_len, num_channels, frame_len), "fft").seconds
