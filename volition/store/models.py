"""The model file: plain arrays and JSON in one ``.npz``, with no pickle."""

import hashlib
import io
import json
import math
import zipfile
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

import numpy as np

from volition.basics.errors import VolitionError
from volition.basics.files import write_atomically
from volition.basics.values import Plain, Value, from_plain, to_plain, without_none
from volition.drivers.headers import HIGHEST_RATE_HZ
from volition.signals.arrays import Array
from volition.signals.engine import ChannelCovariance, Preprocessing
from volition.signals.filters import Band

FORMAT_VERSION = 3
MOST_UNPACKED_BYTES = 512 * 2**20
_HEADER, _COVARIANCE = "header", "covariance"

ParameterValue = int | float | str


@dataclass(frozen=True)
class CalibrationSetup:
    """How the calibration was set up, so that the user need not say it again."""

    source: str | None = None
    delay_s: float | None = None
    channels: str | None = None
    pins: str | None = None  # Like ``channels``, on a board that cannot know what is on its pins.
    events: str | None = None
    unit: str | None = None
    rate_hz: float | None = None
    classes: tuple[str, ...] | None = None
    stimulus: Plain | None = None  # For the paradigm to read.
    stimulation: str | None = None  # Unless it is the paradigm's usual one.
    recordings: tuple[str, ...] | None = None  # The fingerprints of those that it was fitted on.
    recording_names: tuple[str, ...] | None = None  # Their files, each as FOLDER/NAME.
    transfer: bool | None = None  # Other people's recordings helped.
    parameters: dict[str, ParameterValue] | None = None  # The method's, with the defaults. Older models lack them.
    named_by_labels: bool | None = None  # This and the next keep format 1's rules for matching channels.
    chose_among_suggestions: bool | None = None


@dataclass(frozen=True)
class Findings:
    """What calibration found. ``measures`` are the paradigm's own figures, which it reads with ``measured``."""

    better_than_chance: bool | None = None  # None if it was never tested on the person.
    simulated: bool = False
    dropped_channels: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    adapted_from: str | None = None
    cut_short: bool | None = None  # Its calibration was stopped before the end.
    self_taught: bool | None = None  # Its labels were inferred during use.
    measures: Plain = field(default_factory=dict)

    @classmethod
    def of(cls, plain: Plain) -> "Findings":
        common = {each.name for each in fields(cls)}
        return from_plain(cls, {**plain, "measures": {key: each for key, each in plain.items() if key not in common}})

    @property
    def is_confounded(self) -> bool:
        return bool(self.measures.get("confounds"))

    @property
    def is_only_a_switch(self) -> bool:
        """Whether the model tells imagery from rest, but not one movement from another."""
        rest = self.measures.get("rest")
        return isinstance(rest, dict) and bool(rest.get("better_than_chance")) and not self.better_than_chance

    @property
    def cautions(self) -> list[str]:
        """The warnings to give whenever the model is used."""
        if self.is_only_a_switch and not self.is_confounded:
            return ["This model tells imagery from rest, but not one movement from another. It is only for --switch."]
        if self.better_than_chance is False:
            return ["This model was no better than chance when it was calibrated."]
        if self.is_confounded:
            return ["This model may read an artefact, and not the brain. See its report, and calibrate again."]
        return ["This model's calibration was cut short."] if self.cut_short else []

    def measured(self, kind: type[Value]) -> Value:
        try:
            return from_plain(kind, self.measures)
        except ValueError as error:
            raise VolitionError("The model's findings are damaged. Calibrate again.") from error

    def to_plain(self) -> Plain:
        common = without_none(to_plain(self))
        return {**common.pop("measures"), **common, "better_than_chance": self.better_than_chance}


@dataclass(frozen=True)
class Model:
    paradigm: str
    method: str
    preprocessing: Preprocessing
    arrays: dict[str, Array]
    options: CalibrationSetup = field(default_factory=CalibrationSetup)
    findings: Findings = field(default_factory=Findings)

    @property
    def identity(self) -> str:
        """A digest of the paradigm, the channels and the fitted arrays."""
        digest = hashlib.sha256(json.dumps([self.paradigm, self.preprocessing.channels]).encode())
        for name in sorted(self.arrays):
            digest.update(name.encode() + self.arrays[name].tobytes())
        return digest.hexdigest()[:16]


def save_model(model: Model, path: Path, overwrite: bool = False) -> None:
    preprocessing = model.preprocessing
    header = {
        "format_version": FORMAT_VERSION,
        "paradigm": model.paradigm,
        "method": model.method,
        "channels": preprocessing.channels,
        "rate_hz": preprocessing.rate_hz,
        "band": asdict(preprocessing.band),
        "microvolts": preprocessing.microvolts,
        "options": without_none(to_plain(model.options)),
        "findings": model.findings.to_plain(),
    }
    content = io.BytesIO()
    entries: Plain = {_HEADER: np.array(json.dumps(header)), **model.arrays}
    if preprocessing.covariance:
        entries[_COVARIANCE] = preprocessing.usual_covariance
    np.savez_compressed(content, **entries)
    write_atomically(path, content.getvalue(), overwrite)


