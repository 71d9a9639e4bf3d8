# SPDX-License-Identifier: GPL-3.0-or-later
import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

specification = importlib.util.spec_from_file_location(
    "superres_plot", Path(__file__).parents[2] / "apps" / "superres_plot.py"
)
plot = sys.modules["superres_plot"] = importlib.util.module_from_spec(specification)
specification.loader.exec_module(plot)


@pytest.fixture
def lines(superres):
    superres("synth scene --tones 100k,-250k --amplitudes 1,0.1 --snr 40")
    Path("a.jsonl").write_text(superres("estimate scene --output jsonl").stdout)
    return Path("a.jsonl").read_text()


@pytest.fixture
def draw(monkeypatch):
    def draw(words):
        monkeypatch.setattr(sys, "argv", ["superres-plot", *words.split()])
        figure = Figure()
        plot.draw(figure, plot.parse_arguments())
        return figure.axes[0]

    return draw


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_tones_against_time(lines, draw, encoding):
    Path("a.jsonl").write_text(lines.replace("\n", "\r\n\r\n") + lines[:50], encoding)
    axes = draw("a.jsonl")
    assert axes.get_ylabel() == "frequency (kHz)"
    points = sorted(map(tuple, axes.collections[0].get_offsets()))
    assert_allclose(points, [(n * 1.024e-3, f) for n in range(4) for f in (-250, 100)], rtol=1e-4)


@pytest.mark.parametrize("recording", ["", "--recording scene"])
def test_lines_stand_on_the_peaks_of_the_fft(lines, draw, recording):
    axes = draw(f"a.jsonl --frame 2 {recording}")
    fft, estimates = axes.lines[:2]
    assert_allclose(estimates.get_xydata(), [(-250, -20), (100, 0)], atol=0.1)
    assert_allclose(np.interp([-250, 100], *fft.get_data()), [-20, 0], atol=0.1)
    assert ("fitted" in fft.get_label()) == (not recording)


def rewrite(lines, **fields):
    """The first frame with other fields; None removes one."""
    frame = {**json.loads(lines.splitlines()[0]), **fields}
    kept = {key: value for key, value in frame.items() if value is not None}
    return json.dumps(kept) + "\n"


def labelled(axes, label):
    artist, = (each for each in axes.get_children() if each.get_label() == label)
    return artist


def test_drift_and_bands_after_frames_of_version_1(lines, draw):
    old = rewrite(lines, drift=None, decay=None, band_edges=None)
    Path("a.jsonl").write_text(old + rewrite(lines, drift=[0, 1e7], band_edges=[[2e5, 3e5]]))
    axes = draw("a.jsonl")
    sweep, = labelled(axes, "drift").get_segments()
    assert_allclose(sweep, [(-0.512e-3, 94.88), (0.512e-3, 105.12)], rtol=1e-4)
    box, = labelled(axes, "bands").get_paths()
    assert set(box.vertices[:, 1]) == {200, 300} and axes.get_ylim()[1] >= 300

    axes = draw("a.jsonl --frame 1")
    band = labelled(axes, "bands")  # a polygon or a rectangle, by Matplotlib's version
    assert set(band.get_patch_transform().transform(band.get_path().vertices)[:, 0]) == {200, 300}
    # Spread over 10.5 bins, the line is about 10 dB lower in the FFT.
    assert -13 < np.interp(100, *axes.lines[0].get_data()) < -7


@pytest.mark.parametrize("words", ["", "--frame 0"])
@pytest.mark.parametrize("edges", [[[2e5, 4e5], [3e5, 3.1e5]], [[2e5, 2.1e5], [2e5, 4e5]]])
def test_a_band_inside_another_stands_out(lines, draw, words, edges):
    Path("a.jsonl").write_text(rewrite(lines, band_edges=edges))
    axes = draw(f"a.jsonl {words}")
    outer, inner = labelled(axes, "bands"), labelled(axes, "inner bands")
    assert inner.zorder > outer.zorder
    assert not np.array_equal(inner.get_facecolor(), outer.get_facecolor())


