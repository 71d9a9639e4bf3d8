# SPDX-License-Identifier: GPL-3.0-or-later
"""A signal that stands out in the spectrum is reported, whatever shares the frame with it.

Places are in bins, and levels in dB over white noise of unit power.
"""
import numpy as np
import pytest
from gnuradio import superres

from bench import busy_band, envelopes, noises
from bench.scenes import frame_times, gaussian, random_mask, steering


def lines(rng, size, bins, levels_db):
    """Steady tones, each with a phase of its own on every channel."""
    frame_len, num_channels = size
    gains = np.exp(2j * np.pi * rng.random((len(bins), num_channels)))
    waves = steering(np.arange(frame_len), np.divide(bins, frame_len))
    return (waves * 10 ** (np.asarray(levels_db) / 20)) @ gains


def estimate(samples, mask=None, **options):
    """With frequencies in bins."""
    return superres.estimate(samples, mask, sample_rate=len(samples), **options)


def distances(bins, others):
    """From each of the bins to the nearest of the others."""
    return abs(np.subtract.outer(bins, others)).min(axis=1, initial=np.inf)


def has_only(result, bins, tolerance):
    return result.num_tones == len(bins) and distances(bins, result.frequencies).max() < tolerance


def comb(rng, count, step):
    return step * (np.arange(count) - count / 2 + rng.uniform(-0.1, 0.1, count))


@pytest.mark.parametrize("size, count, step, max_tones", [
    ((128, 3), 17, 3.5, 16), ((256, 1), 9, 6, 4), ((512, 2), 30, 4, 16), ((2048, 1), 48, 37, 16),
    ((1024, 4), 24, 4, 1), ((4096, 2), 80, 9, 64),
])
def test_the_strongest_of_too_many_tones_are_reported(rng, size, count, step, max_tones):
    bins = comb(rng, count, step)
    is_strong = rng.permutation(count) < max_tones
    levels = np.where(is_strong, 22, 15) + rng.uniform(0, 4, count)
    result = estimate(lines(rng, size, bins, levels) + gaussian(rng, *size), max_tones=max_tones)
    assert has_only(result, bins[is_strong], 0.15)
    assert result.more_tones and result.detected.all()


@pytest.mark.parametrize("count, more", [(16, False), (17, True), (33, True)])
@pytest.mark.parametrize("size, step", [((256, 4), 3), ((1024, 1), 7)])
def test_equal_tones_fill_the_result(rng, size, step, count, more):
    bins = comb(rng, count, step)
    result = estimate(lines(rng, size, bins, 18) + gaussian(rng, *size))
    assert (result.num_tones, result.more_tones) == (16, more)
    assert distances(result.frequencies, bins).max() < 0.15


@pytest.mark.parametrize("size, count, step", [((128, 4), 3, 3), ((256, 8), 5, 2.6),
                                               ((512, 1), 4, 5)])
def test_peaks_are_not_lost_in_the_scatter_around_them(rng, size, count, step):
    """As a radar's targets, among many echoes that are each 22 dB weaker."""
    found = []
    for _ in range(8):
        peaks = 30 + comb(rng, count, step)
        echoes = rng.uniform(peaks[0] - 3, peaks[-1] + 3, 8 * count)
        frame = lines(rng, size, peaks, 25) + lines(rng, size, echoes, 3) + gaussian(rng, *size)
        found += list(distances(peaks, estimate(frame).frequencies) < 0.5)
    assert np.mean(found) >= 0.9


@pytest.mark.parametrize("keying", [envelopes.morse, envelopes.bursts, envelopes.burst(0.4)],
                         ids=["morse", "three bursts", "one burst"])
