# SPDX-License-Identifier: GPL-3.0-or-later
"""What users wrote for a release still works. Never edit release_* to make this pass."""
import csv
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from gnuradio import blocks, gr, superres

RELEASE_1_0, RELEASE_1_1 = (Path(__file__).with_name(f"release_{name}") for name in ("1_0", "1_1"))
NUM_BLOCKS = {RELEASE_1_0: 6, RELEASE_1_1: 9}
BUILD = Path(os.environ.get("SUPERRES_BUILD_DIR", Path(__file__).resolve().parents[2] / "build"))

RUN_WINDOW = """
from PyQt5 import Qt
from flowgraph import flowgraph
application = Qt.QApplication([])
graph = flowgraph()
graph.set_count(2)
graph.start()
graph.wait()
"""


@pytest.fixture(params=NUM_BLOCKS, ids=lambda folder: folder.name)
def written(request):
    return request.param


def run(folder, *command):
    environment = {**os.environ, "HOME": str(folder), "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True,
                          timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_c_program(written, tmp_path):
    source = re.search("^CMAKE_HOME_DIRECTORY:INTERNAL=(.*)",
                       (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]
    libraries = [flag for folder in (BUILD / "lib" / "core", BUILD / "lib" / "io")
                 for flag in (f"-L{folder}", f"-Wl,-rpath,{folder}")]
    run(tmp_path, "cc", "-std=c11", "-Wall", "-Wextra", "-Werror", f"-I{source}/include",
        written / "program.c", *libraries, "-lsuperres-io", "-lsuperres", "-lm", "-o", "program")
    assert run(tmp_path, "./program") == "all checks passed\n"


def test_a_python_script(written, tmp_path):
    assert run(tmp_path, sys.executable, written / "script.py").endswith("all checks passed\n")


def test_pickles_of_release_1_0():
    """An Estimator of the release, and its Result for this tone."""
    tone = np.exp(2j * np.pi * 1000 * np.arange(32) / 48e3)
    result, estimator = pickle.loads(RELEASE_1_0.with_suffix(".pickle").read_bytes())
    assert (type(result), type(estimator)) == (superres.Result, superres.Estimator)
    assert result.signal().ravel() == pytest.approx(tone, abs=1e-5)
    assert estimator.estimate(tone).frequencies == pytest.approx([1000])


def stored_lines():
    """What the files of release 1.1 were estimated from, less their band and their noise.

    It is a second at 512 S/s, of a drifting and a keyed line from 30 degrees.
    """
    t = np.arange(512) / 512
    drifting = np.exp(2j * np.pi * (-150 * t + 4 * (t - 0.5)**2))
    keyed = np.exp(2j * np.pi * -40 * t) * (abs(t - 0.4) > 0.12)
    noise = np.random.default_rng(0).normal(size=(512, 2, 2)) @ [0.02, 0.02j]
    return np.outer(drifting + keyed, [1, 1j]) + noise


def assert_has_the_stored_lines(result):
    assert result.frequencies == pytest.approx([-150, -40], abs=0.3)
    assert result.drift[0] == pytest.approx(8, abs=0.5) and not result.steady.any()
    assert result.angles == pytest.approx([30, 30], abs=1)


def test_pickles_of_release_1_1():
    result, estimator = pickle.loads(RELEASE_1_1.with_suffix(".pickle").read_bytes())
    assert_has_the_stored_lines(result)
    assert result.band_angles[-1] == pytest.approx(-30, abs=1) and "band from" in repr(result)
    assert np.mean(abs(result.signal() - stored_lines())**2) < 0.02  # which needs the envelope
    assert_has_the_stored_lines(estimator.estimate(stored_lines()))


def appended_to(suffix, folder):
    """The lines of the stored log, which has two frames, after a third is logged."""
    stored = RELEASE_1_1.with_suffix(suffix)
    path = Path(shutil.copy(stored, folder))
    graph, logger = gr.top_block(), superres.logger(path)
    estimator = superres.stream_estimator(2, 512, sample_rate=512, positions=[0, 1])
    for channel, stream in enumerate(stored_lines().T):
        graph.connect(blocks.vector_source_c(stream), (estimator, channel))
    graph.msg_connect(estimator, "estimates", logger, "estimates")
    graph.run()
    assert path.read_bytes().startswith(stored.read_bytes())
    return path.read_text().splitlines()


def test_a_csv_log_takes_more_rows(tmp_path):
    heading, *rows = csv.reader(appended_to(".csv", tmp_path))
    assert {len(row) for row in rows} == {len(heading)}
    columns = dict(zip(heading, zip(*rows)))
    assert np.array(columns["frequency"], float) == pytest.approx([-150, -40] * 3, abs=0.3)
    assert np.array(columns["angle_fit"], float) == pytest.approx([1] * 6, abs=0.1)


def test_a_json_log_takes_more_lines(tmp_path):
    lines = appended_to(".jsonl", tmp_path)
    results = [superres.Result.from_dict(json.loads(line)) for line in lines]
    assert len(results) == 3 and results[0].band_edges[-1] == pytest.approx([110, 190], abs=10)
    for result in results:
        assert_has_the_stored_lines(result)
    run(tmp_path, "superres-plot", "release_1_1.jsonl", "-o", "plot.png")
    assert (tmp_path / "plot.png").stat().st_size > 0


def test_stored_results_get_the_later_fields():
    line = RELEASE_1_1.with_suffix(".jsonl").read_text().splitlines()[0]
    pickled = [pickle.loads(each.with_suffix(".pickle").read_bytes())[0] for each in NUM_BLOCKS]
    for result in (superres.Result.from_dict(json.loads(line)), *pickled):
        assert result.detected.tolist() == [True] * result.num_tones
        assert result.to_dict()["more_bands"] is False


def test_a_flowgraph(written, tmp_path):
    run(tmp_path, sys.executable, shutil.which("grcc"), "-o", ".", written / "flowgraph.grc")
    run(tmp_path, sys.executable, "-c", RUN_WINDOW)
    stream, packets, array = (
        [json.loads(line) for line in (tmp_path / f"{name}.jsonl").read_text().splitlines()]
        for name in ("stream", "packets", "array"))
    assert [frame["offset"] for frame in stream] == [0, 128, 256, 384, 512, 640, 768]
    assert [frame["offset"] for frame in packets] == [0, 256, 512, 768]
    for frames, method, kept in (stream, "mhtgd", 128), (packets, "greedy", 64):
        for frame in frames:
            assert frame["frequencies"] == pytest.approx([1001000, 1001100], abs=5)
            assert (frame["method"], frame["num_observed"]) == (method, kept)
    assert [frame["angles"] for frame in array] == [pytest.approx([30], abs=0.5)] * 2
    if written == RELEASE_1_1:
        assert [frame["angles"] for frame in stream] == [pytest.approx([40, 40], abs=1)] * 7
        assert_streams_came_out(tmp_path)


def assert_streams_came_out(folder):
    residual = np.fromfile(folder / "notch.bin", np.complex64)
    assert len(residual) == 1024 and abs(residual).max() < 0.1
    offsets = np.fromfile(folder / "offsets.bin", np.float32)
    assert abs(offsets - 1050) == pytest.approx([50] * 7, abs=5)  # either tone
    spectra = np.fromfile(folder / "spectrum.bin", np.float32).reshape(-1, 360)
    assert spectra[:, :90].argmax(axis=1) == pytest.approx([30, 30], abs=1)


def test_companion_knows_every_parameter_of_the_flowgraph(written):
    """It drops an unknown one without a word."""
    folder = Path(os.environ["GRC_BLOCKS_PATH"].split(os.pathsep)[0])
    used = yaml.safe_load((written / "flowgraph.grc").read_text())["blocks"]
    ours = {block["id"]: block for block in used if block["id"].startswith("superres_")}
    assert len(ours) == NUM_BLOCKS[written]
    for name, block in ours.items():
        description = yaml.safe_load((folder / f"{name}.block.yml").read_text())
        assert set(block["parameters"]) <= {each["id"] for each in description["parameters"]}
