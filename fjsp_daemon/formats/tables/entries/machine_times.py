"""An operation's `machines` and times, from its rows: one for each alternative."""

import re
from collections.abc import Sequence

from fjsp_daemon.errors import quoted
from fjsp_daemon.formats.tables.entries.rows import Rows, list_of, split
from fjsp_daemon.formats.validation.tree import Pairs

TIMES = ("duration", "unit_duration", "setup")
# Such a time cannot be at fault, so it needs no line apart from its machine's.
_PLAIN_TIME = re.compile(r"\d{1,4}(\.\d{1,12})?", re.ASCII)
_WITH_TIME = re.compile(r"(.+?)\s*[:=]\s*([\d.][\w.,: ]*)")


class MachineTimes:
    """Writes them as a person would, which is also the quickest form to check."""

    def __init__(self, rows: Rows) -> None:
        self.rows, self.machine, self.by = rows, rows.known["machine"], rows.known.get("by")
        self.columns = [(key, rows.known[key]) for key in TIMES if key in rows.known]
        self.duration = rows.known.get("duration")

    def add(self, step: Pairs, group: Sequence[int]) -> None:
        rows, cells = self.rows, self.rows.cells
        first, line = cells[group[0]], step.line + 1
        if len(group) == 1 and not self._has_own_times(first):
            machine = first[self.machine]
            step.add(
                "machines",
                list_of(split(machine) if machine else (), line + self.machine),
                line + self.machine,
            )
            for key, at in self.columns:
                if first[at]:
                    step.add(key, first[at], line + at)
            return
        # With a duration in each row, none can be mistaken for a machine that is ruled out.
        timed = self.duration is not None and all(cells[row][self.duration] for row in group)
        own = []
        for key, at in self.columns:
            shared = key != "duration" and all(cells[row][at] == first[at] for row in group)
            if not shared or not (timed or key == "setup"):
                own.append((key, at))
            elif first[at]:
                step.add(key, first[at], line + at)
        machines, seen = Pairs(line + self.machine), dict[tuple[str, str], int]()
        step.add("machines", machines, machines.line)
        for row in group:
            texts = cells[row]
            if not texts[self.machine]:
                rows.fault(row, self.machine, "no machine is named", "Name a machine or a group.")
                continue
            for name, time in self._named(texts, self.machine):
                earlier = seen.setdefault((name, "" if self.by is None else texts[self.by]), row)
                if earlier == row:
                    self._add_machine(machines, name, time, row, own)
                elif differing := [at for _, at in own if texts[at] != cells[earlier][at]]:
                    rows.differs(row, differing[0], (rows, earlier), f"machine {quoted(name)} is given twice")

    def _has_own_times(self, texts: Sequence[str]) -> bool:
        if self.by is not None and texts[self.by]:
            return True
        return (self.duration is None or not texts[self.duration]) and (
            ":" in texts[self.machine] or "=" in texts[self.machine]
        )

    def _named(self, texts: Sequence[str], column: int) -> list[tuple[str, str]]:
        """A row without a time may give one with each name, as in `M1: 30 | M2: 45`."""
        names = split(texts[column])
        timed = any(texts[at] for key, at in self.columns if key == "duration")
        if not timed and all(matches := [_WITH_TIME.fullmatch(name) for name in names]):
            return [(match[1], match[2]) for match in matches if match]
        return [(name, "") for name in names]

    def _add_machine(
        self, machines: Pairs, name: str, time: str, row: int, own: list[tuple[str, int]]
    ) -> None:
        texts, start = self.rows.cells[row], self.rows.line(row)
        keys = Pairs(start)
        for key, at in own:
            if texts[at]:
                keys.add(key, texts[at], start + at + 1)
        if time:
            keys.add("duration", time, start + self.machine + 1)
        if self.by is not None and texts[self.by]:
            keys = self._with_resources(keys, machines.get(name), row, self.by)
        elif name in machines:
            self._refuse_mixed(row)
        only_duration = len(keys) == 1 and _PLAIN_TIME.fullmatch(str(keys.get("duration")))
        machines.add(name, keys["duration"] if only_duration else keys or None, start + self.machine + 1)

    def _with_resources(self, keys: Pairs, earlier: object, row: int, column: int) -> Pairs:
        """The row's duration is that of the resources in its `by`."""
        line, duration = self.rows.line(row, column), keys.pop("duration", None)
        by = Pairs(line)
        if isinstance(earlier, Pairs) and isinstance(others := earlier.get("by"), Pairs):
            by = others
            if any(keys.get(key) != earlier.get(key) for key in TIMES):
                cause = "only the duration can differ between the resources of one machine"
                self.rows.fault(row, column, cause, "Give them the same unit_duration and setup.")
        elif earlier is not None:
            self._refuse_mixed(row)
        for name, time in self._named(self.rows.cells[row], column):
            by.add(name, time or duration, line)
        keys.add("by", by, line)
        return keys

    def _refuse_mixed(self, row: int) -> None:
        self.rows.fault(row, self.by, "the machine has rows with and without 'by'", "Give it in all or none.")
