"""How many cores this process may keep busy."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def usable_cores() -> int:
    """The cores that the process may run on, or its CPU quota rounded up if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(math.ceil, _quotas(Path("/proc/self")))])


def _quotas(process: Path) -> list[float]:
    """In cores. systemd's CPUQuota and a container's limit do not show in the affinity mask."""
    try:
        return [quota for group in _control_groups(process) if (quota := _quota(group)) > 0]
    except (OSError, ValueError):  # Not Linux, or /proc is hidden.
        return []


def _control_groups(process: Path) -> Iterator[Path]:
    """The folders of the process's CPU groups and of their parents, whose limits bind it too."""
    groups = {}
    for line in os.fsdecode((process / "cgroup").read_bytes()).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in os.fsdecode((process / "mountinfo").read_bytes()).splitlines():
        mount, _, system = line.partition(" - ")
        kind, options = system.partition(" ")[0], system.rpartition(" ")[2]
        if kind in groups and (kind == "cgroup2" or "cpu" in options.split(",")):
            # A container mounts only its own part of the tree.
            root, point = map(_unescaped, mount.split(" ")[3:5])
            if groups[kind].is_relative_to(root) and ".." not in groups[kind].parts:
                within = groups[kind].relative_to(root)
                yield from (Path(point, group) for group in (within, *within.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _quota(group: Path) -> float:
    """Not above 0 if there is none: version 2 writes `max` for that, and version 1 writes -1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError, ZeroDivisionError):
            time, period = " ".join((group / name).read_text() for name in names).split()
            return int(time) / int(period)
    return 0
