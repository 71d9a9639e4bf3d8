# SPDX-License-Identifier: GPL-3.0-or-later
"""What a windowed FFT shows: the witness for lines where the truth is not known."""
import numpy as np
import scipy.ndimage
import scipy.signal

from bench.scenes import wrap

FLOOR_BINS = 33
# A line that only just passes a detector's threshold is about this high under the window.
FRAME_PEAK_DB = 8
PLAIN_PEAK_DB = 15  # far beyond what noise reaches
MEAN_PEAK_DB = 3  # averaging many frames smooths the noise
MAIN_LOBE_BINS = 2
LONGER = 4  # frames, which part lines that are a bin apart


def blackman_harris(frame: np.ndarray) -> np.ndarray:
    """The power in each bin, averaged over the channels of (N, L)."""
    window = scipy.signal.windows.blackmanharris(len(frame))[:, None]
    return np.mean(np.abs(np.fft.fft(frame * window, axis=0)) ** 2, axis=1)


def _peaks(power: np.ndarray, height_db: float, floor_bins: int = FLOOR_BINS) -> np.ndarray:
    floor = scipy.ndimage.median_filter(power, floor_bins, mode="wrap")
    tops = (power > np.roll(power, 1)) & (power >= np.roll(power, -1))
    return wrap(np.flatnonzero(tops & (power > 10 ** (height_db / 10) * floor)) / len(power))


def plain_peaks(frame: np.ndarray) -> np.ndarray:
    """Those that nobody would overlook in the spectrum of (N, L), in cycles per sample."""
    return _peaks(blackman_harris(frame), PLAIN_PEAK_DB)


def _peaks_around(frames: np.ndarray, index: int) -> np.ndarray:
    """Those of a longer stretch, centred on one of consecutive frames."""
    stream, frame_len = np.vstack(list(frames)), frames.shape[1]
    length = LONGER * frame_len
    start = np.clip(index * frame_len - (length - frame_len) // 2, 0, len(stream) - length)
    return _peaks(blackman_harris(stream[start:start + length]), FRAME_PEAK_DB, LONGER * FLOOR_BINS)


def witnessed_lines(frames: np.ndarray, known: np.ndarray,
                    consecutive: bool = False) -> list[np.ndarray]:
    """For each of (frames, N, L): the known lines, then the other peaks of its own spectrum and
    of the mean spectrum. Consecutive frames also have the finer spectrum of a longer stretch.
    All are in cycles per sample."""
    def joined(lines: np.ndarray, peaks: np.ndarray) -> np.ndarray:
        nearest = np.abs(wrap(np.subtract.outer(peaks, lines))).min(axis=1, initial=1)
        return np.r_[lines, peaks[nearest * frames.shape[1] > MAIN_LOBE_BINS]]

    spectra = np.array([blackman_harris(frame) for frame in frames])
    lasting = _peaks(spectra.mean(axis=0), MEAN_PEAK_DB) if len(frames) > 1 else np.empty(0)
    finer = [joined(known, _peaks_around(frames, index)) if consecutive else known
             for index in range(len(frames))]
    return [joined(joined(lines, _peaks(power, FRAME_PEAK_DB)), lasting)
            for lines, power in zip(finer, spectra)]
