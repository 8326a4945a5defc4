"""Help pages with headings."""

from typing import Any

from typer.core import TyperArgument, TyperCommand

# A command's own flags come first, under Options.
READING, SOURCE, WINDOW, SIMULATION = "Reading the EEG", "Amplifier and recording", "Window", "Simulation"
SPELLER, IMAGERY, VIGILANCE = "Speller", "Imagery", "Vigilance"
_ORDER = ("Arguments", "Options", SPELLER, IMAGERY, VIGILANCE, READING, SOURCE, WINDOW, SIMULATION)
_COMMONEST = ("source", "model", "subject")
_SHORT_PAGE = 10


class HeadedCommand(TyperCommand):
    """A command whose help lists its options under headings.

    Typer does that only through Rich, which would make ``--help`` three times slower.
    """

    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters = self.get_params(ctx)
        groups: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _ORDER}
        for each in sorted(parameters, key=lambda each: each.name not in _COMMONEST):
            heading = getattr(each, "rich_help_panel", None) if len(parameters) > _SHORT_PAGE else None
            if entry := each.get_help_record(ctx):
                groups["Arguments" if isinstance(each, TyperArgument) else heading or "Options"].append(entry)
        for heading, entries in groups.items():
            if entries:
                with formatter.section(heading):
                    formatter.write_dl(entries)
