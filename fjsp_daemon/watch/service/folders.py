"""The daemon's folders, and how they may lie to one another."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fjsp_daemon.errors import refusal
from fjsp_daemon.watch.mounts import Mounts, NotMountedError


@dataclass(frozen=True, slots=True)
class ServiceFolders:
    inbox: Path
    outbox: Path
    state: Path

    def check(self, metrics_file: Path | None, mounts: Mounts) -> None:
        """Raises InputError if there is no inbox, or if the daemon would have to write in it."""
        with suppress(NotMountedError):  # The inbox will come with its share.
            mounts.check(self.inbox)
            if not os.path.isdir(self.inbox):  # noqa: PTH112 (Path.is_dir raises where access is denied)
                raise refusal(
                    str(self.inbox), None, "the inbox is not a folder", "Create it, or check the path."
                )
        self.check_outside_inbox(metrics_file)

    def check_outside_inbox(self, metrics_file: Path | None) -> None:
        for role, path in (("outbox", self.outbox), ("state", self.state), ("metrics file", metrics_file)):
            if path is not None and _real(path).is_relative_to(_real(self.inbox)):
                cause = f"the {role} lies in the inbox, where the daemon never writes"
                raise refusal(str(path), None, cause, "Put it beside the inbox instead.")

    def check_adapters(self, adapters: Iterable[Path]) -> None:
        for path in adapters:
            # A link in the inbox could be pointed elsewhere.
            if any(_real(each).is_relative_to(_real(self.inbox)) for each in (path, path.parent)):
                cause = "the adapter lies in the inbox, where others can change it"
                raise refusal(str(path), None, cause, "Put it beside the config instead.")

    def taken_names(self) -> set[str]:
        """Folders of the outbox that hold the inbox or the state, and so cannot be a shop's."""
        outbox = _real(self.outbox)
        inside = (path for path in map(_real, (self.inbox, self.state)) if outbox in path.parents)
        return {path.relative_to(outbox).parts[0] for path in inside}


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))
