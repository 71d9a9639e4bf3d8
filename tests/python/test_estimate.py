# SPDX-License-Identifier: GPL-3.0-or-later
import pickle

import numpy as np
import pytest
from gnuradio import superres

TONES = np.array([-0.2, 0.1, 0.11])
AMPLITUDES = np.array([[1, 1j, -1], [0.5, -1, 2j], [1j, 1, 1]])


def scene(length=64, noise=0.0, seed=1):
    clean = np.exp(2j * np.pi * np.outer(range(length), TONES)) @ AMPLITUDES
    return clean + noise * np.random.default_rng(seed).normal(size=(length, 3, 2)) @ [1, 1j]


def assert_finds_tones(result, tolerance=1e-7):
    np.testing.assert_allclose(result.frequencies, TONES, atol=tolerance)


def test_result_follows_the_model():
    result = superres.estimate(scene(), "random:0.5", num_tones=3, sample_rate=1e3, center_freq=5e3)
    np.testing.assert_allclose(result.frequencies, 5e3 + 1e3 * TONES, atol=1e-5)
    np.testing.assert_allclose(result.amplitudes, AMPLITUDES, atol=1e-6)
    np.testing.assert_allclose(result.signal(), scene(), atol=1e-6)
    assert (result.num_tones, result.num_channels) == (3, 3)
    assert (result.frame_len, result.num_observed) == (64, 32)
    assert result.converged and not result.tracked and result.angles is None


def test_noise_figures():
    result = superres.estimate(scene(1024, noise=0.1))
    assert result.noise_power == pytest.approx(0.02, rel=0.1)
    power = np.mean(abs(AMPLITUDES) ** 2, axis=1)
    np.testing.assert_allclose(result.snr_db, 10 * np.log10(power / 0.02), atol=0.5)
    assert np.all(abs(result.frequencies - TONES) < 5 * result.freq_std)


def test_no_tones_is_a_normal_result():
    result = superres.estimate(scene(256, noise=1) - scene(256))
    assert result.amplitudes.shape == (0, 3)
    np.testing.assert_array_equal(result.signal(), np.zeros((256, 3)))
    assert "no tones" in repr(result)


def test_unrefined_signal_is_the_factorisations_own():
    x = scene(65, noise=0.1)
    result = superres.estimate(x, num_tones=3, method="mhtgd", refine=False)
    from_tones = superres.Result.from_dict(result.to_dict()).signal()
    assert result.method == "mhtgd" and result.evaluations > 0
    assert abs(result.signal() - from_tones).max() > 1e-4
    assert np.linalg.norm(result.signal() - scene(65)) < np.linalg.norm(x - scene(65))


def unaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), x.dtype, offset=1).reshape(x.shape)


def record_field(x):
    records = np.zeros(x.shape, [("flag", "f8"), ("sample", "c16")])
    records["sample"] = x
    return records["sample"]