@pytest.mark.parametrize("num_channels, real, drift", [(1, True, 0), (1, False, 8), (3, False, 0)])
def test_a_keyed_carrier_shows_above_a_passband(rng, keying, num_channels, real, drift):
    size, passband = (4096, num_channels), noises.passband(0.1, 0.15, -40)  # bins 410 to 614
    sweep = np.exp(1j * np.pi * drift * frame_times(size[0])[:, None] ** 2)
    shown = []
    for place in rng.uniform(450, 570, 6):
        frame = lines(rng, size, [place], 0) * sweep * keying(rng, *size) + passband(rng, *size)
        result = estimate(frame.real if real else frame)
        # A narrow band says as much as a line does.
        narrow = [edges.mean() for edges in result.band_edges if np.ptp(edges) < 50]
        shown.append(distances([place], [*result.frequencies, *narrow])[0] < 10)
    assert sum(shown) >= 5


def test_a_narrow_band_shows_inside_a_wide_one(rng):
    noise = noises.total(noises.white, noises.stretch(0.1, 0.2, 15), noises.stretch(0.15, 0.01, 40))
    edges = superres.estimate(noise(rng, 16384, 1)).band_edges
    np.testing.assert_allclose(edges, [[0, 0.2], [0.145, 0.155]], atol=0.003)


@pytest.mark.parametrize("meanwhile", ["white noise", "a passband", "an offset", "a weak tone"])
@pytest.mark.parametrize("real", [False, True])
def test_a_single_track_returns_to_the_carrier(rng, meanwhile, real):
    size = 1024, 1
    estimator = superres.Estimator(*size, sample_rate=1024, real_input=real, num_tones=1,
                                   track=True)
    noise = noises.passband(0.15, 0.25, -40) if meanwhile == "a passband" else noises.white
    errors = []
    for is_on in np.tile([0, 0, 1, 1, 1, 0, 1, 0, 0, 0, 0, 1, 1], 3):
        place = 205 + rng.uniform(-6, 6)
        frame = noise(rng, *size) + is_on * lines(rng, size, [place], 3) * envelopes.morse(
            rng, *size)
        frame += 0.2 * (meanwhile == "an offset")
        frame += lines(rng, size, [380.4], -12) * (meanwhile == "a weak tone")
        result = estimator.estimate(frame.real if real else frame)
        if is_on:
            errors.append(distances([place], result.frequencies)[0])
    assert max(errors) < 3


@pytest.mark.parametrize("num_real, num_tones", [(0, 1), (1, 1), (1, 2), (2, 5), (3, 3)])
@pytest.mark.parametrize("size, mask, options", [
    ((256, 1), None, {}), ((2048, 3), "random:0.5", {}), ((128, 4), None, dict(method="mhtgd")),
    ((8192, 1), None, dict(min_freq=-60, max_freq=60)),
], ids=["plain", "masked", "mhtgd", "zoomed"])
def test_only_real_lines_are_detected(rng, size, mask, options, num_real, num_tones):
    bins = np.array([20.3, -41.7, 3.1])[:num_real]
    frame = lines(rng, size, bins, 5) + gaussian(rng, *size)
    result = estimate(frame, mask, num_tones=num_tones, false_alarm=1e-5, **options)
    assert result.num_tones == num_tones
    assert result.frequencies[result.detected] == pytest.approx(np.sort(bins), abs=0.2)


def test_a_tracked_line_is_detected_only_while_it_is_on(rng):
    size, pattern = (512, 2), [True, True, True, False, False, True, False, True]
    estimator = superres.Estimator(*size, num_tones=1, track=True, false_alarm=1e-5)
    frames = (is_on * lines(rng, size, [77.7], 0) + gaussian(rng, *size) for is_on in pattern)
    assert [estimator.estimate(frame).detected[0] for frame in frames] == pattern


@pytest.mark.parametrize("size, gap, nepers, level_db", [
    ((256, 1), 0.7, (0.3, 0.3), 32), ((200, 4), 0.7, (1, 1), 30), ((512, 2), 0.8, (0.2, 1.5), 30),
    ((128, 3), 1.2, (2, 3), 35), ((2048, 4), 0.6, (0, 0.8), 25),
])
def test_close_lines_that_decay_are_told_apart(rng, size, gap, nepers, level_db):
    fading = np.exp(-np.outer(nepers, np.arange(size[0]) / size[0]))[:, :, None]
    right = []
    for first in rng.uniform(-50, 50, 10):
        bins = [first, first + gap]
        frame = sum(lines(rng, size, [place], level_db) * each for place, each in zip(bins, fading))
        result = estimate(frame + gaussian(rng, *size))
        right.append(has_only(result, bins, 0.07) and np.allclose(result.decay, nepers, atol=0.4))
    assert sum(right) >= 9