def load_model(path: Path) -> Model:
    if not path.is_file():
        raise VolitionError(f"There is no model {path}. Make one with `volition calibrate`.")
    try:
        arrays = _read_arrays(path)
        # Decoded strictly, because NumPy lets a damaged file make characters that do not exist.
        header = json.loads(arrays.pop(_HEADER).tobytes().decode("utf-32-le"))
        if header["format_version"] > FORMAT_VERSION:
            raise VolitionError(f"{path} was made by a newer Volition. Upgrade Volition to open it.")
        if not all(array.dtype.kind in "fiub" and np.isfinite(array).all() for array in arrays.values()):
            raise ValueError("arrays must hold finite numbers")
        if header["format_version"] < 2:
            header = _from_version_1(header, arrays)
        size = None if header["microvolts"] is None else float(header["microvolts"])
        if size is not None and not 1e-30 < size < 1e30:
            raise ValueError("impossible size")
        channels = tuple(map(str, header["channels"]))
        matrix = arrays.pop(_COVARIANCE, None) if header["format_version"] > 2 else _covariance_of_version_2(arrays)
        covariance = None if matrix is None else ChannelCovariance(channels, _checked_covariance(matrix, len(channels)))
        preprocessing = Preprocessing(channels, float(header["rate_hz"]), Band(**header["band"]), size, covariance)
        band, nyquist_hz = preprocessing.band, preprocessing.rate_hz / 2
        if not (channels and 0 < band.low_hz < band.high_hz < nyquist_hz <= HIGHEST_RATE_HZ):
            raise ValueError("impossible filter")
        if preprocessing.band.order not in range(1, 11):
            raise ValueError("impossible filter order")
        return Model(
            str(header["paradigm"]),
            str(header["method"]),
            preprocessing,
            arrays,
            from_plain(CalibrationSetup, header["options"]),
            Findings.of(header["findings"]),
        )
    except VolitionError:
        raise
    except PermissionError as error:
        raise VolitionError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    except Exception as error:  # Zip, zlib, NumPy and JSON each have their own ways to fail on a damaged file.
        raise VolitionError(
            f"{path} is not a Volition model, or is damaged. Make one with `volition calibrate`."
        ) from error


def _from_version_1(header: Plain, arrays: dict[str, Array]) -> Plain:
    """Convert a header of format 1.

    That format did not store the EEG's amplitude, and knew fewer devices' channels. It also took an OpenBCI board's
    suggested names for real ones, so that ``--channels C3,C4`` chose pins 3 and 4.
    """
    source = str(header["options"].get("source")).lower()
    may_be_openbci = source.startswith(("cyton", "pieeg", "ntl", "playback")) or source.endswith(
        (".csv", ".tsv", ".txt")
    )
    options = {**header["options"], "named_by_labels": True, "chose_among_suggestions": may_be_openbci}
    sizes = arrays.get("scales")
    for name in ("tangent0.whitener", "spectrum0.whitener"):
        if name in arrays:
            sizes = np.linalg.norm(np.linalg.pinv(arrays[name], 1e-8), axis=1)
    return {**header, "options": options, "microvolts": None if sizes is None else float(np.median(sizes))}


def _covariance_of_version_2(arrays: dict[str, Array]) -> Array | None:
    """Formats 1 and 2 did not store the channels' covariance, but some models hold one that is near enough.

    That is so for a speller of up to 12 channels, and for imagery's default method. Other models learn it during use.
    """
    if "memory.lags" in arrays and np.array_equal(arrays["memory.filters"], np.eye(len(arrays["scales"]))):
        return arrays["memory.lags"][0] * np.outer(arrays["scales"], arrays["scales"])
    for name in (name.removesuffix(".band_hz") for name in arrays if name.startswith("tangent")):
        if f"{name}.band_hz" in arrays and arrays[f"{name}.band_hz"].tolist() == [8, 30]:
            root = np.linalg.pinv(arrays[f"{name}.whitener"], 1e-8)
            return root @ root.T
    return None


def _checked_covariance(matrix: Array, count: int) -> Array:
    variances = np.diag(matrix)
    if matrix.shape != (count, count) or not 1e-60 < variances.min() <= variances.max() < 1e60:
        raise ValueError("impossible covariance")
    if np.abs(matrix / np.sqrt(np.outer(variances, variances))).max() > 1.001:
        raise ValueError("impossible correlation")
    return matrix.astype(float)


def _read_arrays(path: Path) -> dict[str, Array]:
    """Like ``np.load``, but sizes are checked before any memory is set aside."""
    arrays = {}
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise VolitionError(
                f"{path} unpacks to over {MOST_UNPACKED_BYTES // 2**20} MB, so it is no Volition model."
            )
        for entry in archive.infolist():
            with archive.open(entry) as file:
                np.lib.format.read_magic(file)
                shape, _, dtype = np.lib.format.read_array_header_1_0(file)
                if math.prod(shape) * dtype.itemsize > entry.file_size:
                    raise ValueError("an array is larger than its entry")
                file.seek(0)
                arrays[entry.filename.removesuffix(".npy")] = np.lib.format.read_array(file, allow_pickle=False)
    return arrays
