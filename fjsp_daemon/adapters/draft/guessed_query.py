"""Guesses at the query for `operations`, and at a check of its join."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from fjsp_daemon.adapters.draft.found_sources import FoundSource
from fjsp_daemon.adapters.draft.vocabulary import unit_in
from fjsp_daemon.adapters.sources.source import listed, loose
from fjsp_daemon.adapters.sql.database import identifier
from fjsp_daemon.formats.tables.sheets import is_total

_TIMES = ("duration", "unit_duration", "rate")
_IN_MINUTES = {"hour": " * 60", "second": " / 60"}
_LIST = re.compile(r"\[.*\]|.+[,;].+")
_WITH_UNIT = re.compile(r".*[:a-z].*", re.IGNORECASE)
_MAX_STATES = 8


@dataclass
class GuessedQuery:
    selected: list[str] = field(default_factory=list)
    clauses: list[str] = field(default_factory=list)
    check: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def guess_query(sources: Sequence[FoundSource]) -> GuessedQuery:
    return _Guesser(sources).query


class _Guesser:
    """In the SQL, `s` has the steps, `o` the orders and `m` the machines' rates."""

    def __init__(self, sources: Sequence[FoundSource]) -> None:
        self.query = GuessedQuery()
        steps = max(sources, key=_likeness_to_steps)
        others = [each for each in sources if each is not steps]
        self._sources = {"s": steps}
        joins = [
            (keys, each) for each in others if "job" in each.meanings and (keys := _shared_key(each, steps))
        ]
        keys, orders = max(joins, key=lambda join: _likeness_to_orders(join[1]), default=(None, None))
        if (
            keys
            and orders
            and ("job" not in steps.meanings or orders.meanings.keys() - steps.meanings.keys())
        ):
            self._sources["o"] = orders
        if steps.meanings.keys().isdisjoint(_TIMES):
            rated = (each for each in others if each.meanings.keys() >= {"machine", "rate"})
            self._sources |= (
                {"m": rates} if (rates := next(rated, None)) and "machine" in steps.meanings else {}
            )
        machine = self._from(keys)
        self._select(machine)
        self._where()

    def _table(self, alias: str) -> str:
        return f"{identifier(self._sources[alias].options.name)} {alias}"

    def _heading(self, meaning: str, aliases: str) -> tuple[str, str] | None:
        owners = (
            alias for alias in aliases if alias in self._sources and meaning in self._sources[alias].meanings
        )
        return next(((alias, self._sources[alias].meanings[meaning]) for alias in owners), None)

    def _cell(self, meaning: str, aliases: str) -> str | None:
        found = self._heading(meaning, aliases)
        return found and _column(*found)

    def _from(self, keys: tuple[str, str] | None) -> str | None:
        """Returns the expression for the machine."""
        query, machine = self.query, self._cell("machine", "s")
        if keys and "o" in self._sources:
            condition = f"{_column('s', keys[1])} = {_column('o', keys[0])}"
            query.clauses += [f"FROM {self._table('o')}", f"JOIN {self._table('s')} ON {condition}"]
            shown = dict.fromkeys((self._cell("job", "o") or "", _column("o", keys[0])))
            query.check += [
                f"SELECT {', '.join(shown)} FROM {self._table('o')}",
                f"ANTI JOIN {self._table('s')} ON {condition}",
            ]
        else:
            query.clauses.append(f"FROM {self._table('s')}")
        steps = self._sources["s"]
        cells = [cell for cell in steps.cells(steps.meanings["machine"]) if cell] if machine else []
        if any(map(_LIST.fullmatch, cells)):
            spaced = all(cell.startswith("[") and "," not in cell for cell in cells)
            pattern = r"[^\[\] ]+" if spaced else r'[^\[\]",;| ][^\[\]",;|]*'
            query.clauses.append(
                f"CROSS JOIN unnest(regexp_extract_all({machine}, '{pattern}')) AS listed(machine)"
            )
            machine = "trim(listed.machine)"
        if "m" in self._sources:
            query.clauses.append(f"LEFT JOIN {self._table('m')} ON {self._cell('machine', 'm')} = {machine}")
        return machine

    def _select(self, machine: str | None) -> None:
        notes, steps = self.query.notes, self._sources["s"]
        order = self._heading("sequence", "s") or self._heading("operation", "s")
        numbered = order and all(
            cell.isdecimal() for cell in steps.cells(order[1]) if cell and not is_total([cell])
        )
        row = None if machine == self._cell("machine", "s") else "s._row"  # It holds alternatives together.
        columns = {
            "job": self._cell("job", "os") or self._cell("part", "s"),
            "operation": self._cell("operation", "s") or self._cell("sequence", "s") or row,
            "sequence": f"number({_column(*order)})" if order and numbered else None,
            "name": self._cell("name", "s"),
            "machine": machine,
            **self._times(),
        }
        for key, meaning in (("due", "due"), ("job_release", "release")):
            if found := self._heading(meaning, "os"):
                cells = filter(None, self._sources[found[0]].cells(found[1]))
                plain = all(re.fullmatch(r"[\d.,]{1,7}", cell) for cell in cells)
                columns[key] = f"{'number' if plain else 'instant'}({_column(*found)})"
        wanted = ["job", "machine"] + ([] if columns.get("unit_duration") else ["duration"])
        if lacking := [key for key in wanted if not columns.get(key)]:
            notes.append(f"Fill in {', '.join(lacking)}: no heading looked like it.")
        if machine and 2 * steps.cells(steps.meanings["machine"]).count(None) > len(steps.source.numbers):
            notes.append(
                "Most rows name no machine. If they are of several kinds, filter them and join the kinds."
            )
        self.query.selected = [f"{sql} AS {key}" for key, sql in columns.items() if sql]
        self.query.selected += [f"NULL AS {key}" for key in lacking]

    def _times(self) -> dict[str, str | None]:
        times = {key: self._time(key) for key in ("setup", "duration", "unit_duration")}
        quantity = self._cell("quantity", "os")
        if not times["unit_duration"] and not times["duration"] and (rate := self._heading("rate", "sm")):
            unit = unit_in(rate[1]) or ("hour" if loose(rate[1]) in ("pph", "uph", "每小时产量") else None)
            minutes = {"hour": "60", "second": "1 / 60"}.get(unit or "", "1")
            times["unit_duration"] = f"{minutes} / number({_column(*rate)})"
            if unit is None:
                self.query.notes.append(f"Check {rate[1]!r}: it is taken as pieces a minute.")
        if times["duration"] and quantity and not times["unit_duration"]:
            self.query.notes.append("Check duration: if it is the time for one piece, call it unit_duration.")
        if quantity and self._heading("quantity", "o") is None and times["unit_duration"] is None:
            quantity = None
        return {"quantity": quantity and f"number({quantity})", **times}

    def _time(self, meaning: str) -> str | None:
        if (found := self._heading(meaning, "s")) is None:
            return None
        cells = [cell for cell in self._sources["s"].cells(found[1]) if cell]
        if 2 * sum(1 for cell in cells if _WITH_UNIT.fullmatch(cell)) > len(cells):
            return _column(*found)
        if (unit := unit_in(found[1])) is None:
            self.query.notes.append(
                f"Check {found[1]!r}: it is taken as minutes. For hours, multiply it by 60."
            )
        return f"number({_column(*found)}){_IN_MINUTES.get(unit or '', '')}"

    def _where(self) -> None:
        alias = "o" if "o" in self._sources else "s"
        found, conditions = self._sources[alias], list[str]()
        rows = list(zip(*found.source.columns, strict=True))
        totals = [row for row in rows if is_total([cell or "" for cell in row]) and not all(row)]
        labels = {next((at, cell) for at, cell in enumerate(row) if cell) for row in totals}
        for position in sorted({at for at, _ in labels}):
            # By their words, since a subtotal is named after its order.
            words = {
                word for at, label in labels if at == position for word in re.findall(r"\w+", label.lower())
            }
            known = "|".join(sorted(word for word in words if is_total([word])))
            cell, start = _column(alias, found.source.headings[position]), "  AND" if conditions else "WHERE"
            conditions.append(
                f"{start} NOT regexp_matches(coalesce({cell}, ''), '(^| )({known})($|[ :])', 'i')"
            )
        self.query.clauses += conditions
        self.query.check += conditions if self.query.check else []
        if status := self._heading("status", "os"):
            states = sorted(set(filter(None, self._sources[status[0]].cells(status[1]))))
            self.query.notes.append(
                f"Leave out finished and cancelled work with a condition on {_column(*status)}, here and in "
                f"any check. It holds {listed(states, _MAX_STATES) or 'nothing'}."
            )


