# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import json
import pickle

import numpy as np
import pmt
import pytest
from gnuradio import superres

NEUTRAL = dict(
    drift=np.zeros(2), decay=np.zeros(2), steady=np.ones(2, bool), more_tones=False,
    band_edges=np.zeros((0, 2)), band_snr_db=np.zeros(0), num_outliers=0,
    detected=np.ones(2, bool), more_bands=False,
)


def assert_neutral(fields):
    for name, expected in NEUTRAL.items():
        np.testing.assert_array_equal(fields[name], expected, strict=True)


def test_steady_tones_in_white_noise(streams):
    result = superres.estimate(streams.T[:256])
    assert_neutral(result.to_dict())
    assert repr(result).splitlines()[1].split()[-1] == "amplitude"


def test_an_old_message_gets_neutral_values(old_message):
    assert_neutral(superres.parse_message(old_message))
    assert_neutral(superres.Result.from_dict(pmt.to_python(old_message)).to_dict())


def test_old_arguments_and_pickles_get_neutral_values(old_message):
    result = superres.Result.from_dict(pmt.to_python(old_message))
    old_names = [field.name for field in dataclasses.fields(result)][:21]
    assert old_names[-1] == "_signal"
    assert_neutral(superres.Result(*(getattr(result, name) for name in old_names)).to_dict())
    expected = result.signal()
    for name in set(vars(result)) - set(old_names):
        del vars(result)[name]
    loaded = pickle.loads(pickle.dumps(result))
    assert_neutral(loaded.to_dict())
    np.testing.assert_array_equal(loaded.signal(), expected)


def test_a_message_and_its_log_give_one_result(unsteady_message, tmp_path):
    fields = superres.parse_message(unsteady_message)
    assert fields["steady"].dtype == bool and fields["band_edges"].tolist() == [[-400, -250]]
    superres.logger(tmp_path / "a.jsonl").handle_message(unsteady_message)
    logged = superres.Result.from_dict(json.loads((tmp_path / "a.jsonl").read_text()))
    np.testing.assert_equal(logged.to_dict(), superres.Result.from_dict(fields).to_dict())
    assert (logged.drift[1], logged.more_tones, logged.num_outliers) == (-300, True, 3)


@pytest.mark.parametrize("key, value", [("drift", np.zeros(3)), ("band_edges", "wide")])
def test_a_field_that_does_not_fit_is_named(unsteady_message, key, value):
    with pytest.raises(ValueError, match=key):
        superres.parse_message(pmt.dict_add(unsteady_message, pmt.intern(key), pmt.to_pmt(value)))


@pytest.mark.parametrize("real_input", [False, True])
def test_the_signal_follows_drift_decay_and_envelope(unsteady_message, real_input):
    result = dataclasses.replace(
        superres.Result.from_dict(superres.parse_message(unsteady_message)), real_input=real_input,
        _envelopes={0: (np.array([10.0, 30]), np.array([[1, 0], [-3, 2j]]))},
    )
    j = np.arange(100)[:, None]
    envelope = [1, 0] + np.clip((j - 10) / 20, 0, 1) * [-4, 2j]
    bend = -300e-6 / 2 * ((j - 49.5)**2 - 49.5**2)
    expected = np.exp(2j * np.pi * 0.1 * j) * ([1, -1] + envelope)
    expected += np.exp(2j * np.pi * (0.2 * j + bend) - 8e-3 * j) * [2j, 2]
    signal = pickle.loads(pickle.dumps(result)).signal()
    np.testing.assert_allclose(signal, expected.real if real_input else expected, atol=1e-12)
    assert not [key for key in result.to_dict() if "envelope" in key]


def test_the_table_shows_what_is_not_a_steady_tone(unsteady_message):
    fields = superres.parse_message(unsteady_message)
    assert repr(superres.Result.from_dict(fields)).splitlines() == [
        "Result: 2 tones and 1 band from 100 of 100 samples, greedy, noise power 0.25,"
        " 3 outliers set aside, more tones than max_tones",
        "  id  frequency (Hz)   std  SNR (dB)  amplitude  drift (Hz/s)  decay (Np/s)  steady",
        "   4          100.00  0.50       6.0          1             0             0     yes",
        "   5          200.00  0.50      12.0          2          -300             8      no",
        "  band from -400 to -250 Hz, 25.0 dB above the floor",
    ]


def test_a_version_2_message_has_detected_lines_and_all_its_bands(unsteady_message):
    fields = superres.parse_message(unsteady_message)
    assert (fields["detected"].tolist(), fields["more_bands"]) == ([True, True], False)


def test_detected_and_more_bands_survive_a_log_and_a_pickle(crowded_message, tmp_path):
    superres.logger(tmp_path / "a.jsonl").handle_message(crowded_message)
    logged = superres.Result.from_dict(json.loads((tmp_path / "a.jsonl").read_text()))
    result = pickle.loads(pickle.dumps(logged))
    np.testing.assert_array_equal(result.detected, np.array([False, True]), strict=True)
    assert result.more_bands is True


def test_the_table_marks_an_undetected_line_and_missing_bands(crowded_message):
    result = superres.Result.from_dict(superres.parse_message(crowded_message))
    summary, *rows = repr(result).splitlines()
    assert summary.endswith(", more bands than are listed")
    assert [row.split()[-1] for row in rows[:3]] == ["detected", "no", "yes"]


def test_a_band_alone_is_not_silence():
    result = dataclasses.replace(
        superres.estimate(np.zeros(64, complex)),
        band_edges=np.array([[0.1, 0.2]]), band_snr_db=np.array([30.0]),
    )
    assert "no tones and 1 band" in repr(result) and "from 0.10 to 0.20 1/sample" in repr(result)
