"""Warns of orders that a join leaves out.

A row without a partner may also be one that a filter leaves out anyway. So the queries run again with the
partners made up, and the rows that then appear are the lost ones.
"""

from collections.abc import Iterator, Sequence, Set
from itertools import groupby

from fjsp_daemon.adapters.sources.source import Cells, Source
from fjsp_daemon.adapters.sql.pipeline import Pipeline, Row, Step
from fjsp_daemon.adapters.sql.row_tags import source_rows
from fjsp_daemon.adapters.sql.scopes import SourceColumn
from fjsp_daemon.errors import InputError, quoted
from fjsp_daemon.wording import counted

_MAX_NAMED = 10
_NO_KEY = "(empty)"

Equality = tuple[SourceColumn, SourceColumn]


def lost_row_warnings(
    pipeline: Pipeline, step: Step, rows: Sequence[Row], job: int, told: Set[tuple[int, int]]
) -> Iterator[str]:
    """Of the `operations` table, whose jobs stand in that column. A check has warned of the rows `told`."""
    equalities = sorted(
        {pair for each in step.and_before() for pair in each.lineage.equalities},
        key=lambda pair: (pair[0].source, pair[1].source, pair),
    )
    jobs = set(step.origins[job].columns)
    jobs |= {other for one, other in equalities if one in jobs}
    used = _rows_used(rows)
    for (ours, theirs), group in groupby(equalities, lambda pair: (pair[0].source, pair[1].source)):
        keys, source = list(group), pipeline.sources[ours]
        column = min((each for each in jobs if each.source == ours), default=None)
        if column is None:
            continue
        names = source.columns[column.position]
        # Steps or confirmations of orders that are not listed are usual, and no order is lost by them.
        if any(one in jobs for one, _ in keys) and not _lists_each_once(names):
            continue
        alone = [
            row for row in _without_partner(pipeline, keys, used) if names[row] and (ours, row) not in told
        ]
        if alone and (lost := _appear_with_partners(pipeline, step, keys, alone, used)):
            yield _warning(source, pipeline.sources[theirs], names, keys, lost)


def _rows_used(rows: Sequence[Row]) -> set[tuple[int, int]]:
    return set(source_rows(list({tag for row in rows for tag in row[-1] or ()})))


def _lists_each_once(names: Cells) -> bool:
    filled = [name for name in names if name]
    return len(set(filled)) == len(filled)


def _key(source: Source, columns: Sequence[SourceColumn], row: int) -> tuple[str | None, ...]:
    return tuple(source.columns[column.position][row] for column in columns)


def _without_partner(pipeline: Pipeline, keys: Sequence[Equality], used: Set[tuple[int, int]]) -> list[int]:
    ours, theirs = zip(*keys, strict=True)
    source, other = pipeline.sources[ours[0].source], pipeline.sources[theirs[0].source]
    unused = [row for row in range(len(source.numbers)) if (ours[0].source, row) not in used]
    if not unused:
        return []
    partners = {
        key for key in zip(*(other.columns[each.position] for each in theirs), strict=True) if all(key)
    }
    filled = [sum(map(bool, cells)) for cells in zip(*source.columns, strict=True)]
    usual = min(
        (filled[row] for number, row in used if number == ours[0].source), default=len(source.columns)
    )
    # A row that lacks more than its key is a total or a note.
    return [
        row
        for row in unused
        if (key := _key(source, ours, row)) not in partners and (all(key) or filled[row] + len(keys) >= usual)
    ]


def _appear_with_partners(
    pipeline: Pipeline, step: Step, keys: Sequence[Equality], alone: Sequence[int], used: Set[tuple[int, int]]
) -> list[int]:
    ours, theirs = zip(*keys, strict=True)
    number, other_number = ours[0].source, theirs[0].source
    source, other = pipeline.sources[number], pipeline.sources[other_number]
    keyed = [list(cells) for cells in source.columns]
    for column in ours:
        for row in alone:
            keyed[column.position][row] = keyed[column.position][row] or _NO_KEY
    wanted = list({tuple(keyed[column.position][row] for column in ours) for row in alone})
    # A row that is in use is known to pass the filters.
    model = min((row for each, row in used if each == other_number), default=0)
    extended = [cells + [cells[model] if cells else None] * len(wanted) for cells in other.columns]
    for at, column in enumerate(theirs):
        extended[column.position][-len(wanted) :] = [key[at] for key in wanted]
    try:
        pipeline.load(number, keyed)
        pipeline.load(other_number, extended)
        appeared = _rows_used(pipeline.rerun([step])[0])
    except InputError:
        return []
    finally:
        pipeline.load(number, source.columns)
        pipeline.load(other_number, other.columns)
    return [row for row in alone if (number, row) in appeared]


def _warning(
    source: Source, other: Source, names: Cells, keys: Sequence[Equality], lost: Sequence[int]
) -> str:
    def described(row: int) -> str:
        values = (
            f"{source.headings[one.position]} {quoted(source.columns[one.position][row] or '')}"
            for one, _ in keys
        )
        return f"job {quoted(names[row] or '')} ({source.noun} {source.numbers[row]}, {', '.join(values)})"

    more = f" and {len(lost) - _MAX_NAMED:,} more" if len(lost) > _MAX_NAMED else ""
    ours, theirs = (", ".join(filter(None, (each.export, each.sheet))) for each in (source, other))
    return (
        f"{ours}: the plan lacks {counted(len(lost), source.noun)} with no match in {theirs}: "
        f"{', '.join(map(described, lost[:_MAX_NAMED]))}{more}. Send the matching rows."
    )