def _column(alias: str, heading: str) -> str:
    return f"{alias}.{identifier(heading)}"


def _likeness_to_steps(found: FoundSource) -> tuple[int, int]:
    known = found.meanings.keys()
    signs = (
        2 * ("machine" in known)
        + (not known.isdisjoint(_TIMES))
        + 2 * (not known.isdisjoint(("operation", "sequence")))
    )
    return signs, len(found.source.numbers)


def _likeness_to_orders(found: FoundSource) -> tuple[bool, int]:
    jobs = [cell for cell in found.cells(found.meanings["job"]) if cell]
    return len(set(jobs)) == len(jobs), len(found.meanings.keys() & {"due", "quantity", "release"})


def _shared_key(orders: FoundSource, steps: FoundSource) -> tuple[str, str] | None:
    """A column of each that means the same, or has the same heading, and holds some of the same values."""
    pairs = [(orders.meanings.get(meaning), steps.meanings.get(meaning)) for meaning in ("job", "part")]
    figures = [heading for meaning, heading in orders.meanings.items() if meaning not in ("job", "part")]
    pairs += [
        (heading, heading)
        for heading in orders.source.headings
        if heading in steps.source.headings and heading not in figures
    ]
    for ours, theirs in pairs:
        if ours and theirs and set(filter(None, orders.cells(ours))) & set(steps.cells(theirs)):
            return ours, theirs
    return None
