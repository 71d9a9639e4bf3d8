# SPDX-License-Identifier: GPL-3.0-or-later
"""A narrow band of interest: whatever is decimated, the result is the input's."""
import numpy as np
import pytest
from gnuradio import superres
from numpy.testing import assert_allclose

N = 1 << 16


def noise(rng, shape, real=False):
    """Of power 1."""
    parts = rng.standard_normal((*np.atleast_1d(shape), 2), np.float32)
    return parts[..., 0] if real else parts.view(np.complex64)[..., 0] * np.float32(0.5 ** 0.5)


def wave(freq, length=N, real=False, amplitude=1):
    values = amplitude * np.exp(2j * np.pi * freq * np.arange(length))
    return values.real if real else values


def random_band(rng, real, length):
    """Anywhere, at the ends of the range and around 0 too."""
    width = 10 ** rng.uniform(np.log10(40 / length), -2)
    lowest = 0 if real else -0.5
    low = rng.choice([lowest, 0.5 - width, rng.uniform(0, 2) * width,
                      *rng.uniform(lowest, 0.5 - width, 3)])
    return low, low + width


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_every_field_refers_to_the_input(seed, real):
    rng = np.random.default_rng(seed)
    length, rate, centre = int(rng.integers(N, 2 * N)), 2.4e6, 1e8
    low, high = random_band(rng, real, length)
    freqs = low + (high - low) * np.array([0.05, 0.5, 0.98])
    amplitudes = np.exp(2j * np.pi * rng.random((3, 2)))
    clean = sum(np.outer(wave(f, length), a) for f, a in zip(freqs, amplitudes))
    clean = clean.real if real else clean
    result = superres.estimate(clean + 0.1 * noise(rng, (length, 2), real), sample_rate=rate,
                               center_freq=centre, min_freq=centre + low * rate,
                               max_freq=centre + high * rate)
    assert (result.frame_len, result.num_observed) == (length, length)
    assert (result.sample_rate, result.center_freq) == (rate, centre)
    assert result.num_tones == 3 and len(result.band_edges) == 0
    assert np.all(abs(result.frequencies - centre - freqs * rate) < 5 * result.freq_std)
    assert_allclose(result.amplitudes, amplitudes, atol=0.01)  # 0.09 dB
    assert result.noise_power == pytest.approx(0.01, rel=0.12)
    # Beside the band's edge, a line's floor comes from a few bins.
    assert_allclose(result.snr_db, 17 if real else 20, atol=2)
    assert np.median(result.snr_db) == pytest.approx(17 if real else 20, abs=0.5)
    assert np.std(result.signal() - clean) < 0.003


@pytest.mark.parametrize("real", [False, True])
def test_the_error_is_that_of_the_undecimated_frame(real):
    """Against the best estimate from the same samples, which needs few scenes to tell."""
    rng = np.random.default_rng(1)
    length, freq = 1 << 15, 0.2001
    zoomed = superres.Estimator(length, min_freq=0.2, max_freq=0.2002, num_tones=1)
    bound = np.sqrt((24 if real else 6) / length ** 3) / (2 * np.pi)
    times = np.arange(length) - (length - 1) / 2
    slope = 2j * np.pi * times * wave(freq, length)
    slope = slope.real if real else slope
    excess, reported = [], []
    for _ in range(60):
        added = noise(rng, length, real)
        result = zoomed.estimate(wave(freq, length, real) + added)
        best = freq + np.vdot(slope, added).real / np.vdot(slope, slope).real
        excess.append(result.frequencies[0] - best)
        reported.append(result.freq_std[0])
    assert np.median(reported) == pytest.approx(bound, rel=0.06)
    assert np.hypot(1, np.sqrt(np.mean(np.square(excess))) / bound) < 1.06


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_tone_90_db_stronger_anywhere_else_changes_nothing(seed, real):
    rng = np.random.default_rng(seed)
    low, high = random_band(rng, real, N)
    freq, width = (low + high) / 2, high - low
    estimator = superres.Estimator(N, min_freq=low, max_freq=high)
    wanted = wave(freq, real=real) + 0.1 * noise(rng, N, real)
    for distance in np.geomspace(0.7 * width, 0.45, 12):
        other = freq + distance * (-1 if freq > 0.25 else 1)
        if real and not 0.001 < other < 0.499:
            continue
        result = estimator.estimate(wanted + wave(other, real=real, amplitude=10 ** 4.5))
        assert result.num_tones == 1, other
        assert abs(result.frequencies[0] - freq) < 0.01 / N
        assert abs(result.amplitudes[0, 0]) == pytest.approx(1, abs=0.05)


def test_what_leaks_through_the_filters_is_no_tone():
    estimator = superres.Estimator(N, min_freq=0.1, max_freq=0.102)
    for other in np.random.default_rng(0).uniform(0.11, 1.09, 40):
        assert estimator.estimate(wave(other)).num_tones == 0


@pytest.mark.parametrize("real", [False, True])
def test_drift_decay_and_envelopes_refer_to_the_input(real):
    rng = np.random.default_rng(2)
    rate, samples = 1e4, np.arange(N)
    times = samples / rate
    middle = times.mean()
    clean = (np.exp(2j * np.pi * (1003 * times + 0.2 / 2 * ((times - middle) ** 2 - middle ** 2)))
             + 2j * np.exp((2j * np.pi * 1015 - 0.3) * times)
             + np.exp(2j * np.pi * 1030 * times) * (1 + 0.3 * np.sin(times) ** 3))
    clean = (clean.real if real else clean)[:, np.newaxis]
    result = superres.estimate(clean + 0.3 * noise(rng, (N, 1), real), sample_rate=rate,
                               min_freq=1000, max_freq=1040)
    assert_allclose(result.frequencies, [1003, 1015, 1030], atol=2e-3)
    assert_allclose(result.drift, [0.2, 0, 0], atol=2e-3)
    assert_allclose(result.decay[:2], [0, 0.3], atol=5e-3)
    assert_allclose(result.amplitudes[:2, 0], [1, 2j], atol=0.04)
    assert np.std(result.signal() - clean) < 0.03


