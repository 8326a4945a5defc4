"""Writing a recording for other tools."""

from pathlib import Path

from volition.basics.errors import VolitionError, abridge
from volition.basics.files import require_distinct
from volition.calibration.runs import read_run
from volition.drivers.files.exporting import as_raw, check_export, export
from volition.drivers.intake.reading import Reading
from volition.store.profiles import owner_of


def export_recording(
    path: Path, output: Path, reading: Reading, anonymous: bool, keys: bool = False, overwrite: bool = False
) -> list[str]:
    """Write the recording at ``path`` to ``output``, and return any warnings."""
    if anonymous and keys:
        raise VolitionError("The keys of each flash would give the typed text away. Leave --keys or --anonymous out.")
    require_distinct(path, output)
    check_export(output, overwrite)
    run = read_run(path, reading)
    run.require_aligned()
    info = run.recording.info
    others = [channel.name for channel in info.channels if not channel.is_eeg]
    notes = [f"Only EEG channels are exported, which leaves out {abridge(others)}."] if others else []
    raw = as_raw(run.recording, run.events, run.unknown_markers, anonymous, keys)
    if not anonymous and (name := owner_of(path)):
        raw.info["subject_info"] = {"his_id": name}
    if (outside := len(run.events) - len(raw.annotations)) > 0:
        notes.append(f"{outside} or more events lie outside the EEG, and are left out.")
    return [*run.warnings, *notes, *export(raw, output, overwrite)]
