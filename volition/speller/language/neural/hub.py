"""Finding a model on this computer, and fetching it from the Hugging Face hub. Only ``download`` uses the network."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from volition.basics.errors import VolitionError
from volition.speller.language.neural.weights import (
    CONFIG,
    TOKENIZER,
    WEIGHT_INDEX,
    WEIGHTS,
    read_config,
    shard_names,
    weight_files,
)

RECOMMENDED, RECOMMENDED_MB = "HuggingFaceTB/SmolLM2-135M", 271

_PACKAGES = ("huggingface_hub", "safetensors", "tokenizers")


def require_extra() -> None:
    if not all(map(find_spec, _PACKAGES)):
        raise VolitionError('A neural language model needs the extra "language". Run: pip install ".[language]"')
    # The hub's client reads these when it is imported. A download by Xet cannot be cancelled.
    os.environ["HF_HUB_DISABLE_TELEMETRY"] = os.environ["HF_HUB_DISABLE_XET"] = "1"


def needs_download(name: str) -> bool:
    """Not for a folder, nor where a download would not help. ``folder_of`` then says what is wrong."""
    try:
        require_extra()
        _check_name(name)
    except VolitionError:
        return False
    try:
        return not (_is_folder(name) or folder_of(name))
    except VolitionError:
        return True


def folder_of(name: str) -> Path:
    """Raises ``VolitionError`` unless the model is wholly on this computer, and of a kind that can be run."""
    require_extra()
    folder = Path(os.path.expanduser(name)) if _is_folder(name) else _cached_folder(name)  # noqa: PTH111
    if (folder / CONFIG).is_file():
        read_config(folder / CONFIG, name)
    if missing := [
        path.name for path in (folder / CONFIG, folder / TOKENIZER, *weight_files(folder)) if not path.is_file()
    ]:
        raise VolitionError(
            f"The language model {name} has no {missing[0]}. Give --language-model a folder with {CONFIG}, {TOKENIZER} "
            "and safetensors weights, or download it again."
        )
    return folder.resolve()


def download_size(name: str) -> int:
    """In bytes. It fetches the small files that tell whether the model can be run."""
    with _reaching(name):
        return sum(_sizes(name).values())


def download(name: str, progress: Callable[[float], None]) -> None:
    """Whatever ``progress`` raises ends the download."""
    with _reaching(name):
        from huggingface_hub import hf_hub_download
        from tqdm import tqdm

        sizes, done = _sizes(name), 0

        class Bar(tqdm):
            def __init__(self, *_: object, initial: int = 0, **__: object) -> None:
                super().__init__(initial=initial, file=io.StringIO(), disable=False)

            def update(self, n: Any = 1) -> None:
                self.n += n
                progress(min(1, (done + self.n) / max(sum(sizes.values()), 1)))

        for file, size in sizes.items():
            hf_hub_download(name, file, tqdm_class=Bar)
            done += size


def _is_folder(name: str) -> bool:
    return os.path.isdir(os.path.expanduser(name))  # noqa: PTH111, PTH112 (pathlib raises for some names)


def _cached_folder(name: str) -> Path:
    _check_name(name)
    from huggingface_hub import try_to_load_from_cache

    if not isinstance(config := try_to_load_from_cache(name, CONFIG), str):
        raise VolitionError(f"The language model {name} has not been downloaded. Choose it again in --language-model.")
    return Path(config).parent


def _check_name(name: str) -> None:
    from huggingface_hub.utils import validate_repo_id

    try:
        validate_repo_id(name)
    except ValueError as error:
        raise VolitionError(
            f"{name} is no folder, and no name of a language model. Give --language-model a name like {RECOMMENDED}."
        ) from error


def _sizes(name: str) -> dict[str, int]:
    from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url
    from huggingface_hub.errors import RemoteEntryNotFoundError

    def sizes(*files: str) -> dict[str, int]:
        return {file: get_hf_file_metadata(hf_hub_url(name, file)).size or 0 for file in files}

    read_config(Path(hf_hub_download(name, CONFIG)), name)
    try:
        return sizes(TOKENIZER, WEIGHTS)
    except RemoteEntryNotFoundError:
        return sizes(TOKENIZER, *shard_names(Path(hf_hub_download(name, WEIGHT_INDEX))))


@contextmanager
def _reaching(name: str) -> Iterator[None]:
    require_extra()
    _check_name(name)
    from huggingface_hub.errors import HfHubHTTPError, RemoteEntryNotFoundError
    from huggingface_hub.utils import disable_progress_bars

    try:
        with disable_progress_bars():
            yield
    except RemoteEntryNotFoundError as error:
        raise VolitionError(f"{name} lacks {TOKENIZER} or safetensors weights. Choose another model.") from error
    except HfHubHTTPError as error:
        raise VolitionError(
            f"{name} is no folder, and the Hugging Face hub gives no such model (status {error.response.status_code}). "
            "Check the name in --language-model."
        ) from error
    except Exception as error:
        # The errors of a lost connection are those of whichever HTTP library the hub's client uses.
        if not (isinstance(error, OSError) or type(error).__module__.startswith("http")):
            raise
        raise VolitionError(
            f"The language model {name} could not be downloaded. Check the connection and the free space on the disk."
        ) from error
