# SPDX-License-Identifier: GPL-3.0-or-later
"""Written for release 1.1, and uses the Python names, blocks and message keys that it added."""
import csv
import json
import pickle
import sys

import numpy as np
import superres
from numpy.testing import assert_allclose

RATE = 2048  # a frame lasts a second, so a bin is 1 Hz
TIMES = np.arange(RATE) / RATE
RING = superres.circular_array(5, 0.3)
ARRAY = dict(positions=RING, spacing=1, sample_rate=RATE, false_alarm=1e-6)
HERTZ, BEARINGS = [-700.3, -400, -100, 200], [40, 100, 200, 300]
RNG = np.random.default_rng(1)

DEFAULTS = dict(
    tone_model="auto", noise_model="auto", spacing=0.5, position_unit="spacing",
    wave_speed=299792458, heading=0, gain_error=1, phase_error=5, waveforms=True)
CSV_COLUMNS = [
    "drift", "decay", "steady", "more_tones", "band_edges", "band_snr_db", "num_outliers",
    "angle_fit", "band_angles", "band_angle_std", "num_snapshots",
]


def noise(*shape):
    return RNG.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def tone(hertz):
    return np.exp(2j * np.pi * hertz * TIMES)


def arriving(wave, bearing):
    angle = np.radians(bearing)
    return np.outer(wave, np.exp(2j * np.pi * RING @ [np.sin(angle), np.cos(angle)]))


# A tone, a line that drifts, one that decays, one that is keyed, and a band.
ENVELOPES = [1, np.exp(10j * np.pi * (TIMES - 0.5)**2), np.exp(-2 * TIMES), abs(TIMES - 0.4) > 0.12]
LINES = sum(arriving(tone(hertz) * envelope, bearing)
            for hertz, envelope, bearing in zip(HERTZ, ENVELOPES, BEARINGS))
BAND = np.fft.ifft(noise(RATE) * (abs(np.arange(RATE) - 700) < 100), norm="ortho")
SCENE = LINES + arriving(2 * BAND, 150) + 0.1 * noise(RATE, 5)
ONE_SOURCE = arriving(tone(123.25), 250) + 0.1 * noise(RATE, 5)


def check_the_scene(result):
    assert_allclose(result.frequencies, HERTZ, atol=0.3)
    assert_allclose([result.drift[1], result.decay[2]], [10, 2], rtol=0.1)
    assert result.steady.tolist() == [True, False, False, False] and not result.more_tones
    # The keying's clicks may count as bands too, further down.
    assert_allclose(result.band_edges[-1], [600, 800], atol=40)
    assert_allclose([*result.angles, result.band_angles[-1]], [*BEARINGS, 150], atol=3)
    assert result.band_snr_db[-1] > 15 and result.band_angle_std[-1] > 0
    assert result.angle_fit.min() > 0.9 and result.angle_spectrum.shape == (360,)
    assert result.num_snapshots is None and result.num_outliers < RATE / 20


def use_the_package_alone():
    assert "gnuradio.gr" not in sys.modules
    assert DEFAULTS.items() <= superres.default_options().items()
    result = superres.estimate(SCENE, **ARRAY)
    for copy in (result, pickle.loads(pickle.dumps(result))):
        check_the_scene(copy)
        assert np.mean(abs(copy.signal() - LINES)**2) < 0.05
    check_the_scene(superres.Result.from_dict(result.to_dict()))


def use_the_models():
    clicks = ONE_SOURCE + 100 * (np.arange(RATE) == 77)[:, None]
    assert superres.estimate(clicks).num_outliers >= 1
    plain = superres.estimate(SCENE, tone_model="steady", noise_model="white", max_tones=2)
    assert plain.steady.tolist() == [True, True] and plain.more_tones and plain.num_outliers == 0


def use_a_narrow_band():
    estimator = superres.Estimator("1s", 5, sample_rate="2.048kS/s", min_freq="115Hz",
                                   max_freq="130Hz", time_limit="1min")
    result = estimator.estimate(ONE_SOURCE)
    assert_allclose(result.frequencies, [123.25], atol=0.02)
    assert_allclose(result.snr_db, [20], atol=3)
    assert result.frame_len == RATE


