"""The record of vigilance."""

from dataclasses import replace

from volition.calibration.runs import Run
from volition.calibration.vigilance.fitter import FITTER
from volition.evaluation.vigilance import COMPARISON
from volition.live.player import SceneBuilder
from volition.paradigms.decoders import Overrides, recorded_decisions, recorded_settings
from volition.paradigms.record import Choice, Demo, Paradigm, Recorded
from volition.paradigms.vigilance.runs import VigilanceOptions, begin_calibration, begin_use, make_decoder
from volition.signals.events import VigilanceLabel
from volition.store.models import Model
from volition.vigilance import NAME
from volition.vigilance.decoder import Estimate, VigilanceDecoder, VigilanceResult, VigilanceSettings
from volition.vigilance.task import trace_scene


def _replay_decoder(model: Model, run: Run, overrides: Overrides) -> VigilanceDecoder:
    return make_decoder(model, run.recording.info, recorded_settings(VigilanceSettings, run, NAME, overrides))


def _scene_builder(run: Run, decoder: VigilanceDecoder | None) -> SceneBuilder:
    return lambda position: trace_scene(decoder) if decoder else None


def _recorded_result(run: Run, decoder: VigilanceDecoder) -> VigilanceResult:
    return VigilanceResult(tuple(recorded_decisions(Estimate, run)))


def _demo(options: VigilanceOptions) -> Demo[VigilanceOptions]:
    return Demo(replace(options, minutes=20), replace(options, smoothing_s=6), duration_s=100)


PARADIGM = Paradigm(
    name=NAME,
    place=3,
    stimulus=VigilanceLabel,
    decodes_any_run=True,
    options=VigilanceOptions,
    fitter=FITTER,
    begin_calibration=begin_calibration,
    begin_use=begin_use,
    replay_decoder=_replay_decoder,
    scene_builder=_scene_builder,
    recorded=Recorded(Estimate, _recorded_result),
    demo=_demo,
    comparison=COMPARISON,
    goal="Watch for drowsiness",
    doing="Watching",
    instructions="The person names the colour of a sign every few seconds, and may grow drowsy.",
    calibration_controls=(
        Choice("minutes", "&Length", tuple((f"{each:g} minutes", each) for each in (30.0, 10.0, 60.0))),
    ),
)
