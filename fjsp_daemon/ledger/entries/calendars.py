"""The shop's calendars, for the machines and resources that name them."""

from fjsp_daemon.formats.validation.tree import KeyPath
from fjsp_daemon.ledger.files import AcceptedFile
from fjsp_daemon.ledger.merging import MergedEntries
from fjsp_daemon.ledger.time_conversion import TimeConverter
from fjsp_daemon.time.weekly_shifts import WeeklyCalendar


class Calendars:
    def __init__(self, merged: MergedEntries, times: TimeConverter) -> None:
        self._diagnostics = times.diagnostics
        self._by_id = {
            name: WeeklyCalendar.from_shifts(
                file.content.timezone or times.timescale.timezone or "UTC",
                entry.weekly_shifts(),
                entry.closed_days(),
                entry.dated_shifts(),
            )
            for name, (file, _, entry) in merged.calendars.items()
        }

    def named(self, file: AcceptedFile, path: KeyPath, name: str | None) -> WeeklyCalendar | None:
        """`path` is that of the entry which names it."""
        if name is not None and name not in self._by_id and name.lower() != "none":
            self._diagnostics.unknown(file, (*path, "calendar"), "calendar", name, self._by_id)
        return self._by_id.get(name or "")
