"""What calibration found, in plain words."""

from volition.store.models import Model


def verdict(model: Model) -> str:
    findings = model.findings
    if findings["better_than_chance"] is None:
        return (
            f"This first model comes from {findings['transfer_people']} other people, and is untested on this person."
        )
    measured = {"speller": _speller, "imagery": _imagery, "vigilance": _vigilance}[model.paradigm](model)
    measured += " (simulated)." if findings["simulated"] else "."
    if not findings["better_than_chance"]:
        return f"{measured} This model is no better than chance. Check the electrodes, and calibrate again."
    if findings.get("changes", 3) < 3:
        return f"{measured} The label changes so seldom that mere drift could give this. Check it on another recording."
    if model.paradigm == "speller":
        return (
            f"Expect about {min(findings['expected_accuracy'], 0.99):.0%} of keys right, at "
            f"{60 / findings['expected_seconds']:.1f} keys a minute ({findings['expected_flashes']:.0f} flashes each), "
            f"before word prediction. {measured}"
        )
    return measured


def _speller(model: Model) -> str:
    return f"AUC {model.findings['auc']:.3f} on held-out characters"


def _imagery(model: Model) -> str:
    findings = model.findings
    chance = 1 / len(findings["classes"])
    return (
        f"{findings['accuracy']:.0%} of {findings['trials']} held-out trials were right, where chance is {chance:.0%}"
    )


def _vigilance(model: Model) -> str:
    return f"On held-out stretches, the estimate correlates with the label at {model.findings['correlation']:.2f}"


def headline(model: Model) -> str:
    findings = model.findings
    if findings["better_than_chance"] is None:
        return "A first model, from other people"
    if not findings["better_than_chance"]:
        return "This calibration did not work"
    if model.paradigm == "speller":
        good = findings["expected_accuracy"] >= 0.9 and findings["expected_flashes"] <= 70
        return "Good: ready to type" if good else "Weak: typing will be slow, with mistakes"
    return (
        "Good: ready to use"
        if findings["accuracy" if model.paradigm == "imagery" else "correlation"] >= 0.75
        else "Weak: expect mistakes"
    )
