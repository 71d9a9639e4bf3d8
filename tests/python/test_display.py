# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import re
import subprocess
import sys

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, superres
from PyQt5 import QtCore, QtGui, QtTest, QtWidgets

from tests.blocks.flowgraphs import RING, Rig, carriers_and_a_band, on_a_ring, tones, with_gaps


@pytest.fixture(scope="session")
def make_display():
    application = QtWidgets.QApplication(["test", "-platform", "offscreen"])
    displays = []  # kept, so that no other thread's garbage collection destroys a widget

    def make(*arguments, **options):
        displays.append(superres.display(*arguments, update_time=0.01, **options))
        displays[-1].qwidget().show()
        return displays[-1]

    yield make
    application.closeAllWindows()


def redrawn(display):
    """The window, after its timer has fired."""
    window = display.qwidget()
    assert QtTest.QSignalSpy(window.timer.timeout).wait(10_000)
    assert not window.grab().isNull()
    return window


def column(window, index):
    return [float(window.table.item(row, index).text()) for row in range(window.table.rowCount())]


def test_import_needs_no_qt_and_the_display_asks_for_an_application():
    script = """
import sys
from gnuradio import superres
assert not [name for name in sys.modules if "qt" in name.lower()]
superres.display()
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert "RuntimeError: the display needs a QApplication" in run.stderr


def test_lines_stand_on_the_ffts_peaks(make_display, feed, streams):
    display = make_display(2, "<b>title</b>")
    estimator = superres.stream_estimator(2, 1024, num_tones=2, sample_rate=2e6, center_freq=1e9)
    newest = feed(streams, estimator, display, num_inputs=2)[-1]
    window = redrawn(display)
    megahertz, levels = window.spectrum_plot.lines.dots.getData()
    np.testing.assert_allclose(megahertz, [1000.2, 1000.4], atol=1e-4)
    np.testing.assert_allclose(levels, [0, -20], atol=0.2)
    trace = window.spectrum_plot.trace
    np.testing.assert_allclose(np.interp(megahertz, trace.xData, trace.yData), levels, atol=0.5)
    assert window.table.horizontalHeaderItem(1).text() == "frequency (MHz)"
    errors = abs(1e6 * np.array(column(window, 1)) - newest["frequencies"])
    assert np.all(errors < 0.1 * newest["freq_std"])
    assert window.title.textFormat() == QtCore.Qt.PlainText


def test_real_streams_and_zoom(make_display, feed, streams):
    display = make_display(1, real_input=True)
    estimator = superres.stream_estimator(1, 1024, num_tones=2, real_input=True, sample_rate=100)
    feed(streams[:1].real, estimator, display, num_inputs=1)
    plot = redrawn(display).spectrum_plot
    assert plot.viewRange()[0] == [0, 50]
    assert plot.trace.yData.max() == pytest.approx(0, abs=0.5)
    display.qwidget().zoom.setChecked(True)
    low, high = redrawn(display).spectrum_plot.viewRange()[0]
    assert 7 < low < 10 and 20 < high < 23


def dots(window):
    """The history's times and values."""
    return np.hstack([each.getData() for each in window.history_plot.dots if len(each.data)])


@pytest.mark.parametrize("spectrum, least, most", [("windowed", -300, -90), ("bare", -50, -40)])
def test_the_skirts_of_a_clean_tone(make_display, feed, spectrum, least, most):
    display = make_display(1, spectrum=spectrum)
    feed(tones([0.1003], 16384, 1, snr_db=400).T, superres.stream_estimator(1, 1024), display, 1)
    trace = redrawn(display).spectrum_plot.trace
    assert trace.yData.max() == pytest.approx(0, abs=0.1)
    assert least < trace.yData[abs(trace.xData - 0.1003) > 0.05].max() < most


@pytest.mark.parametrize("center_freq, snr_db, cells", [
    (0, 400, r"1\.000000 \d\.\de-\d\d"), (433.92e6, 17, r"433\.92(100|099)\d{4} 0\.05\d")])
def test_digits_and_units(make_display, feed, center_freq, snr_db, cells):
    display = make_display()
    estimator = superres.stream_estimator(1, 1024, num_tones=1, sample_rate=32e3,
                                          center_freq=center_freq)
    feed(tones([1 / 32], 1024, 1, snr_db).T, estimator, display)
    table = redrawn(display).table
    assert re.fullmatch(cells, f"{table.item(0, 1).text()} {table.item(0, 2).text()}")
    assert table.horizontalHeaderItem(2).text() == "std (Hz)"
    assert table.horizontalHeader().length() <= table.viewport().width()