LAYOUTS = {
    "single": lambda x: x.astype(np.complex64),
    "long double": lambda x: x.astype(np.clongdouble),
    "big-endian": lambda x: x.astype(">c16"),
    "fortran": np.asfortranarray,
    "strided": lambda x: np.repeat(np.repeat(x, 3, axis=0), 2, axis=1)[::3, ::2],
    "rows reversed": lambda x: x[::-1].copy()[::-1],
    "columns reversed": lambda x: x[:, ::-1].copy()[:, ::-1],
    "unaligned": unaligned,
    "record field": record_field,
    "lists": np.ndarray.tolist,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout(layout):
    result = superres.estimate(LAYOUTS[layout](scene()), num_tones=3)
    assert_finds_tones(result)
    np.testing.assert_allclose(result.amplitudes, AMPLITUDES, atol=1e-5)


def test_one_channel():
    result = superres.estimate(scene()[:, 1], num_tones=3)
    assert_finds_tones(result)
    assert result.signal().shape == (64, 1)


@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", "i2", ">i4", "i8"])
def test_real_arrays_give_real_tones(dtype):
    x = 1000 * np.cos(2 * np.pi * 0.1234 * np.arange(100) + 1)
    result = superres.estimate(np.round(x).astype(dtype), num_tones=1)
    np.testing.assert_allclose(result.frequencies, [0.1234], atol=1e-5)
    np.testing.assert_allclose(result.amplitudes, [[1000 * np.exp(1j)]], rtol=1e-3)
    assert result.signal().dtype == float
    np.testing.assert_allclose(result.signal()[:, 0], x, atol=1)


def test_real_input_can_be_overruled():
    x = np.cos(2 * np.pi * 0.2 * np.arange(64))
    result = superres.estimate(x, num_tones=2, real_input=False)
    np.testing.assert_allclose(result.frequencies, [-0.2, 0.2], atol=1e-7)
    with pytest.raises(ValueError, match="real"):
        superres.estimate(scene(), real_input=True)


KEPT = superres.make_mask("random:0.5:7", 64)
INDICES = np.flatnonzero(KEPT)
MASKS = {
    "description": "random:0.5:7",
    "booleans": KEPT,
    "strided booleans": np.repeat(KEPT, 2)[::2],
    "list of booleans": KEPT.tolist(),
    "zeros and ones": KEPT.astype(int),
    "indices": INDICES[::-1],
    "float indices": INDICES.astype(float),
    "set": set(INDICES.tolist()),
    "text indices": ",".join(map(str, INDICES)),
}


@pytest.mark.parametrize("form", MASKS)
def test_mask_forms(form):
    x = np.where(KEPT[:, None], scene(), 1e6)
    result = superres.estimate(x, MASKS[form], num_tones=3)
    assert_finds_tones(result)
    assert result.num_observed == 32


def test_masked_arrays_add_to_the_mask():
    x = np.ma.masked_array(scene())
    x[INDICES[0], 1] = 1e6
    x[INDICES[0], 1] = np.ma.masked
    result = superres.estimate(x, KEPT, num_tones=3)
    assert_finds_tones(result)
    assert result.num_observed == 31
    assert x.data[INDICES[0], 1] == 1e6


def test_make_mask():
    mask = superres.make_mask("0-2,7", 9)
    assert mask.dtype == bool and np.flatnonzero(mask).tolist() == [0, 1, 2, 7]
    for frame_len in (-1, 0, 10**12):
        with pytest.raises(ValueError, match=str(frame_len)):
            superres.make_mask("all", frame_len)


@pytest.mark.parametrize("arguments, message", [
    (dict(mask=[True] * 63), "64 booleans"),
    (dict(mask=[0, 1, 64]), "64"),
    (dict(mask=[-1, 1, 2]), "-1"),
    (dict(mask=[0, 1.5, 3]), "1.5"),
    (dict(mask=[0, np.nan]), "nan"),
    (dict(mask=[[0, 1], [2, 3]]), r"\(2, 2\)"),
    (dict(mask=range(0, 64, 2)), "alias"),
    (dict(mask="rnadom:0.5"), "rnadom"),
    (dict(mask="all\0"), "NUL"),
    (dict(mask=[0, 1, 3], num_tones=8), "num_tones"),
    (dict(num_tone=3), "num_tone"),
    (dict(num_tones=2.5), "2.5"),
    (dict(method="music"), "music"),
    (dict(sample_rate=-1), "sample_rate"),
    (dict(x=np.zeros((0, 3))), r"\(0, 3\)"),
    (dict(x=np.zeros((8, 8, 2))), r"\(8, 8, 2\)"),
    (dict(x=scene(1024).T), r"x\.T"),
])
def test_impossible_requests_name_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        superres.estimate(**{"x": scene(), **arguments})


@pytest.mark.parametrize("arguments", [dict(x=["a", "b", "c"]), dict(x=scene(), num_tones=[3])])
def test_wrong_types(arguments):
    with pytest.raises(TypeError, match="give"):
        superres.estimate(**arguments)


def test_options_as_text_and_numpy_scalars():
    result = superres.estimate(scene(), num_tones=np.int8(3), refine=np.True_, sample_rate="2.4M")
    np.testing.assert_allclose(result.frequencies, 2.4e6 * TONES, atol=0.1)


@pytest.mark.parametrize("refine", [True, False])
def test_results_pickle(refine):
    result = superres.estimate(scene(noise=0.01), num_tones=3, refine=refine)
    copy = pickle.loads(pickle.dumps(result))
    np.testing.assert_equal(copy.to_dict(), result.to_dict())
    np.testing.assert_array_equal(copy.signal(), result.signal())


def test_repr_shows_the_digits_that_count():
    result = superres.estimate(scene(noise=0.01), num_tones=3, sample_rate=1e3, center_freq=1e9)
    heading, _, *rows = repr(result).splitlines()
    assert "3 tones from 64 of 64 samples" in heading
    shown = np.array([float(row.split()[1]) for row in rows])
    assert np.all(abs(shown - result.frequencies) < 0.1 * result.freq_std)


def test_estimator_takes_shorter_frames_and_either_kind_of_sample():
    estimator = superres.Estimator(128, 3, num_tones=3)
    first = estimator.estimate(scene(128))
    assert estimator.estimate(scene(50), "random:0.8").num_observed == 40
    real = estimator.estimate(scene(128).real)
    np.testing.assert_allclose(real.frequencies, np.sort(abs(TONES)), atol=1e-7)
    assert_finds_tones(first)  # not overwritten


def test_estimator_survives_failures():
    estimator = superres.Estimator(64, 3, num_tones=3)
    for x, mask in [(scene(65), None), (scene()[:, :2], None), (scene(), [0, 1])]:
        with pytest.raises(ValueError):
            estimator.estimate(x, mask)
    with pytest.raises(ValueError, match="sample_rate"):
        estimator.set_units(0)
    assert_finds_tones(estimator.estimate(scene()))


def test_tracking_reset_and_units():
    estimator = superres.Estimator(64, 3, num_tones=3, track=True)
    first, second = (estimator.estimate(scene(noise=0.01, seed=seed)) for seed in (1, 2))
    assert second.tracked and list(second.track_ids) == list(first.track_ids)
    estimator.reset()
    estimator.set_units(10, 100)
    for each in (estimator, pickle.loads(pickle.dumps(estimator))):
        result = each.estimate(scene())
        assert not result.tracked
        np.testing.assert_allclose(result.frequencies, 100 + 10 * TONES, atol=1e-6)
