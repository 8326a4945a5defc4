"""Downloading a neural language model, with its size and progress in the terminal."""

from volition.app.commands.shared import output
from volition.basics.errors import VolitionError
from volition.speller.language.neural import hub


def fetch(name: str | None) -> None:
    """A model that is on this computer causes no request. One that cannot be had does not prevent the run."""
    if not name or not hub.needs_download(name):
        return
    try:
        output.tell(f"Downloading {name} from the Hugging Face hub, once: {hub.download_size(name) / 1e6:.0f} MB.")
        with output.progress_bar("Downloading") as progress:
            hub.download(name, progress)
    except VolitionError as error:
        output.warn([str(error)])
