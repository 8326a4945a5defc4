"""Writing a recording for other tools."""

from dataclasses import replace
from pathlib import Path

from volition.basics.errors import VolitionError, abridge
from volition.basics.files import require_distinct
from volition.calibration.runs import Run, read_run
from volition.drivers.files.bids_export import check_bids, export_bids
from volition.drivers.files.exporting import check_export, export
from volition.drivers.files.mne_raw import Converted, as_raw
from volition.drivers.intake.reading import Reading
from volition.store.profiles import owner_of


def export_recording(
    path: Path, output: Path, reading: Reading, anonymous: bool, keys: bool = False, overwrite: bool = False
) -> list[str]:
    """Write the recording at ``path`` to ``output``, and return any warnings."""
    _check_choices(path, output, anonymous, keys)
    check_export(output, overwrite)
    converted = convert(path, reading, anonymous, keys)
    if not anonymous and (name := owner_of(path)):
        converted.raw.info["subject_info"] = {"his_id": name}
    return [*converted.warnings, *export(converted, output, overwrite)]


def export_to_bids(
    path: Path, root: Path, name: str, reading: Reading, anonymous: bool, keys: bool, overwrite: bool
) -> tuple[Path, list[str]]:
    """Add the recording to the dataset ``root`` as ``name``, and return its new path and any warnings."""
    _check_choices(path, root, anonymous, keys)
    require_distinct(path, output := check_bids(root, name, overwrite))
    converted = convert(path, reading, anonymous, keys)
    return output, [*converted.warnings, *export_bids(converted, root, name, overwrite)]


def convert(path: Path, reading: Reading, anonymous: bool = False, keys: bool = False) -> Converted:
    run = read_run(path, reading)
    run.require_aligned()
    converted = as_raw(run.recording, run.events, run.unknown_markers, reading.events, anonymous, keys)
    return replace(converted, warnings=(*run.warnings, *_other_signals(run), *converted.warnings))


def _check_choices(path: Path, output: Path, anonymous: bool, keys: bool) -> None:
    if anonymous and keys:
        raise VolitionError("The keys of each flash would give the typed text away. Leave --keys or --anonymous out.")
    require_distinct(path, output)


def _other_signals(run: Run) -> list[str]:
    streams = [header for header, count in run.recording.streams if count and not header.carries_markers]
    others = [channel.name for channel in run.recording.info.channels if not channel.is_eeg]
    if len(streams) > 1:
        others += [f"the stream {header.name}" for header in streams if header.name != run.source]
    return [f"Only EEG channels are exported, which leaves out {abridge(others)}."] if others else []
