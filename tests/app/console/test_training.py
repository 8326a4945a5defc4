"""The way to training, and to the switch."""

from dataclasses import replace

import pytest

from tests.operator import cells
from volition.store.models import load_model, save_model
from volition.store.progress import RunProgress, add_progress

pytestmark = pytest.mark.qt_no_exception_capture


def test_the_console_leads_from_no_model_to_the_best_pair_and_to_a_switch(operator, best_pair):
    operator.connect("The simulator")
    page, person = operator.training, operator.workspace.person
    add_progress(person, RunProgress("2026-01-05", "training", True, 8, 6, 0.1, -20.0, None, 3))
    operator.go("Training")
    assert cells(page.progress.table)[3:] == ["10%", "-20%", "–", "3", "–", "simulated, few trials"]
    assert ("say nothing of the person" in page.progress.note.text(), page.start.isEnabled()) == (True, False)
    operator.click(page.find_pair, operator.calibrate)
    movements = operator.calibrate.forms["imagery"].fields["classes"]
    assert (movements.isVisible(), movements.currentData()) == (True, "best-pair")

    model = load_model(best_pair)
    only_a_switch = replace(model, findings=replace(model.findings, better_than_chance=False))
    save_model(only_a_switch, person.new_path("models", "imagery", ".npz"))
    operator.go("Training")
    assert "one command, at level 3" in page.hint.text()
    operator.click(page.start, operator.console.running)
    session = operator.console.running.session
    assert (session.decoder.settings.switch, session.decoder.settings.learn) == (True, True)
    assert not any("only for" in each for each in session.health.warnings)
    operator.console.running.finish()

    operator.go("Use")
    assert operator.use.model.currentText().startswith("Ready for one command only")
    assert "only for “One command”" in operator.use.caution.text()
    operator.click(operator.use.as_switch)
    assert operator.use.forms["imagery"].fields["switch"].isChecked()
    assert not (operator.use.caution.isVisible() or operator.use.as_switch.isVisible())
