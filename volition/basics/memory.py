"""How much memory this process can still take, so that work which cannot fit is refused before it begins."""

import math
import re
import sys
from pathlib import Path

from volition.basics.errors import VolitionError


def free_bytes() -> float:
    """Infinite on systems other than Linux. They swap as far as the disk allows, and then raise ``MemoryError``."""
    if sys.platform != "linux":
        return math.inf
    import resource

    system, own = _sizes(Path("/proc/meminfo")), _sizes(Path("/proc/self/status"))
    free = [system.get("MemAvailable", math.inf), _container_limit() - own.get("VmRSS", 0)]
    free = [each + system.get("SwapFree", 0) for each in free]
    for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            free.append(limit - own.get(used, 0))
    return max(0, min(free))


def require_memory(path: Path, needed_bytes: float) -> None:
    if needed_bytes > (free := free_bytes()):
        raise VolitionError(
            f"Reading {path} takes at least {needed_bytes / 1e9:.2f} GB of memory, and {free / 1e9:.2f} GB are free. "
            "Split it, or use a computer with more memory."
        )


def _sizes(path: Path) -> dict[str, float]:
    return {name: 1024 * int(size) for name, size in re.findall(r"(\w+):\s+([0-9]+) kB", _text(path))}


def _container_limit() -> float:
    group = re.search(r"^0::/(.*)", _text(Path("/proc/self/cgroup")), re.MULTILINE)
    own = Path(group[1] if group else "")
    names = [*(folder / "memory.max" for folder in (own, *own.parents)), Path("memory/memory.limit_in_bytes")]
    limits = (_text(Path("/sys/fs/cgroup") / name).strip() for name in names)
    return min((int(limit) for limit in limits if limit.isdigit()), default=math.inf)


def _text(path: Path) -> str:
    try:
        return path.read_text("ascii", "replace")
    except OSError:
        return ""