def test_band_edges_refer_to_the_input():
    rng = np.random.default_rng(3)
    freqs = np.fft.fftfreq(N)
    gain = np.where((freqs > 0.103) & (freqs < 0.105), 10, 1)
    result = superres.estimate(np.fft.ifft(np.fft.fft(noise(rng, N)) * gain), sample_rate=1e3,
                               center_freq=5e3, min_freq=5100, max_freq=5107)
    assert_allclose(result.band_edges, [[5103, 5105]], atol=0.5)
    assert result.band_snr_db == pytest.approx([20], abs=2.5)


def test_a_neighbour_that_the_filters_pass_is_not_the_bands_noise():
    rng = np.random.default_rng(3)
    gain = np.where(abs(np.fft.fftfreq(2 * N) - 0.1105) < 0.001, 100, 1)
    floor = np.fft.ifft(np.fft.fft(noise(rng, 2 * N)) * gain)[:N]
    result = superres.estimate(wave(0.103) + floor, min_freq=0.1, max_freq=0.107)
    assert result.noise_power == pytest.approx(1, rel=0.25)
    assert result.snr_db == pytest.approx([0], abs=1)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("low", [-0.001, 0.0001, 0.1])
def test_an_offset_is_removed_wherever_the_band_lies(low, real):
    freq = low + 0.0015
    x = 100 + wave(freq, real=real) + noise(np.random.default_rng(4), N, real)
    result = superres.estimate(x, remove_dc=True, min_freq=low, max_freq=low + 0.002)
    assert result.frequencies == pytest.approx([freq], abs=0.05 / N)


@pytest.mark.parametrize("length", [N, 1_200_000])
@pytest.mark.parametrize("as_nan", [False, True])
def test_a_gap_is_bridged(length, as_nan):
    freqs = [0.1001, 0.1001 + 0.5 / length]
    x = (wave(freqs[0], length) + wave(freqs[1], length) + wave(0.3, length, amplitude=1000)
         + 0.1 * noise(np.random.default_rng(5), length))
    kept = np.ones(length, bool)
    kept[length // 3:length // 3 + 1234] = False
    x[~kept] = np.nan if as_nan else 1e6
    result = superres.estimate(x, None if as_nan else kept, min_freq=0.1, max_freq=0.1002)
    assert result.num_observed == length - 1234
    assert_allclose(result.frequencies, freqs, rtol=0, atol=0.01 / length)


def test_what_a_zoom_would_spoil_is_estimated_whole():
    rng = np.random.default_rng(6)
    x = wave(0.1001) + noise(rng, N)
    band = dict(min_freq=0.1, max_freq=0.1002)
    hits = rng.random(N) < 0.01
    for samples, mask in ((x, "random:0.5"), (np.where(hits, np.nan, x), None),
                          (x + 100 * hits * noise(rng, N), None), (x * 1e200, None),
                          (x * 1e-200, None)):
        narrow, whole = superres.estimate(samples, mask, **band), superres.estimate(samples, mask)
        assert (narrow.num_observed, narrow.num_outliers) == (whole.num_observed,
                                                              whole.num_outliers)
        assert narrow.frequencies == pytest.approx(whole.frequencies, abs=1e-3 / N)


@pytest.mark.parametrize("refine", [True, False])
def test_a_long_estimator_follows_new_units_and_takes_shorter_frames(refine):
    estimator = superres.Estimator("2s", sample_rate="600kS/s", min_freq="1kHz", max_freq=1100,
                                   num_tones=1, refine=refine)
    assert estimator.frame_len == 1_200_000
    for rate, centre, length in ((6e5, 0, 1_200_000), (6e3, 500, 1_200_000), (6e3, 0, 50_000),
                                 (6e5, -1e5, 2000)):
        estimator.set_units(rate, centre)
        result = estimator.estimate(wave((1050 - centre) / rate, length))
        assert result.frequencies == pytest.approx([1050], abs=1e-3)
    estimator.set_units(6e5, 1e6)
    with pytest.raises(ValueError, match="misses the sampled range"):
        estimator.estimate(np.zeros(1_200_000, np.complex64))


def test_limits_name_their_cure():
    with pytest.raises(ValueError, match="past the limit.*narrow band") as refusal:
        superres.Estimator(24_000_000, sample_rate=2.4e6, min_freq=0, max_freq=5e5)
    width = float(str(refusal.value).split("(")[1].split()[0])
    superres.Estimator(24_000_000, sample_rate=2.4e6, min_freq=0, max_freq=width)
    with pytest.raises(ValueError, match="2\\^40"):
        superres.Estimator(2 ** 40 + 1, min_freq=0, max_freq=1e-12)
    with pytest.raises(ValueError, match="scattered"):
        superres.estimate(np.ones(1_100_000, np.complex64), "random:0.5", min_freq=0, max_freq=1e-3)
    with pytest.raises(ValueError, match="frame_len.*give sample_rate"):
        superres.Estimator("10s")
