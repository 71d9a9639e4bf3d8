# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json

import numpy as np
import pmt
import pytest
from gnuradio import gr, superres

from tests.blocks.flowgraphs import RING, carriers_and_a_band


def estimator(**options):
    return superres.stream_estimator(2, 64, **{"num_tones": 2, "sample_rate": 1e3, **options})


def read_csv(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_json_lines_hold_every_message_exactly(feed, streams, tmp_path):
    path = tmp_path / "log.JSONL"
    sink = superres.logger(path)  # still open when the file is read
    messages = feed(streams, estimator(center_freq=1e9), sink)
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    assert len(lines) == 256
    for line, message in zip(lines, messages):
        line["amplitudes"] = np.array(line["amplitudes"]) @ [1, 1j]
        line["band_edges"] = np.reshape(line["band_edges"], (-1, 2))
        np.testing.assert_equal(line, message)


def test_csv_has_a_row_a_tone_and_exact_times(feed, streams, tmp_path):
    time = pmt.make_tuple(pmt.from_uint64(1_700_000_000), pmt.from_double(0.999999999))
    tag = gr.tag_utils.python_to_tag((0, pmt.intern("rx_time"), time))
    path = tmp_path / "log.csv"
    messages = feed(streams[:, :128], estimator(), superres.logger(path), tags=[tag])
    rows = read_csv(path)
    assert [float(row["frequency"]) for row in rows] == [
        frequency for message in messages for frequency in message["frequencies"]
    ]
    assert [float(row["amplitude"]) for row in rows] == pytest.approx([1, 0.1] * 2, abs=0.01)
    assert [row["time"] for row in rows[::2]] == ["0.0", "0.064"]
    assert [row["rx_time"] for row in rows[::2]] == [
        "1700000000.999999999000", "1700000001.063999999000",
    ]


def test_csv_of_angles(feed, streams, tmp_path):
    array = np.outer(np.exp(1j * np.pi * 0.5 * np.arange(4)), streams[0, :64])
    path = tmp_path / "log.csv"
    feed(array, superres.doa_estimator(4, 64, num_tones=1), superres.logger(path))
    assert [float(row["angle"]) for row in read_csv(path)] == pytest.approx([30], abs=0.01)
    assert [row["num_snapshots"] for row in read_csv(path)] == ["64"]


def test_csv_of_tones_that_have_bearings(feed, tmp_path):
    path = tmp_path / "log.csv"
    feed(carriers_and_a_band().T, superres.stream_estimator(5, 4096, **RING), superres.logger(path))
    cells = [[float(row[name]) for name in ("frequency", "angle", "angle_fit", "band_angles")]
             for row in read_csv(path)]
    np.testing.assert_allclose(cells, [[-0.3, 40, 1, 300], [0.1, 200, 1, 300]], rtol=0.005)


@pytest.mark.parametrize("make", [superres.stream_estimator, superres.doa_estimator])
def test_json_lines_give_the_bearings_back(feed, tmp_path, make):
    path = tmp_path / "log.jsonl"
    message, = feed(carriers_and_a_band().T, make(5, 4096, **RING), superres.logger(path))
    logged = superres.Result.from_dict(json.loads(path.read_text())).to_dict()
    np.testing.assert_equal(logged, superres.Result.from_dict(message).to_dict())
    assert logged["angle_spectrum"].shape == (360,) and logged["angle_fit"].min() > 0.99
    assert ("band_angles" in logged) != ("num_snapshots" in logged)


def test_table_of_tones_that_have_bearings(feed, capsys):
    feed(carriers_and_a_band().T, superres.stream_estimator(5, 4096, **RING), superres.logger())
    summary, heading, *rows, band = capsys.readouterr().out.splitlines()
    assert "2 tones and 1 band from 4096 of 4096 samples" in summary
    assert heading.split()[-4:] == ["angle", "(deg)", "std", "explained"]
    cells = [[float(row.split()[index].rstrip("%")) for index in (1, 5, 7)] for row in rows]
    np.testing.assert_allclose(cells, [[-0.3, 40, 100], [0.1, 200, 100]], rtol=0.005)
    assert float(band.split(", at ")[1].split()[0]) == pytest.approx(300, abs=0.5)


def test_table_of_sources(feed, capsys):
    feed(carriers_and_a_band().T, superres.doa_estimator(5, 4096, **RING), superres.logger())
    summary, heading, *rows = capsys.readouterr().out.splitlines()
    assert "3 sources from 5 of 5 elements" in summary and "4096 snapshots" in summary
    assert "frequency" not in heading and heading.endswith("explained")
    assert [float(row.split()[1]) for row in rows] == pytest.approx([40, 200, 300], abs=0.5)


def test_table_on_standard_output(feed, streams, capsys):
    feed(streams[:, :64], estimator(), superres.logger(unit="kHz"))
    summary, heading, *rows = capsys.readouterr().out.splitlines()
    assert summary.startswith("sample 0: 2 tones from 64 of 64 samples") and "(kHz)" in heading
    assert [float(row.split()[1]) for row in rows] == pytest.approx([0.1, 0.2], abs=1e-3)


def test_frames_without_tones(feed, tmp_path):
    path = tmp_path / "log.jsonl"
    feed(np.zeros((2, 64), complex), estimator(num_tones=0), superres.logger(path))
    assert json.loads(path.read_text())["amplitudes"] == []


def test_an_old_log_is_kept_unless_asked(feed, streams, tmp_path):
    path = tmp_path / "log.csv"
    for append, expected_rows in (True, 2), (True, 4), (False, 2):
        feed(streams[:, :64], estimator(), superres.logger(path, append=append))
        assert len(read_csv(path)) == expected_rows
    path.write_text("name,age\n")
    with pytest.raises(ValueError, match="other columns"):
        superres.logger(path)
    assert path.read_text() == "name,age\n"


def test_csv_has_the_newer_columns_last(unsteady_message, old_message, crowded_message, tmp_path):
    sink = superres.logger(tmp_path / "log.csv")
    sink.handle_message(unsteady_message)
    sink.handle_message(old_message)
    sink.handle_message(crowded_message)
    lines = (tmp_path / "log.csv").read_text().splitlines()
    assert [line.split(",", 14)[14] for line in lines] == [
        "drift,decay,steady,more_tones,band_edges,band_snr_db,num_outliers,"
        "angle_fit,band_angles,band_angle_std,num_snapshots,detected,more_bands",
        "0.0,0.0,true,true,-400.0 -250.0,25.0,3,,,,,true,false",
        "-300.0,8.0,false,true,-400.0 -250.0,25.0,3,,,,,true,false",
        *["0.0,0.0,true,false,,,0,,,,,true,false"] * 2,
        "0.0,0.0,true,false,-400.0 -100.0 -300.0 -250.0,25.0 9.0,0,,,,,false,true",
        "0.0,0.0,true,false,-400.0 -100.0 -300.0 -250.0,25.0 9.0,0,,,,,true,true",
    ]


@pytest.mark.parametrize("encoding, end", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-8", "")])
def test_a_version_1_csv_log_keeps_its_columns(unsteady_message, tmp_path, encoding, end):
    heading = (
        "offset,time,track_id,frequency,freq_std,snr_db,amplitude,noise_power,num_observed,"
        "method,converged,angle,angle_std,rx_time"
    )
    path = tmp_path / "log.csv"
    path.write_text(heading + end, encoding)
    superres.logger(path).handle_message(unsteady_message)
    assert path.read_text(encoding).splitlines() == [
        heading,
        "500,0.5,4,100.0,0.5,6.0,1.0,0.25,100,greedy,true,,,",
        "500,0.5,5,200.0,0.5,12.0,2.0,0.25,100,greedy,true,,,",
    ]


def test_a_log_that_a_spreadsheet_saved(unsteady_message, tmp_path):
    path = tmp_path / "log.csv"
    superres.logger(path)
    names = path.read_text().strip().split(",")
    path.write_text(",".join(f'"{name}"' for name in names) + "\n")
    superres.logger(path).handle_message(unsteady_message)
    assert [row["drift"] for row in read_csv(path)] == ["0.0", "-300.0"]
    for separator, encoding in (";", "utf-8"), (",", "utf-16"):
        path.write_text(separator.join(names) + "\n", encoding)
        with pytest.raises(ValueError, match="not comma-separated UTF-8"):
            superres.logger(path)


def test_a_version_1_json_log_stays_readable(unsteady_message, old_message, tmp_path):
    old = {key: np.array(value).tolist() for key, value in pmt.to_python(old_message).items()}
    path = tmp_path / "log.jsonl"
    path.write_text(json.dumps({**old, "amplitudes": [[[1, 0], [-1, 0]], [[0, 2], [2, 0]]]}) + "\n")
    superres.logger(path).handle_message(unsteady_message)
    first, second = map(superres.Result.from_dict, map(json.loads, path.read_text().splitlines()))
    assert list(first.drift) == [0, 0] and list(second.drift) == [0, -300]
    np.testing.assert_array_equal(first.amplitudes, second.amplitudes)


def test_a_torn_last_line_does_not_spoil_the_next(feed, streams, tmp_path):
    path = tmp_path / "log.jsonl"
    path.write_text('{"offset":')
    feed(streams[:, :64], estimator(), superres.logger(path))
    assert json.loads(path.read_text().splitlines()[1])["num_tones"] == 2


def test_a_full_disk_is_counted_and_the_flowgraph_ends(feed, streams):
    sink = superres.logger("/dev/full", "jsonl")
    feed(streams[:, :640], estimator(), sink)
    assert sink.num_dropped() == 10


@pytest.mark.parametrize("message", [
    pmt.PMT_NIL,
    pmt.cons(pmt.intern("freq"), pmt.from_double(1)),
    pmt.cons(pmt.make_dict(), pmt.init_u8vector(1, [1])),
    pmt.init_u64vector(1, [1]),
    pmt.to_pmt({"frequencies": "none"}),
])
def test_other_messages_are_counted(message, capsys):
    sink = superres.logger()
    sink.handle_message(message)
    assert sink.num_dropped() == 1 and "tones" not in capsys.readouterr().out


@pytest.mark.parametrize("key, length", [("angles", 2), ("band_angles", 1)])
def test_bearings_without_their_errors_are_counted(unsteady_message, key, length):
    sink = superres.logger()
    bearings = pmt.init_f64vector(length, [0] * length)
    sink.handle_message(pmt.dict_add(unsteady_message, pmt.intern(key), bearings))
    assert sink.num_dropped() == 1


def test_bad_arguments(tmp_path):
    with pytest.raises(ValueError, match="xml"):
        superres.logger(output="xml")
    with pytest.raises(FileNotFoundError, match="missing"):
        superres.logger(tmp_path / "missing" / "log.csv")
