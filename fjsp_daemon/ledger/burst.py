"""Takes files that arrive together: in order, though one may name what a later one declares."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from fjsp_daemon.errors import InputError, Unrecognised
from fjsp_daemon.formats.reading import salvage_file
from fjsp_daemon.formats.shop_file import ShopFile
from fjsp_daemon.formats.validation.date_order import DateOrder
from fjsp_daemon.ledger.arrival import Arrival
from fjsp_daemon.ledger.files import AcceptedFile, IncomingFile, Rank, digest
from fjsp_daemon.ledger.guards.cut_off import check_not_shortened
from fjsp_daemon.ledger.guards.exports import ExportOrder
from fjsp_daemon.ledger.guards.settings import Guards, guards_for
from fjsp_daemon.ledger.merging import date_order_of
from fjsp_daemon.ledger.state_builder import Tracker

if TYPE_CHECKING:
    from fjsp_daemon.ledger.ledger import Ledger


class Burst:
    """Used once."""

    def __init__(self, drops: Sequence[IncomingFile], encoding: str, tracker: Tracker | None) -> None:
        self._drops = {drop.name: drop for drop in drops}
        self._digests = {name: digest(drop.data) for name, drop in self._drops.items()}
        self._encoding, self._tracker = encoding, tracker
        self._rejected: dict[str, InputError] = {}
        self._date_order: DateOrder | None = None

    def taken_into(self, start: "Ledger") -> tuple["Ledger", dict[str, InputError]]:
        arrivals = _in_export_order(start, self._read_with_date_order(start))
        unreadable, files = dict(self._rejected), [arrival.file for arrival in arrivals]
        trusted = [arrival.file for arrival in arrivals if not arrival.outdated]
        while True:
            self._rejected = dict(unreadable)
            guards = guards_for(files, start.files, trusted)
            ledger = self._take(start, [replace(each, guards=guards[each.file]) for each in arrivals])
            # The settings of a file that was rejected must not have judged the others.
            trusted = [file for file in trusted if file.name not in self._rejected]
            if guards_for(files, start.files, trusted) == guards or len(files) == 1:
                break
        skipped = {name: error for name in self._partly_accepted(ledger) if (error := ledger.skipped(name))}
        return ledger, self._rejected | skipped

    def _read_with_date_order(self, ledger: "Ledger") -> list[Arrival]:
        """The setting may arrive together with the dates that need it."""
        first = self._date_order = date_order_of(ledger.files)
        arrivals = self._read(ledger)
        sound = {each.file.name: each.file for each in arrivals if not each.hopeless}
        kept = (file for file in ledger.files if file.owner not in sound)
        self._date_order = date_order_of([*kept, *sound.values()])
        if self._date_order == first or not any(each.file.content.dates_read_as for each in arrivals):
            return arrivals
        self._rejected = {}
        return self._read(ledger)

    def _read(self, ledger: "Ledger") -> list[Arrival]:
        live = {file.name: file for file in ledger.files if not file.part_of}
        forgotten, in_part = ledger.retained.forgotten_files, set(self._partly_accepted(ledger))
        retried = (drop.arrival or 0 for drop in self._drops.values() if drop.retry)
        last = max([0.0, *(file.rank.order for file in ledger.files), *retried])
        arrivals = []
        for name, data, arrival, retry, _ in self._drops.values():
            old, version = live.get(name), self._digests[name]
            if name in in_part or version == (old.digest if old else forgotten.get(name)):
                continue
            try:
                parsed = self._parsed(name)
                if old and not parsed.faults:
                    check_not_shortened(parsed, old.parsed)
            except InputError as error:
                # What used to be part of the shop must not go unnoticed if it no longer looks like it.
                self._rejected[name] = (
                    InputError(error.faults) if old and isinstance(error, Unrecognised) else error
                )
                continue
            order = arrival or 0.0
            if not retry:
                order = last = max(order, math.nextafter(last, math.inf))
            if not parsed.empty:
                file = AcceptedFile(parsed, version, len(data), Rank(order), old.now if old else None)
                arrivals.append(Arrival(file, arrival))
        return arrivals

    def _parsed(self, name: str) -> ShopFile:
        drop = self._drops[name]
        if drop.reader is not None:
            return drop.reader(self._date_order)
        return salvage_file(name, drop.data, legacy_encoding=self._encoding, date_order=self._date_order)

    def _partly_accepted(self, ledger: "Ledger") -> list[str]:
        skipped = ledger.retained.skipped
        return [
            name
            for name, version in self._digests.items()
            if name in skipped and skipped[name].digest == version
        ]

    def _take(self, ledger: "Ledger", arrivals: list[Arrival]) -> "Ledger":
        sound = [arrival for arrival in arrivals if not arrival.hopeless]
        if len(sound) > 1 and (together := self._with_all(ledger, sound)):
            ledger, arrivals = together, [arrival for arrival in arrivals if arrival.hopeless]
        while True:
            ledger = self._with_each(ledger, arrivals)
            if (resumed := self._with_skipped_entries(ledger)) is ledger:
                return ledger
            ledger, arrivals = resumed, [each for each in arrivals if each.file.name in self._rejected]

    def _with_all(self, ledger: "Ledger", arrivals: list[Arrival]) -> "Ledger | None":
        try:
            return ledger.with_arrivals(arrivals, self._tracker)
        except InputError:
            return None

    def _with_each(self, ledger: "Ledger", arrivals: list[Arrival]) -> "Ledger":
        """One file at a time, round after round while that helps, and then those that may need each other."""
        waiting = dict.fromkeys(arrivals)
        while waiting:
            start = ledger
            for arrival in list(waiting):
                try:
                    ledger = ledger.with_arrivals([arrival], self._tracker)
                except InputError as error:
                    self._rejected[arrival.file.name] = error
                else:
                    self._rejected.pop(arrival.file.name, None)
                    del waiting[arrival]
            if ledger is start:
                break
        return self._with_those_that_fit(
            ledger, [each for each in waiting if self._rejected[each.file.name].retryable]
        )

    def _with_those_that_fit(self, ledger: "Ledger", arrivals: list[Arrival]) -> "Ledger":
        while len(arrivals) > 1:
            try:
                ledger = ledger.with_arrivals(arrivals, self._tracker)
            except InputError as error:
                faulty = {fault.file for fault in error.faults}
                arrivals = [arrival for arrival in arrivals if arrival.file.name not in faulty]
            else:
                for arrival in arrivals:
                    del self._rejected[arrival.file.name]
                break
        return ledger

    def _with_skipped_entries(self, ledger: "Ledger") -> "Ledger":
        """Those that only named something unknown, if the shop has it now."""
        for name in self._partly_accepted(ledger):
            entries = ledger.retained.skipped.get(name)
            if entries is None or not ledger.may_resume(entries):
                continue
            drop = self._drops[name]
            with suppress(InputError):
                parsed = self._parsed(name)
                file = AcceptedFile(parsed, entries.digest, len(drop.data), entries.rank)
                arrival = Arrival(
                    file, drop.arrival, Guards(skip=True), outdated=entries.outdated, resumes=entries
                )
                ledger = ledger.with_arrivals([arrival], self._tracker)
        return ledger


def _in_export_order(ledger: "Ledger", arrivals: list[Arrival]) -> list[Arrival]:
    order = ExportOrder(ledger.retained, [*ledger.files, *(arrival.file for arrival in arrivals)])
    placed = []
    for arrival in arrivals:
        rank, later = order.place(arrival.file)
        outdated = any(export.name == arrival.file.name for export in later)
        placed.append(
            replace(arrival, file=replace(arrival.file, rank=rank), later_exports=later, outdated=outdated)
        )
    return sorted(placed, key=lambda arrival: arrival.file.rank)
