"""The limits that Linux's control groups set on this process: a container, a pod, a service or a batch job.

A group is bound by its own limits and by those of every group above it. Both versions of the interface are read.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def _lines(name: str) -> list[str]:
    try:
        return (_PROCESS / name).read_text(errors="replace").splitlines()
    except OSError:
        return []


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, as far up as they are mounted."""
    own = {}
    for line in _lines("cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers:
            own["cgroup2"] = PurePosixPath(path)
        elif controller in controllers.split(","):
            own["cgroup"] = PurePosixPath(path)
    for line in _lines("mountinfo"):
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        kind, root, folder = system[0], mount[3], Path(mount[4])
        if kind not in own or (kind == "cgroup" and controller not in system[-1].split(",")):
            continue
        yield folder
        if own[kind].is_relative_to(root):
            below = own[kind].relative_to(root)
            yield from (folder / group for group in (below, *below.parents))


def _memory_groups() -> Iterator[tuple[Path, int]]:
    """Each group that limits memory, with its limit in bytes. A file that is missing or says `max` sets none."""
    for group in _groups("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                yield group, int((group / name).read_text())


def memory_limits() -> list[int]:
    return [limit for _, limit in _memory_groups()]


def memory_left() -> Iterator[int]:
    """Each limit less what its group uses. Cached files do not count, since the kernel drops them when it must."""
    for group, limit in _memory_groups():
        for usage, prefix in (("memory.current", ""), ("memory.usage_in_bytes", "total_")):
            with suppress(OSError, ValueError, KeyError):
                counts = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
                cached = int(counts[f"{prefix}active_file"]) + int(counts[f"{prefix}inactive_file"])
                yield max(limit - int((group / usage).read_text()) + cached, 0)


def core_limits() -> Iterator[int]:
    """How many cores each quota of processor time can keep busy."""
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
                if quota > 0:
                    yield math.ceil(quota / period)
