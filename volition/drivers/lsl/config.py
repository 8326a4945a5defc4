"""Configuring liblsl before its first use. Left alone, or given a bad file, it announces itself to the network."""

import os
import re
from functools import cache
from pathlib import Path
from typing import Any

from volition.basics.errors import VolitionError

THIS_MACHINE = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -2
"""
LAB_NETWORK = "[log]\nlevel = -2\n"
_ADDRESS_LISTS = ("multicast.MachineAddresses", "multicast.AddressesOverride", "lab.KnownPeers")

_use_network = False


def allow_network(allowed: bool) -> None:
    """Choose the scope. liblsl reads its settings once, so this has no effect after the first stream."""
    global _use_network
    _use_network = allowed


def own_configuration() -> Path | None:
    """The user's own file, in the order in which liblsl looks."""
    if named := os.environ.get("LSLAPICFG"):
        return Path(named)
    usual = (Path("lsl_api.cfg"), Path.home() / "lsl_api/lsl_api.cfg", Path("/etc/lsl_api/lsl_api.cfg"))
    return next((path for path in usual if path.is_file()), None)


def settings() -> str | None:
    """What to tell liblsl, or ``None`` to let it read the user's own file."""
    path = own_configuration()
    if path is None:
        return LAB_NETWORK if _use_network else THIS_MACHINE
    _read(path)
    return None


def stays_on_this_machine() -> bool:
    """Whether the settings in force keep streams from being announced to the network, and sought there."""
    path = own_configuration()
    if path is None:
        return not _use_network
    values = _read(path)
    lists = " ".join(values.get(key, "") for key in _ADDRESS_LISTS)
    addresses = set(re.findall(r"[^\s{},]+", lists))
    return values.get("multicast.ResolveScope") == "machine" and addresses <= {"127.0.0.1", "::1", "localhost"}


@cache
def library() -> Any:
    """pylsl, configured."""
    content = settings()
    try:
        import pylsl
    except (RuntimeError, OSError) as error:
        raise VolitionError("The LSL library did not load. Run: pip install --force-reinstall pylsl") from error
    if content is not None:
        pylsl.set_config_content(content)
    return pylsl


def now() -> float:
    """The clock of every live stamp, in seconds."""
    return float(library().local_clock())


def _read(path: Path) -> dict[str, str]:
    """The values by ``section.Key``. To liblsl, an indented section or comment is a malformed setting."""
    danger = "LSL would ignore the file and use the whole network"
    try:
        lines = path.read_bytes().decode("latin-1").splitlines()
    except OSError as error:
        raise VolitionError(f"Cannot read {path}, so {danger}. Correct or unset LSLAPICFG.") from error
    section = ""
    values: dict[str, str] = {}
    for number, line in enumerate((line.rstrip() for line in lines), 1):
        if not line or line.startswith(";"):
            continue
        if line.startswith("[") and line.endswith("]"):
            section = line[1:-1]
            continue
        key, _, value = (part.strip() for part in line.partition("="))
        if not key or not value or key.startswith("#") or f"{section}.{key}" in values:
            raise VolitionError(
                f"Line {number} of {path} is malformed, so {danger}. Write each key once as KEY = VALUE, "
                "begin comments with ';', indent nothing, and save as plain text without a BOM."
            )
        values[f"{section}.{key}"] = value
    return values
