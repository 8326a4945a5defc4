"""Adding a recording to a BIDS dataset, through MNE-BIDS."""

import re
import shutil
from importlib.util import find_spec
from pathlib import Path

import mne

from volition.basics.errors import VolitionError
from volition.basics.files import check_writable, write_atomically
from volition.drivers.files.exporting import drafting
from volition.drivers.files.mne_raw import Converted
from volition.drivers.files.writers import replace_texts, write_brainvision

_NAME = re.compile(
    r"sub-(?P<subject>[^\W_]+)(?:_ses-(?P<session>[^\W_]+))?_task-(?P<task>[^\W_]+)"
    r"(?:_acq-(?P<acquisition>[^\W_]+))?(?:_run-(?P<run>[0-9]+))?",
    re.ASCII,
)
_OWN_FILES = ("eeg.vhdr", "eeg.vmrk", "eeg.eeg", "eeg.json", "channels.tsv", "events.tsv", "events.json")
# A cell that begins so would be a quotation to a reader of tables, or a formula to a spreadsheet.
_NOT_TEXT_IN_A_TABLE = r'^["=@]|^[-+](?![0-9.,]*$)'


def check_bids(root: Path, name: str, overwrite: bool) -> Path:
    """Check the destination before any recording is read, and return the path that the recording will have."""
    if not (entities := _NAME.fullmatch(name)):
        raise VolitionError(
            f"--bids {name!r} is not a BIDS name. Write it like sub-01_task-speller or sub-01_ses-2_task-mi_run-1, "
            "with only letters and digits in each label."
        )
    if find_spec("mne_bids") is None:
        raise VolitionError('Exporting to BIDS needs MNE-BIDS. Install it with pip install ".[bids]".')
    session = f"ses-{entities['session']}" if entities["session"] else ""
    folder = root / f"sub-{entities['subject']}" / session / "eeg"
    for ending in _OWN_FILES:
        check_writable(folder / f"{name}_{ending}", overwrite)
    return folder / f"{name}_eeg.vhdr"


def export_bids(converted: Converted, root: Path, name: str, overwrite: bool) -> list[str]:
    """Write BrainVision files and their side files, and return warnings. The dataset's own tables are added to."""
    import mne_bids

    path, entities = check_bids(root, name, overwrite), _NAME.fullmatch(name)
    assert entities
    with drafting(root, "BIDS") as folder:
        raw, staged = converted.raw.copy(), folder / "dataset"
        notes = replace_texts(raw, "BIDS", _NOT_TEXT_IN_A_TABLE)
        notes += write_brainvision(raw, converted.legend, folder / "draft.vhdr")
        written = mne.io.read_raw_brainvision(folder / "draft.vhdr", verbose="error").set_annotations(raw.annotations)
        tables = _copy_tables(root, staged, path, entities["subject"])
        mne_bids.write_raw_bids(
            written, mne_bids.BIDSPath(root=staged, **entities.groupdict()), overwrite=True, verbose="error"
        )
        for part in filter(Path.is_file, staged.rglob("*")):
            target = root / part.relative_to(staged)
            is_described = target.exists() or (part.name == "README" and any(root.glob("README*")))
            if part.suffix != ".lock" and (target.parent == path.parent or target in tables or not is_described):
                write_atomically(target, part.read_bytes(), overwrite=True)
    if not len(raw.annotations):  # Those of the recording that this one replaces.
        for ending in ("events.tsv", "events.json"):
            path.with_name(f"{name}_{ending}").unlink(missing_ok=True)
    return notes


def _copy_tables(root: Path, staged: Path, path: Path, subject: str) -> list[Path]:
    """Give MNE-BIDS the dataset's tables that need a new row, and return them. It would blank a row that is there."""
    session = path.parent.parent
    scans = session / f"{'_'.join(session.relative_to(root).parts)}_scans.tsv"
    tables = []
    for table, row in ((root / "participants.tsv", f"sub-{subject}"), (scans, f"eeg/{path.name}")):
        if table.is_file() and row.encode() not in table.read_bytes().split():
            (staged / table.relative_to(root)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(table, staged / table.relative_to(root))
            tables.append(table)
    return tables
