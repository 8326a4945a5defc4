from PyQt5.QtCore import Qt

from volition.signals.quality import Contact


def test_the_signal_page_shows_a_chosen_disturbance(operator):
    operator.connect("Simulat")
    page = operator.signal
    operator.qtbot.keyClicks(page.disturbance, "Railed")
    operator.wait(lambda: page.states.get("PO7") is Contact.RAILED)
    assert operator.workspace.rig.setup.disturb == "railed-electrode"
    operator.qtbot.keyClick(page.disturbance, Qt.Key_Home)
    operator.wait(lambda: page.states.get("PO7") is Contact.GOOD)
