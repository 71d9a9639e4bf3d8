# SPDX-License-Identifier: GPL-3.0-or-later
import struct

import numpy as np
import pytest
from gnuradio.superres import RecordingWarning, open_recording
from numpy.testing import assert_array_equal
from recording_files import auxi_chunk, chunk, fmt_chunk, kiwi_wav, noise, pcm16, riff

pytestmark = pytest.mark.filterwarnings("error")
SAMPLES = noise(600)
DATA = chunk(b"data", pcm16(SAMPLES))
XML = '<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="7100000"/></SDR-XML-Root>'
RF64_SIZES = chunk(b"ds64", struct.pack("<QQQI", 0, 2400, 600, 0))

FORMS = {
    "plain": riff(fmt_chunk(), DATA),
    "odd chunk first": riff(chunk(b"JUNK", b"abc"), fmt_chunk(), DATA),
    "odd chunk unpadded": riff(fmt_chunk(), chunk(b"LIST", b"abc")[:-1], DATA),
    "chunk after": riff(fmt_chunk(), DATA, chunk(b"LIST", bytes(2000))),
    "ID3 tag after": riff(fmt_chunk(), DATA) + b"ID3\4" + bytes(2000),
    "streamed": riff(fmt_chunk(), chunk(b"data", pcm16(SAMPLES), 2**32 - 1)),
    "RF64": riff(
        RF64_SIZES, fmt_chunk(), chunk(b"data", pcm16(SAMPLES), 2**32 - 1), chunk(b"LIST", b"ab"),
        magic=b"RF64",
    ),
    "RIFX": riff(
        fmt_chunk(order=">"),
        chunk(b"data", np.frombuffer(pcm16(SAMPLES), "i2").byteswap().tobytes(), order=">"),
        magic=b"RIFX", order=">",
    ),
    "8 bits": riff(
        fmt_chunk(bits=8), chunk(b"data", (SAMPLES.view(float) * 128 + 128).astype("u1").tobytes())
    ),
    "24 bits": riff(fmt_chunk(bits=24), chunk(b"data", b"".join(
        int(value * 2**23).to_bytes(3, "little", signed=True) for value in SAMPLES.view(float).flat
    ))),
    "double": riff(fmt_chunk(bits=64, tag=3), chunk(b"data", SAMPLES.tobytes())),
    "KiwiSDR": kiwi_wav(SAMPLES),
}


@pytest.mark.parametrize("form", FORMS)
def test_usual_forms(deliver, form):
    assert_array_equal(open_recording(deliver("a.WAV", FORMS[form])).read(), SAMPLES)


def test_two_channels_are_iq_unless_told_otherwise(save):
    path = save("a.wav", FORMS["plain"])
    assert "assumed to be I/Q" in open_recording(path).description
    assert_array_equal(open_recording(path, real_input=True).read(), SAMPLES.view(float))


def test_other_counts_are_real_unless_told_otherwise(save):
    path = save("a.wav", riff(fmt_chunk(4), DATA))
    assert "4 real channels" in open_recording(path).description
    assert_array_equal(open_recording(path, real_input=False).read(), SAMPLES.reshape(-1, 2))
    with pytest.raises(ValueError, match="odd number"):
        open_recording(save("b.wav", riff(fmt_chunk(3), DATA)), real_input=False)


@pytest.mark.parametrize("chunks", [
    (auxi_chunk(7_100_000), DATA),
    (DATA, auxi_chunk(7_100_000)),
    (chunk(b"auxi", XML.encode("utf-16-le") + bytes(2)), DATA),
], ids=["binary", "after the data", "XML"])
def test_the_centre_comes_from_auxi(save, chunks):
    path = save("a.wav", riff(fmt_chunk(), *chunks))
    assert next(open_recording(path).frames()).center_freq == 7.1e6
    assert open_recording(path, center_freq=0).center_freq == 0


@pytest.mark.parametrize("size", [0, 400, 0x7FFFF000])
def test_a_size_that_was_never_filled_in(save, size):
    path = save("a.wav", riff(fmt_chunk(), chunk(b"data", pcm16(SAMPLES), size)))
    with pytest.warns(RecordingWarning):
        assert_array_equal(open_recording(path).read(), SAMPLES)


@pytest.mark.parametrize("form", ["plain", "KiwiSDR"])
def test_a_truncated_capture(deliver, form):
    with pytest.warns(RecordingWarning, match="truncated"):
        assert_array_equal(open_recording(deliver("a.wav", FORMS[form][:-6])).read(), SAMPLES[:-2])


def test_compressed_samples_go_through_libsndfile(save):
    mu_law = riff(fmt_chunk(1, bits=8, tag=7), chunk(b"data", bytes([0xFF, 0x80, 0x00, 0xEF])))
    recording = open_recording(save("a.wav", mu_law))
    assert_array_equal(recording.read(1)[:, 0] * 32768, [32124, -32124, 132])
    assert recording.read(0, 1) == 0


@pytest.mark.parametrize("data, message", [
    (riff(fmt_chunk(block=3), DATA), "contradicts itself.*give format"),
    (riff(fmt_chunk(block=8), DATA), "contradicts itself.*give format"),
    (riff(fmt_chunk(0), DATA), "claims 0 channels.*num_channels"),
    (riff(fmt_chunk(rate=0), DATA), "rate is 0: give sample_rate"),
    (riff(fmt_chunk(tag=0x1234), DATA), "give format"),
    (riff(DATA), "no fmt chunk"),
    (FORMS["plain"][:38], "no data chunk"),
    (pcm16(SAMPLES), "no WAV header.*give format"),
    (riff(chunk(b"ds64", struct.pack("<QQ", 0, 2**60)), fmt_chunk(), DATA), "claims 1.15e\\+18"),
], ids=range(9))
def test_bad_headers(save, data, message):
    with pytest.raises(ValueError, match=message):
        open_recording(save("a.wav", data))


def test_other_audio_containers_go_through_libsndfile(save):
    rate = struct.pack(">HQ", 16383 + 15, 48000 << 48)  # an 80-bit float
    common = chunk(b"COMM", struct.pack(">hIh", 2, len(SAMPLES), 16) + rate, order=">")
    swapped = np.frombuffer(pcm16(SAMPLES), "i2").byteswap().tobytes()
    sound = chunk(b"SSND", bytes(8) + swapped, order=">")
    recording = open_recording(save("a", chunk(b"FORM", b"AIFF" + common + sound, order=">")))
    assert recording.sample_rate == 48000
    assert_array_equal(recording.read(), SAMPLES)