def test_the_history_has_every_frame_in_signal_time(make_display, feed, streams):
    display = make_display(1)
    feed(streams, superres.stream_estimator(2, 64, num_tones=2, sample_rate=1e3), display, 1)
    window = redrawn(display)
    np.testing.assert_allclose(np.sort(dots(window)[0]), (np.arange(512) // 2 + 0.5) * 0.064)
    assert window.history_plot.viewRange() == [[0, 16.384], [-500, 500]]


def test_the_waterfall_lies_under_the_lines_across_a_gap(make_display, feed):
    display = make_display(1)
    hopping = np.vstack([tones([-0.25], 40960, 1), tones([0.25], 20480, 1)])
    samples, tags = with_gaps(hopping, [(10240, 20480)], 4096)
    feed(samples.T, superres.stream_estimator(1, 1024), display, 1, tags)
    image = redrawn(display).history_plot.waterfall
    for time, frequency in [(1, -1024), (9.5, -1024), (10.5, 1024), (14.5, 1024)]:
        place = image.mapFromParent(QtCore.QPointF(time, frequency))
        assert abs(image.image[int(place.x())].argmax() + 0.5 - place.y()) < 2


def test_many_frames_are_thinned_but_all_exported(
    make_display, old_message, tmp_path, monkeypatch
):
    display, offset = make_display(history_time=1e4), pmt.intern("offset")
    stray = pmt.dict_add(old_message, pmt.intern("frequencies"), pmt.init_f64vector(2, [100, 400]))
    for frame in range(6000):
        message = stray if frame == 1234 else old_message
        display.handle_message(pmt.dict_add(message, offset, pmt.from_uint64(100 * frame)))
    window = redrawn(display)
    assert len(dots(window)[1]) < 3000 and set(dots(window)[1]) == {100, 200, 400}

    monkeypatch.setattr(QtWidgets.QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    path = tmp_path / "saved"
    window.menu.export_csv.trigger()
    window.menu.save_picture.trigger()
    rows = list(csv.DictReader((tmp_path / "saved.csv").read_text().splitlines()))
    assert len(rows) == 12000
    assert [float(cell) for cell in rows[2469].values()] == pytest.approx(
        [123400, 123.45, 5, 400, 0.5, 12, 0])
    assert QtGui.QImage(str(tmp_path / "saved.png")).size() == window.size()
    path = tmp_path / "missing" / "saved.csv"
    window.menu.export_csv.trigger()
    assert "No such file" in window.findChild(QtWidgets.QMessageBox).text()
    window.findChild(QtWidgets.QMessageBox).close()


@pytest.mark.parametrize("button", [QtCore.Qt.RightButton, QtCore.Qt.MiddleButton])
def test_the_menu_pauses_and_autoscales(make_display, old_message, unsteady_message, button):
    display = make_display()
    display.handle_message(old_message)
    window = redrawn(display)
    QtTest.QTest.mouseClick(window.history_plot.viewport(), button)
    assert window.menu.isVisible()
    window.menu.close()
    window.menu.pause.trigger()
    display.handle_message(unsteady_message)
    window.spectrum_plot.setXRange(0, 1)
    window.menu.autoscale.trigger()
    assert redrawn(display).table.columnCount() == 5
    assert window.spectrum_plot.viewRange()[0] == [-500, 500]
    window.menu.pause.trigger()
    assert redrawn(display).table.columnCount() == 8
    # The same offset again is a restart, over which time runs on.
    np.testing.assert_allclose(np.sort(dots(window)[0]), [0.55, 0.55, 0.65, 0.65])


def test_a_dragged_band_steers_the_estimator(make_display, streams):
    display, throttle = make_display(), blocks.throttle(gr.sizeof_gr_complex, 1e5)
    rig = Rig(superres.stream_estimator(1, 1024, sample_rate=1e6, center_freq=1e9))
    rig.graph.connect(throttle, rig.block)
    rig.graph.msg_connect(rig.block, "estimates", display, "estimates")
    rig.graph.msg_connect(display, "band", rig.block, "command")
    with rig.feed(streams[:1, :10240].T, repeat=True, into=throttle):
        while redrawn(display).table.rowCount() != 2:
            pass
        plot = redrawn(display).spectrum_plot
        start, end = (plot.mapFromScene(plot.getViewBox().mapViewToScene(QtCore.QPointF(x, -20)))
                      for x in (1000.25, 1000.15))
        QtTest.QTest.mousePress(plot.viewport(), QtCore.Qt.LeftButton, pos=start)
        QtTest.QTest.mouseRelease(plot.viewport(), QtCore.Qt.LeftButton, pos=end)
        found = rig.wait_until(lambda message: message["num_tones"] == 1)
        assert found["frequencies"] == pytest.approx([1000.2e6], abs=10)
        display.qwidget().menu.whole_band.trigger()
        rig.wait_until(lambda message: message["num_tones"] == 2)


def test_unsteady_lines_and_bands_come_and_go(make_display, unsteady_message, old_message):
    display = make_display()
    display.handle_message(unsteady_message)
    window = redrawn(display)
    assert column(window, 5) == [0, -300] and column(window, 6) == [0, 8]
    assert window.table.item(1, 7).text() == "no"
    assert [band.getRegion() for band in window.spectrum_plot.bands] == [(-400, -250)]
    strokes = window.history_plot.strokes[5].getData()
    np.testing.assert_allclose(strokes, [[0.5, 0.6], [215, 185]])
    assert window.history_plot.bands.path().boundingRect().getCoords() == pytest.approx(
        (0.5, -400, 0.6, -250))
    assert "1 band" in window.status.text() and "3 outliers" in window.status.text()
    display.handle_message(old_message)
    assert redrawn(display).table.columnCount() == 5 and not window.spectrum_plot.bands


def test_an_undetected_line_and_a_band_inside_another(make_display, crowded_message):
    display = make_display()
    display.handle_message(crowded_message)
    window = redrawn(display)
    assert [window.table.item(row, 5).text() for row in (0, 1)] == ["no", "yes"]
    assert "more bands" in window.status.text()
    assert [band.getRegion() for band in window.spectrum_plot.bands] == [(-400, -100), (-300, -250)]
    shades = window.history_plot.bands, window.history_plot.inner_bands
    np.testing.assert_allclose([shade.path().boundingRect().getCoords() for shade in shades],
                               [(0.5, -400, 0.6, -100), (0.5, -300, 0.6, -250)])


def test_many_bands_are_all_shaded_and_fit_the_tooltip(make_display, unsteady_message):
    edges = np.linspace(-500, 500, 512)
    fields = dict(pmt.to_python(unsteady_message), band_edges=edges, band_snr_db=np.ones(256))
    display = make_display()
    display.handle_message(pmt.to_pmt(fields))
    window = redrawn(display)
    assert len(window.spectrum_plot.bands) == 256
    assert window.status.toolTip().splitlines()[32:] == ["and 224 more"]


def bearings_of(right, ahead):
    return np.degrees(np.arctan2(right, ahead))


def names(window):
    return [label.toPlainText() for label in window.angle_plot.names]


@pytest.mark.parametrize("angle", [30, -30])
def test_a_line_gets_half_a_compass(make_display, feed, streams, angle):
    display = make_display()
    array = np.outer(np.exp(1j * np.pi * np.sin(np.radians(angle)) * np.arange(4)), streams[0, :64])
    feed(array, superres.doa_estimator(4, 64, num_tones=1), display)
    window = redrawn(display)
    assert window.angle_plot.isVisible() and not window.spectrum_plot.isVisible()
    assert bearings_of(*window.angle_plot.lines.dots.getData()) == pytest.approx([angle], abs=0.01)
    assert column(window, 1) == pytest.approx([angle], abs=0.01)
    assert window.angle_plot.marks[0].toPlainText() == "-90°" and names(window) == [f"{angle}.0°"]


def test_sources_from_the_first_release(make_display, old_message):
    display = make_display()
    angles = dict(angles=np.array([10.0, 50]), angle_std=np.ones(2))
    display.handle_message(pmt.to_pmt({**pmt.to_python(old_message), **angles}))
    window = redrawn(display)
    assert names(window) == ["10.0°", "50.0°"] and column(window, 1) == [10, 50]
    assert window.angle_plot.marks[0].toPlainText() == "-90°"


@pytest.mark.parametrize("bearing", [30, 250])
def test_a_ring_gets_a_whole_compass_with_its_spectrum(make_display, feed, streams, bearing):
    display = make_display()
    feed(on_a_ring(streams[:1, :256].T, [bearing]).T, superres.doa_estimator(5, 256, **RING),
         display)
    plot = redrawn(display).angle_plot
    assert plot.marks[-1].toPlainText() == "330°"
    assert bearings_of(*plot.lines.dots.getData()) % 360 == pytest.approx([bearing], abs=0.3)
    peak = max(((point.x(), point.y()) for point in plot.spectrum.polygon()), key=np.linalg.norm)
    assert (bearings_of(*peak) % 360, np.linalg.norm(peak)) == pytest.approx((bearing, 1))


def test_the_history_of_a_source_in_the_north_stays_in_one_piece(make_display, feed, streams):
    display = make_display()
    passing = np.vstack([on_a_ring(streams[:1, :256].T, [bearing]) for bearing in range(-4, 5, 2)])
    feed(passing.T, superres.doa_estimator(5, 256, **RING), display)
    window = redrawn(display)
    times, values = dots(window)
    assert np.diff(values[times.argsort()]) == pytest.approx([2] * 4, abs=0.1)
    assert np.ptp(window.history_plot.viewRange()[1]) < 15
    assert window.history_plot.getAxis("left").tickStrings([358, 360, 362], 1, 2) == [
        "358", "0", "2"]


def test_tones_keep_their_views_beside_the_compass(make_display, feed, tmp_path, monkeypatch):
    display = make_display(1)
    estimator = superres.stream_estimator(5, 4096, sample_rate=1e5, **RING)
    feed(carriers_and_a_band().T, estimator, display, num_inputs=1)
    window = redrawn(display)
    plot = window.angle_plot
    assert plot.isVisible() and window.spectrum_plot.isVisible()
    assert sorted(dots(window)[1]) == pytest.approx([-30, 10], abs=0.01)
    assert bearings_of(*plot.lines.dots.getData()) == pytest.approx([40, -160], abs=0.2)
    assert bearings_of(*np.array(plot.band_rays.getData())[:, 1]) == pytest.approx(-60, abs=0.5)
    assert [float(name) for name in names(window)] == pytest.approx([-30, 10, 25], abs=0.5)
    assert column(window, 5) == pytest.approx([40, 200], abs=0.2)

    path = tmp_path / "saved.csv"
    monkeypatch.setattr(QtWidgets.QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    window.menu.export_csv.trigger()
    rows = csv.DictReader(path.read_text().splitlines())
    assert [float(row[key]) for row in rows for key in ("frequency", "angle")] == pytest.approx(
        [-30e3, 40, 10e3, 200], abs=0.2)


@pytest.mark.parametrize("bearing", [0, 90, 220])
def test_names_on_one_bearing_do_not_cover_each_other(make_display, feed, bearing):
    display = make_display()
    waves = np.exp(2j * np.pi * np.outer(range(1024), [0.1, 0.1005, 0.3]))
    estimator = superres.stream_estimator(5, 1024, num_tones=3, **RING)
    feed(on_a_ring(waves, [bearing] * 3, snr_db=50).T, estimator, display)
    redrawn(display)  # which gives the compass its size
    window = redrawn(display)
    assert names(window) == ["0.1000", "0.1005", "0.3000"]
    boxes = [label.sceneBoundingRect() for label in window.angle_plot.names if label.isVisible()]
    assert [sum(map(box.intersects, boxes)) for box in boxes] == [1] * 3
    assert all(map(window.angle_plot.sceneRect().contains, boxes))


@pytest.mark.parametrize("make", [superres.stream_estimator, superres.doa_estimator])
def test_a_silent_ring(make_display, feed, make):
    display = make_display()
    feed(np.zeros((5, 64), complex), make(5, 64, **RING), display)
    window = redrawn(display)
    assert window.angle_plot.marks[-1].toPlainText() == "330°" and not names(window)


@pytest.mark.parametrize("num_tones", [0, 1])
@pytest.mark.parametrize("value", [0, np.nan])
def test_silence_and_strange_messages(make_display, feed, value, num_tones):
    display = make_display(1, zoom=True)
    stream = np.concatenate([np.full(1024, value, complex), np.zeros(1024)])
    feed([stream], superres.stream_estimator(1, 1024, num_tones=num_tones), display, num_inputs=1)
    assert "of 1024 samples" in redrawn(display).status.text()
    display.handle_message(pmt.intern("hello"))
    assert "of 1024 samples" in redrawn(display).status.text()
    assert display.num_dropped() == 1


@pytest.mark.parametrize("options", [dict(unit="GHz"), dict(history_time=0), dict(num_inputs=-1),
                                     dict(spectrum="hann")])
def test_bad_arguments(make_display, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        make_display(**options)