@pytest.mark.parametrize("level_db", [-5, 20])
@pytest.mark.parametrize("modulation, power_db, num_channels", [
    (noises.noise_like, 50, 1), (noises.fm, 35, 1), (noises.qpsk, 40, 3)])
def test_a_station_elsewhere_does_not_lower_the_snr(rng, modulation, power_db, num_channels,
                                                    level_db):
    size = 8192, num_channels
    station = noises.neighbour(modulation, power_db, centre=0.25)(rng, *size)
    result = estimate(lines(rng, size, [-1500.4], level_db) + station + gaussian(rng, *size))
    own = abs(result.frequencies + 1500.4) < 0.5
    assert result.snr_db[own] == pytest.approx([level_db], abs=1.5)


@pytest.mark.parametrize("real", [False, True])
def test_equal_lines_on_unequal_floors_have_unequal_snrs(rng, real):
    size = 16384, 1
    floor = noises.shaped(lambda freq: np.where(abs(freq) > 0.25, 10, 1))
    frame = lines(rng, size, [2000.2, 6000.7], 25) + floor(rng, *size)
    result = estimate(frame.real if real else frame)
    assert has_only(result, [2000.2, 6000.7], 0.1)
    assert result.snr_db == pytest.approx([25, 5], abs=1.5)


def band_plan(rng, size, levels_db):
    """Evenly spaced channels that fill a quarter of their slots. Also returns their centres."""
    count = len(levels_db)
    slot_width = 0.9 / count

    def gain(freq):
        slot, within = np.divmod((freq + 0.45) / slot_width, 1)
        is_used = (0 <= slot) & (slot < count) & (abs(within - 0.5) < 0.125)
        return is_used * 10 ** (levels_db[slot.astype(int) % count] / 20)

    centres = slot_width * (np.arange(count) + 0.5) - 0.45
    return noises.shaped(gain)(rng, *size) + gaussian(rng, *size), centres


@pytest.mark.parametrize("size, count", [((32768, 2), 33), ((65536, 1), 50), ((131072, 1), 120)])
def test_every_channel_of_a_band_plan_is_a_band(rng, size, count):
    frame, centres = band_plan(rng, size, rng.uniform(15, 25, count))
    result = superres.estimate(frame)
    assert result.band_edges.mean(axis=1) == pytest.approx(centres, abs=0.1 / count)
    assert not result.more_bands


def test_the_strongest_of_too_many_bands_are_reported(rng):
    is_strong = rng.permutation(280) < 256
    frame, centres = band_plan(rng, (2**18, 1), np.where(is_strong, 22, 14))
    estimator = superres.Estimator(*frame.shape)
    result = estimator.estimate(frame)
    assert result.more_bands
    assert result.band_edges.mean(axis=1) == pytest.approx(centres[is_strong], abs=5e-4)
    assert not estimator.estimate(gaussian(rng, 4096, 1)).more_bands


@pytest.mark.parametrize("degrees", [1, 1.5])
@pytest.mark.parametrize("size, shared", [((1500, 4), True), ((4096, 1), True), ((1024, 2), False)])
def test_tones_in_noise_that_has_no_variance(rng, size, shared, degrees):
    """Student's t, whose large samples hit all channels at once, or each by itself."""
    right = []
    for _ in range(10):
        bins = rng.uniform(50, 400, 2) * [-1, 1]
        scales = np.sqrt(degrees / rng.chisquare(degrees, (size[0], 1 if shared else size[1])))
        frame = lines(rng, size, bins, [8, 3]) + scales * gaussian(rng, *size)
        right.append(has_only(estimate(frame), bins, 0.1))
    assert sum(right) >= 9


