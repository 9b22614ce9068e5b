"""One shop of a trial with all that its runs need, so that a worker has no file to read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.trials.disturbances import Disturbances
from fjsp_daemon.trials.lengths import Timeline
from fjsp_solver import Job


class File(NamedTuple):
    name: str
    data: bytes


class Source(NamedTuple):
    """Disturbances, and where in the trial file they stand."""

    path: KeyPath
    disturbances: Disturbances


@dataclass(frozen=True, slots=True, kw_only=True)
class Setting:
    name: str
    files: tuple[File, ...]
    """The shop's own, then one that puts it on simulated time."""
    timeline: Timeline
    sources: tuple[Source, ...]
    arriving: Mapping[str, tuple[Job, ...]]
    """The jobs of each file that an arrival names."""


def opening_name(position: int, name: str) -> str:
    """For the files that are there from the start. Their names sort in the order in which they apply."""
    return f"00000-{position + 1:03}-{name}"
