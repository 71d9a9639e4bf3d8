# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates for a whole recording, in one process or spread over an executor."""
import dataclasses
import itertools
import os
import warnings
from concurrent.futures import Executor
from typing import Any, Iterable, Iterator, Optional

import numpy as np

from ._arguments import as_size
from .estimator import Estimator
from .masks import MaskLike
from .recording import (
    Frame, Frames, Paths, Recording, RecordingWarning, as_paths, open_recording
)
from .result import Result

_RECORDING_OPTIONS = (
    "format", "channels", "num_channels", "real_input", "sample_rate", "center_freq"
)
_DEFAULT_NUM_TASKS = 128
_MIN_FRAMES_PER_TASK = 8


@dataclasses.dataclass
class _Outcome:
    results: list[Result] = dataclasses.field(default_factory=list)
    failures: dict[int, str] = dataclasses.field(default_factory=dict)  # by offset


@dataclasses.dataclass(frozen=True)
class _Job:
    """All that a worker needs, beside the files themselves."""

    paths: list[str]
    recording_options: dict[str, Any]
    estimator_options: dict[str, Any]
    mask: np.ndarray
    hop: int
    end: Optional[int]


def estimate_file(
    paths: Paths,
    frame_len: Optional[int] = None,
    mask: MaskLike = "all",
    hop: int = 0,
    *,
    start: int = 0,
    count: Optional[int] = None,
    executor: Optional[Executor] = None,
    frames_per_task: Optional[int] = None,
    **options: Any,
) -> list[Result]:
    """One Result a frame, in order, each with its `offset`.

    frame_len, mask, hop, start, count: as for Recording.frames.
    options: those of open_recording and of estimate.
    executor: any concurrent.futures executor, such as a Dask client's get_executor(). Each
        task opens the files itself, so they must have the same paths on every worker.
    frames_per_task: by default, enough for about 128 tasks.

    Frames that gaps leave too few samples are skipped, with a RecordingWarning.
    """
    names = as_paths(paths)
    reading = {name: options.pop(name) for name in _RECORDING_OPTIONS if name in options}
    with open_recording(names, **reading) as recording:
        frames = recording.frames(frame_len, mask, hop, start, count)
        estimator = _create_estimator(recording, frames, options)
        # An impossible mask fails here, not on every frame.
        silence = np.zeros((frames.frame_len, recording.num_channels))
        estimator.estimate(silence, frames.mask)
        estimator.reset()
        if executor is None:
            outcome = _estimate_frames(estimator, frames)
        elif recording.length is None or "-" in names:
            raise ValueError("a pipe cannot be shared among workers: leave out the executor")
        else:
            if frames_per_task is None:
                num_frames = (count or recording.length - start) // (hop or frames.frame_len)
                frames_per_task = max(num_frames // _DEFAULT_NUM_TASKS, _MIN_FRAMES_PER_TASK)
            end = None if count is None else start + count
            absolute = [os.path.abspath(path) for path in names]
            job = _Job(absolute, reading, options, frames.mask, hop, end)
            tracks = estimator.options["track"]
            outcome = _distribute(executor, job, _plan(frames, frames_per_task, tracks), tracks)
    _report_skipped(outcome, frames.num_lost)
    return outcome.results


def _create_estimator(recording: Recording, frames: Frames, options: dict[str, Any]) -> Estimator:
    return Estimator(
        frames.frame_len, recording.num_channels, real_input=recording.is_real,
        sample_rate=recording.sample_rate or 1, center_freq=recording.center_freq, **options,
    )


def _estimate_frames(estimator: Estimator, frames: Iterable[Frame]) -> _Outcome:
    outcome = _Outcome()
    units = None
    for frame in frames:
        try:
            if units != (frame.sample_rate, frame.center_freq):
                estimator.set_units(frame.sample_rate, frame.center_freq)
                units = frame.sample_rate, frame.center_freq
            result = estimator.estimate(frame.samples, frame.mask)
        except ValueError as error:
            outcome.failures[frame.offset] = str(error)
        else:
            placed = dataclasses.replace(result, offset=frame.offset, rx_time=frame.rx_time)
            outcome.results.append(placed)
    return outcome


def _plan(frames: Frames, frames_per_task: int, overlap: bool) -> Iterator[tuple[int, int]]:
    """Each task's first offset and number of frames. With overlap, a task repeats the last
    frame of the one before, which links their tracks."""
    if as_size("frames_per_task", frames_per_task) == 0:
        raise ValueError("frames_per_task is 0: give 1 or more")
    shared = None
    while True:
        num_frames, first, last = frames._locate(int(frames_per_task))
        if num_frames == 0:
            return
        yield (first, num_frames) if shared is None else (shared, num_frames + 1)
        shared = last if overlap else None


def _run_task(job: _Job, start: int, num_frames: int) -> _Outcome:
    with Recording(job.paths, job.recording_options, warns=False) as recording:
        count = None if job.end is None else job.end - start
        frames = recording.frames(len(job.mask), job.mask, job.hop, start, count)
        estimator = _create_estimator(recording, frames, job.estimator_options)
        return _estimate_frames(estimator, itertools.islice(frames, num_frames))


def _distribute(
    executor: Executor, job: _Job, tasks: Iterable[tuple[int, int]], tracks: bool
) -> _Outcome:
    outcome = _Outcome()
    unused_ids = itertools.count()
    futures = [executor.submit(_run_task, job, *task) for task in list(tasks)]
    try:
        for future in futures:
            part = future.result()
            outcome.failures.update(part.failures)
            if tracks:
                _append_linked(outcome.results, part.results, unused_ids)
            else:
                outcome.results += part.results
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return outcome


def _append_linked(results: list[Result], part: list[Result], unused_ids: Iterator[int]) -> None:
    """Renumbers a task's tracks, so that those in the shared frame keep their ids."""
    ids: dict[int, int] = {}
    if results and part and part[0].offset == results[-1].offset:
        before, after, part = results[-1], part[0], part[1:]
        distances = np.abs(np.subtract.outer(before.frequencies, after.frequencies))
        for old, new in np.argwhere(distances < before.sample_rate / before.frame_len):
            if distances[old, new] == distances[old].min() == distances[:, new].min():
                ids[after.track_ids[new]] = before.track_ids[old]
    for result in part:
        ids.update((local, next(unused_ids)) for local in result.track_ids if local not in ids)
        renumbered = np.array([ids[local] for local in result.track_ids], result.track_ids.dtype)
        results.append(dataclasses.replace(result, track_ids=renumbered))


def _report_skipped(outcome: _Outcome, num_lost: int) -> None:
    offset, cause = next(iter(outcome.failures.items()), (0, ""))
    if not outcome.results:
        raise ValueError(f"no frame could be estimated: {cause}")
    if outcome.failures or num_lost:
        text = f"skipped {len(outcome.failures) + num_lost} frames, {num_lost} wholly in a gap"
        details = f"; at sample {offset}, {cause}" if cause else ""
        warnings.warn(text + details, RecordingWarning, stacklevel=3)
