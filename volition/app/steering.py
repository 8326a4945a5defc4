"""Wiring motor imagery's live runs."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from volition.app.decoders import imagery_decoder
from volition.basics.errors import VolitionError
from volition.drivers.headers import Header
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.imagery.control import Control
from volition.imagery.decoder import ImageryDecoder
from volition.imagery.task import ImageryTask
from volition.live.rig import Live, Rig
from volition.signals.channels import Chunk
from volition.store.models import Model


@dataclass(frozen=True)
class ImageryOptions:
    trials: int | None = None
    rest_s: float = 3.5
    classes: str = "left,right"
    trial_s: float = 4.0
    smoothing_s: float | None = None
    threshold: float | None = None
    adapt: bool = True
    free: bool = False
    publish: str | None = None


def begin_calibration(rig: Rig, options: ImageryOptions) -> Live:
    classes = [name.strip() for name in options.classes.split(",")]
    if not all(classes) or not 2 <= len(set(classes)) == len(classes) <= 4:
        raise VolitionError(f"--classes {options.classes!r} must name two to four classes, like left,right,feet.")
    if options.trials and options.trials < (fewest := 4 * len(classes)):
        raise VolitionError(f"--trials {options.trials} is too few for {len(classes)} classes. Use {fewest} or more.")
    session = rig.session("imagery-calibration", {"paradigm": "imagery"})
    task = ImageryTask(classes, options.trial_s, options.rest_s, session.hold, rig.setup.settings.seed)
    return session, task.calibrate(20 * len(classes) if options.trials is None else options.trials)


def begin_use(rig: Rig, model: Model, options: ImageryOptions) -> Live:
    rig.fit(model)
    endless = options.free or rig.setup.markers
    decoder = imagery_decoder(model, rig.info, {**vars(options), "trials": options.trials or (None if endless else 20)})
    publisher = _Publisher(decoder, options.publish) if options.publish else None
    session = rig.session("imagery", {"paradigm": "imagery", "decoding": asdict(decoder.settings)}, decoder, model)
    if publisher:
        decoder.on_control.append(lambda control: publisher.publish(None if session.hold() else control))
        session.on_silence.append(lambda: publisher.publish(None))
    parameters = decoder.parameters
    task = ImageryTask(
        parameters.classes, parameters.tuning.trial_s, options.rest_s, session.hold, rig.setup.settings.seed
    )
    return session, task.free(decoder) if options.free else task.steer(decoder)


def describe_trial(trial: dict[str, Any]) -> str:
    predicted = f"{trial['predicted']} ({trial['probability']:.2f})" if trial["predicted"] else "rejected"
    return predicted + (f", cued {trial['label']}" if trial["label"] else "")


def describe_result(fields: dict[str, Any]) -> str:
    lines = [f"{number:3}  {describe_trial(trial)}" for number, trial in enumerate(fields["trials"], 1)]
    if fields["accuracy"] is not None:
        simulated = " (simulated)" if fields["simulated"] else ""
        lines.append(f"{fields['accuracy']:.0%} right, and {fields['hits']} of {len(lines)} targets hit{simulated}.")
    return "\n".join(lines) or f"There were no cued trials. The decision changed {len(fields['decisions'])} times."


class _Publisher:
    """Sends each class's probability as ``NAME``, and each change of decision as ``NAME-decisions``."""

    def __init__(self, decoder: ImageryDecoder, name: str) -> None:
        classes = decoder.parameters.classes
        self._decoder = decoder
        blank = ("",) * len(classes)
        self._probabilities = Outlet(
            Header(name, "Control", 1 / decoder.hop_s, len(classes), "float32", classes, blank, blank)
        )
        self._decisions = Outlet.for_markers(f"{name}-decisions")
        self._last: str | None = None

    def publish(self, control: Control | None) -> None:
        """``None`` stops the device: the run is paused or over, or the EEG has stalled."""
        count = len(self._decoder.parameters.classes)
        decision = (self._decoder.name(control.decision) if control else None) or "rest"
        time_s = control.time_s if control else 0.0  # LSL reads 0 as now.
        if control or decision != self._last:
            probabilities = control.probabilities if control else np.full(count, 1 / count)
            self._probabilities.push(Chunk(probabilities[:, None].astype(np.float32), np.array([time_s])))
        if decision != self._last:
            self._last = decision
            self._decisions.push_markers([Marker(time_s, decision)])