def use_a_ring():
    finder = superres.DoaEstimator(5, RATE, "ring:5,0.3", position_unit="metres", wave_speed=343,
                                   center_freq=343, heading=30, gain_error=0.5, phase_error=2,
                                   waveforms=False)
    finder.set_units(1, 343)
    receivers = np.exp(1j * np.arange(5))
    assert_allclose(finder.calibrate(np.outer(noise(RATE), receivers)), receivers, atol=1e-3)
    result = finder.estimate(ONE_SOURCE * receivers)
    assert_allclose([*result.angles, result.angle_spectrum.argmax()], [280, 280], atol=2)
    assert (result.num_snapshots, result.amplitudes.shape) == (RATE, (1, 1))


def use_variables_and_times():
    np.savez("scope.npz", volts=ONE_SOURCE[:, 0].real, other=np.zeros(2 * RATE), fs=RATE)
    with superres.open_recording("scope.npz", variable="volts") as recording:
        assert recording.sample_rate == RATE and len(recording.read("250ms", "500ms")) == 1024
    results = superres.estimate_file("scope.npz", "500ms", hop="250ms", variable="volts")
    assert [result.offset for result in results] == [0, 512, 1024]
    assert_allclose([result.frequencies for result in results], [[123.25]] * 3, atol=0.05)


def use_the_blocks():
    import pmt
    from gnuradio import blocks, gr

    graph, store = gr.top_block(), blocks.message_debug()
    estimator = superres.stream_estimator(5, RATE, untagged_losses="ignore", **ARRAY)
    angles = superres.estimates_to_stream(num_tones=1, quantity="angle", missing=-1,
                                          pad_skipped=True)
    spectrum = superres.estimates_to_angle_spectrum(order="bearing")
    angle_sink, spectrum_sink = blocks.vector_sink_f(), blocks.vector_sink_f(360)
    loggers = [superres.logger(f"log.{suffix}", append=False) for suffix in ("csv", "jsonl")]
    for channel, stream in enumerate(SCENE.T):
        graph.connect(blocks.vector_source_c(stream), (estimator, channel))
    for reader in (angles, spectrum, *loggers):
        graph.msg_connect(estimator, "estimates", reader, "estimates")
    graph.msg_connect(estimator, "estimates", store, "store")
    graph.connect(angles, angle_sink)
    graph.connect(spectrum, spectrum_sink)
    graph.run()

    message = store.get_message(0)
    for has_type, keys in {
        pmt.is_f64vector: "drift decay band_edges band_snr_db angles angle_std angle_fit"
                          " band_angles band_angle_std angle_spectrum",
        pmt.is_u8vector: "steady", pmt.is_bool: "more_tones", pmt.is_integer: "num_outliers",
    }.items():
        for key in keys.split():
            assert has_type(pmt.dict_ref(message, pmt.intern(key), pmt.PMT_NIL)), key
    fields = superres.parse_message(message)
    check_the_scene(superres.Result.from_dict(fields))
    assert_allclose(angle_sink.data(), [fields["angles"][fields["snr_db"].argmax()]], atol=1e-3)
    assert_allclose(spectrum_sink.data(), fields["angle_spectrum"], atol=1e-3)
    assert angles.num_dropped() == spectrum.num_dropped() == 0
    with open("log.jsonl") as log:
        check_the_scene(superres.Result.from_dict(json.loads(log.readline())))
    with open("log.csv") as log:
        header, *rows = csv.reader(log)
    assert header[14:14 + len(CSV_COLUMNS)] == CSV_COLUMNS
    assert [row[16] for row in rows] == ["true", "false", "false", "false"]


def use_the_tone_filter():
    from gnuradio import blocks, gr

    received = tone(123.25) + 0.01 * noise(RATE)
    received[1000:1100] = np.nan
    for output, expected in {"filled": tone(123.25), "tones": tone(123.25), "residual": 0}.items():
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        tone_filter = superres.tone_filter(num_channels=1, frame_len=512, mask="all", output=output,
                                           hop=256, max_gap=200, num_tones=1)
        graph.connect(blocks.vector_source_c(received), tone_filter, sink)
        graph.run()
        assert_allclose(sink.data(), expected, atol=0.05)
        assert [(tag.offset, str(tag.key), str(tag.value)) for tag in sink.tags()] == [
            (1000, "filled", "100")]


for use in (use_the_package_alone, use_the_models, use_a_narrow_band, use_a_ring,
            use_variables_and_times, use_the_blocks, use_the_tone_filter):
    use()
print("all checks passed")
