"""Warnings for flags that have no effect. They are never refused, so that one script can serve every paradigm."""

from typing import TYPE_CHECKING, Any

from typer import Context

from volition.app.commands.shared.help import IMAGERY, SPELLER, VIGILANCE

if TYPE_CHECKING:
    from volition.paradigms.table import AnyParadigm

_DISPLAY_OPTIONS = ("language", "colours", "text_size")  # Used by each paradigm whose options have such a field.
_FITTING_OPTIONS = ("band", "labels")  # Listed under a paradigm in the help, but checked by its fitter.


def of_other_paradigms(context: Context, paradigm: "AnyParadigm") -> list[str]:
    """A warning for each flag on the command line that sets up the live run of another paradigm."""
    warnings = []
    for option in _live_options_given(context):
        if option.name in _DISPLAY_OPTIONS:
            is_used = hasattr(paradigm.options, option.name)
        else:
            is_used = option.rich_help_panel.lower() == paradigm.name
        if not is_used:
            warnings.append(f"{option.opts[0]} has no effect on the {paradigm.name} paradigm, and is ignored.")
    return warnings


def of_live_runs(context: Context) -> list[str]:
    """A warning for each flag on the command line that sets up a live run, for a command that starts none."""
    return [
        f"{option.opts[0]} has no effect without a live --source, and is ignored."
        for option in _live_options_given(context)
        if option.name != "stimulation"  # It is checked against the recordings.
    ]


def _live_options_given(context: Context) -> list[Any]:
    """The options that the user typed, among those that set a paradigm's stimuli or task."""
    given = []
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if source is None or source.name != "COMMANDLINE" or option.name in _FITTING_OPTIONS:
            continue
        if option.name in _DISPLAY_OPTIONS or getattr(option, "rich_help_panel", "") in (SPELLER, IMAGERY, VIGILANCE):
            given.append(option)
    return given
