"""A picture's drawing and its CSV hold the same numbers, and users' text stays text in both."""

import base64
import csv
import io
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import colormaps
from numpy.testing import assert_allclose, assert_array_equal

import volition as package
from volition.calibration.pictures.panels import Bars, Curve, Heatmaps, Mark, Plot, Plots, Scale, ScalpMaps
from volition.calibration.pictures.picture import Picture
from volition.calibration.report import render_report
from volition.paradigms.table import named
from volition.store.models import load_model

STORED = Path(__file__).parents[1] / "stored/3"
NAMES = ("C3", "T3", "T7", "=1+1", "<b>$x$&", "_\x01李")
VALUES, X = np.array([[-2.0, 0.0, 1e-9, 1.0, 2.0, 0.5]]), np.arange(6.0)
SCALE = Scale("µV", marks_zeros=True)
PANELS = (
    Heatmaps(("heat",), NAMES, X[:1], "ms", VALUES.T[None], SCALE),
    ScalpMaps("scalp", ("@class",), NAMES, VALUES, SCALE, is_field=True),
    Plots((Plot("plot", (Curve("_first", X, VALUES[0]),), (Mark("boundary", 2.5),)),), "s", "%"),
    Bars(("bars",), NAMES, "electrode", VALUES, "%"),
)


@pytest.fixture(scope="module")
def picture():
    return Picture("all", "Title", "Caption", PANELS)


def table_in(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_the_drawing_shows_the_numbers(picture):
    heat_bar, heat, scalp, _, unplaced, plot, bars = picture.figure().axes
    expected = colormaps["RdBu_r"]((VALUES[0] + 2) / 4)
    cells = np.array(heat.images[0].get_array())[:, 0]
    assert heat_bar.get_ylim() == (-2, 2)
    assert_allclose(np.delete(cells, 1, 0), np.delete(expected, 1, 0))
    assert np.abs(cells[1] - cells[2]).max() > 0.1  # Zero is told from a weight that is only small.

    discs = scalp.collections[1]
    assert_allclose(discs.get_facecolors(), cells[:2])
    assert discs.get_offsets()[1, 0] < discs.get_offsets()[0, 0] < 4.5  # T3 is left of C3, and both of the middle.
    assert_allclose(np.array(unplaced.images[0].get_array())[0], cells[2:])  # T7 is where T3 is already.

    assert_array_equal(plot.lines[0].get_xydata().T, [X, VALUES[0]])
    assert list(plot.lines[1].get_xdata()) == [2.5, 2.5]
    assert [bar.get_height() for bar in bars.patches] == VALUES[0].tolist()


def test_the_files_hold_the_numbers_and_names_stay_text(picture, tmp_path):
    for kind in ("svg", "CSV"):
        picture.save(tmp_path / f"a.{kind}")
    rows = table_in((tmp_path / "a.CSV").read_bytes())
    assert [float(row["value"]) for row in rows if row["value"]] == 4 * VALUES[0].tolist()
    assert [row["series"] for row in rows[:7]] == [*NAMES[:3], "'=1+1", *NAMES[4:], "'@class"]
    assert [row["x"] for row in rows if not row["value"]] == ["2.5"]
    texts = [each.text for each in ElementTree.parse(tmp_path / "a.svg").findall(".//{*}text")]
    assert [texts.count(name) for name in ("=1+1", "<b>$x$&", "_\ufffd李", "_first")] == [3, 3, 3, 1]
    for name, told in (("a.svg", "overwrite=True"), ("a.pdf", ".svg, .png or .csv")):
        with pytest.raises(package.VolitionError, match=told):
            picture.save(tmp_path / name)


def test_the_report_the_flag_and_python_give_the_same_files(volition, imagery_run, tmp_path):
    flags = ("--method", "opti", "--set", "l1_penalty=0.3", "--output", tmp_path / "m.npz", "--json")
    result = volition("calibrate", imagery_run[1], *flags, "--channels", "C3,C4", "--pictures", tmp_path / "out").json
    page, pictures = Path(result["report"]).read_text("utf-8"), package.pictures(tmp_path / "m.npz")
    links = re.findall(r'<a download="([^"]+)" href="data:[^,]+,([^"]+)"', page)
    assert [name for name, _ in links] == [f"{name}.{kind}" for name in pictures for kind in ("svg", "png", "csv")]
    assert {Path(each).name: Path(each).read_bytes() for each in result["pictures"]} == {
        f"m-{name}": base64.b64decode(content) for name, content in links
    }
    assert (tmp_path / "out/m-weights.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "out/m-weights.csv").read_bytes() == pictures["weights"].files(["csv"])["csv"]
    assert "l1_penalty=0.3" in page


def test_a_channels_name_stays_text_in_the_report():
    model, fitter = load_model(STORED / "vigilance.npz"), named("vigilance").fitter
    names = tuple(f"<i>{name}" for name in model.preprocessing.channels)
    model = replace(model, preprocessing=replace(model.preprocessing, channels=names, covariance=None))
    undrawn = [(each, dict.fromkeys(("svg", "png", "csv"), b"")) for each in fitter.pictures(model)]
    page = render_report(fitter, model, [], "Ann", undrawn)
    assert "The most weight is on &lt;i&gt;" in page
    assert "<i>" not in page


def test_a_folder_that_cannot_be_written_is_refused_before_the_work(volition, tmp_path):
    (tmp_path / "file").touch()
    flags = ("--pictures", tmp_path / "file", "--output", tmp_path / "m.npz")
    assert "Cannot write" in volition("calibrate", STORED / "speller.xdf", *flags).error
    assert not (tmp_path / "m.npz").exists()
