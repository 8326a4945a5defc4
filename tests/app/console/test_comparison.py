"""A researcher compares methods over a folder of people, and looks at what each kept."""

import csv

import pytest
from PyQt5.QtWidgets import QDialog, QLineEdit, QListWidget

from tests.outside import resting
from volition.app.console.dialogs import Form
from volition.app.console.views.comparison import ComparisonView

pytestmark = pytest.mark.qt_no_exception_capture


@pytest.mark.draws
def test_a_folder_is_compared_with_parameters_and_kept(operator, tmp_path):
    (people := tmp_path / "people").mkdir()
    for seed, name in enumerate(("a", "<b>")):
        resting(people / name / "1.xdf", 0, seed, 50)
        resting(people / name / "2.xdf", 8, seed + 2, 50)
    operator.enter_as()
    operator.go("Methods")
    page = operator.methods
    assert not page.past.isEnabled()
    page.goal.setCurrentIndex(2)
    page.people.setCurrentIndex(1)
    operator.choose_files(people)
    operator.tick_methods("pca")
    assert page.methods.summary.text().startswith("pca: ")
    operator.click(page.methods.edit)
    asking = operator.dialog(Form)
    asking.findChild(QLineEdit).setText("many")
    operator.press("Set")
    assert "n_components cannot be 'many'" in asking.problem.text()
    asking.findChild(QLineEdit).setText("2")
    operator.press("Set")
    assert not page.fit.isEnabled()
    operator.click(page.compare)
    operator.dialog(ComparisonView).accept()

    operator.click(page.past)
    assert operator.dialog(QDialog).findChild(QListWidget).item(0).text().endswith("2 people: pca")
    operator.press("Open")
    view = operator.dialog(ComparisonView)
    assert [view.table.item(0, column).text() for column in range(3)] == ["pca", "all", "2"]
    assert "pca was fitted with n_components=2. The AUC rests on 20 held-out stretches" in view.note.text()

    view.tabs.setCurrentWidget(pictures := view.pictures)
    operator.wait(pictures.picture.count)
    pictures.picture.setCurrentIndex(1)
    assert not pictures.view.image.isNull()
    operator.click(pictures.save["csv"])
    operator.choose_files(tmp_path / "loadings.csv")
    with (tmp_path / "loadings.csv").open(encoding="utf-8-sig") as file:
        assert len({row["panel"] for row in csv.DictReader(file)}) == 2

    for path in people.rglob("*.xdf"):
        path.unlink()
    pictures.person.setCurrentIndex(1)
    operator.wait(lambda: "1.xdf" in pictures.caption.text())
    assert not pictures.save["svg"].isEnabled()