def radar_hits(rng, snapshots):
    """The share in which eight elements, two of them at the ends, show both reflectors."""
    hits = []
    for snapshot in snapshots:
        used = np.r_[True, random_mask(rng, 84, 6), True]
        angles = superres.estimate_doa(snapshot.reshape(1, 86), mask=used).angles
        hits.append(len(angles) == 2 and np.allclose(angles, [0, 7], atol=1))
    return np.mean(hits)


def test_a_thinned_radar_array_finds_both_reflectors(rng, recordings):
    with superres.open_recording(recordings / "radar_array_86.sigmf-meta") as recording:
        assert radar_hits(rng, [recording.read()] * 40) >= 0.7


def test_a_thinned_simulated_array_finds_both_reflectors(rng):
    bins = 43 * np.sin(np.radians([0, 7]))
    snapshots = [lines(rng, (86, 1), bins, [30, 28]) + gaussian(rng, 86, 1) for _ in range(40)]
    assert radar_hits(rng, snapshots) >= 0.7


def assert_honest(results, frequency):
    """Most frames have a line near the frequency, and its error bar covers the truth."""
    covered = [abs(found - frequency) < 2 * std for result in results
               for found, std in zip(result.frequencies, result.freq_std)
               if abs(found - frequency) < frequency / 2]
    assert len(covered) >= 0.75 * len(results) and np.mean(covered) >= 0.8


@pytest.mark.parametrize("cycles, size, level_db", [(0.4, (256, 1), 45), (0.65, (1024, 1), 25),
                                                    (0.9, (100, 3), 20)])
def test_part_of_a_cycle_has_an_honest_error_bar(rng, cycles, size, level_db):
    frames = (lines(rng, size, [cycles], level_db) + gaussian(rng, *size) for _ in range(40))
    assert_honest([estimate(frame.real) for frame in frames], cycles)


@pytest.mark.parametrize("frame_len", [1024, 1400])  # 0.65 and 0.88 cycles
def test_part_of_a_cycle_of_a_vor_beacon(recordings, frame_len):
    results = superres.estimate_file(recordings / "vor_audio.wav", frame_len, count=80 * frame_len,
                                     channels=[0], real_input=True, track=False)
    assert_honest(results, 30.235)


@pytest.mark.parametrize("num_channels, mask", [(1, "all"), (5, "all"), (5, "random:0.5")])
def test_a_busy_band_gives_its_carriers_and_stations(rng, num_channels, mask):
    frame_len, count, rate = 65536, 4, busy_band.SAMPLE_RATE
    frames = busy_band.scene(rng, count * frame_len, num_channels).reshape(count, frame_len, -1)
    for index, frame in enumerate(frames):
        result = superres.estimate(frame, mask, sample_rate=rate)
        truth = {name: line.frequency_at((index + 0.5) * frame_len / rate)
                 for name, line in busy_band.LINES.items()}
        assert distances(result.frequencies, list(truth.values())).max() < 20
        del truth["keyed"]  # it may be off
        assert distances(list(truth.values()), result.frequencies).max() < 9
        for station in busy_band.BANDS.values():
            assert any(low < station.frequency < high for low, high in result.band_edges)


@pytest.mark.parametrize("gap", [0.38, 0.6])
@pytest.mark.parametrize("level_db", [0, 30])
def test_a_long_gap_leaves_no_tone_on_a_side_lobe(rng, gap, level_db):
    size, right = (1024, 1), 0
    for place in rng.uniform(-400, 400, 40):
        mask = abs(np.arange(1024) / 1024 - 0.5 - rng.uniform(-0.1, 0.1)) > gap / 2
        frame = lines(rng, size, [place], level_db) + gaussian(rng, *size)
        right += has_only(estimate(frame, mask), [place], 0.2)
    assert right >= 39


def test_a_pair_whose_side_lobes_merge_is_still_two_tones(rng):
    size, right = (1024, 1), 0
    for first in rng.uniform(-400, 400, 30):
        bins = [first, first + rng.uniform(2, 3)]
        mask = abs(np.arange(1024) / 1024 - rng.uniform(0.4, 0.6)) > 0.2
        frame = lines(rng, size, bins, 12) + gaussian(rng, *size)
        right += has_only(estimate(frame, mask), bins, 0.2)
    assert right >= 27