@pytest.mark.parametrize("words", ["", "--frame 0"])
def test_a_band_alone_is_not_silence(lines, draw, words):
    tones = dict.fromkeys(["frequencies", "freq_std", "snr_db", "amplitudes", "drift", "decay"], [])
    Path("a.jsonl").write_text(rewrite(lines, **tones, band_edges=[[2e5, 3e5]]))
    axes = draw(f"a.jsonl {words}")
    assert labelled(axes, "bands") and not axes.texts


@pytest.mark.parametrize("fields", [dict(drift=[1]), dict(decay=[0, None]), dict(band_edges=[1])])
def test_newer_fields_that_do_not_fit(lines, draw, fields):
    Path("a.jsonl").write_text(rewrite(lines, **fields))
    with pytest.raises(plot.InputError, match="line 1, is not an estimate"):
        draw("a.jsonl")


def test_directions(superres, draw):
    superres("synth array --angles 20")
    Path("a.jsonl").write_text(superres("doa array --output jsonl").stdout)
    assert_allclose(draw("a.jsonl").collections[0].get_offsets()[:, 1], [20] * 4, atol=0.2)


def test_a_source_in_the_north_stays_in_one_piece(superres, draw):
    superres("synth array --angles 0 --positions ring:5,0.6 --count 16384")
    log = superres("doa array --positions ring:5,0.6 --output jsonl").stdout
    assert np.ptp([json.loads(line)["angles"] for line in log.splitlines()]) > 359
    Path("a.jsonl").write_text(log)
    axes = draw("a.jsonl")
    assert_allclose(axes.collections[0].get_offsets()[:, 1], 0, atol=0.5)
    assert axes.yaxis.get_major_formatter()(-0.1) == "359.9"


def test_bearings_beneath_their_tones(superres, draw):
    superres("synth scene --tones 100k,-250k --angles 40,200 --bands 300k,400k --band-angles 120"
             " --positions ring:5,0.6")
    Path("a.jsonl").write_text(superres(
        "estimate scene --positions ring:5,0.6 --frame-len 4096 --output jsonl").stdout)
    tones, bearings = draw("a.jsonl").figure.axes[:2]
    assert_allclose(sorted(tones.collections[0].get_offsets()[:, 1]), [-250, 100], atol=0.1)
    assert_allclose(sorted(bearings.collections[0].get_offsets()[:, 1]), [40, 120, 200], atol=0.5)
    notes = [float(note.get_text()[:-1]) for note in draw("a.jsonl --frame 0").texts]
    assert notes == pytest.approx([200, 40, 120], abs=0.5)


@pytest.mark.parametrize("text, words, message", [
    ("", "", "no estimates"),
    ("offset,time\n", "", "line 1.*--output jsonl"),
    ('{"offset": 0}\n', "", "no 'frequencies'"),
    ("[1]\n", "", "line 1"),
    (None, "--frame 4", "give 0 to 3"),
    (None, "--recording scene --channels 0,1", "4 channels.*on 2"),
])
def test_faults(lines, draw, text, words, message):
    Path("a.jsonl").write_text(lines if text is None else text)
    with pytest.raises(plot.InputError, match=message):
        draw(f"a.jsonl {words}")


def test_the_program_writes_a_picture_when_there_is_no_screen(lines):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    command = ["superres-plot", "--title", r"$\not{math$"]
    subprocess.run(command, input=lines.encode(), env=environment, check=True)
    assert Path("superres.png").read_bytes().startswith(b"\x89PNG")


def test_frames_past_a_million_samples_are_drawn_against_time(lines, draw):
    Path("a.jsonl").write_text(lines.replace('"frame_len":1024', '"frame_len":24000000'))
    assert len(draw("a.jsonl").collections[0].get_offsets()) == 8
    with pytest.raises(plot.InputError, match="this frame has 24000000"):
        draw("a.jsonl --frame 0")
