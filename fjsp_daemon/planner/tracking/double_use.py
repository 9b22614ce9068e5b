"""Nobody is in two places. Where the plan and a report disagree on who is where, the plan gives way."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.planner.segments import begun_by, includes, segments_of, with_segments
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.time.spans import crowded, gaps
from fjsp_solver import OperationKey, Progress, Segment, Span

Named = Mapping[OperationKey, Sequence[str]]
"""The resources that reports give."""


class _Use(NamedTuple):
    start: int
    end: int
    key: OperationKey
    reported: bool


class OperatorUse:
    """When started work has had each operator."""

    def __init__(self, index: ShopIndex, facts: Iterable[Progress], named: Named, now: int) -> None:
        self._index, self._named, self._now = index, named, now
        self._uses: defaultdict[str, list[_Use]] = defaultdict(list)
        for fact in facts:
            key, reported = key_of(fact), self._reported(fact)
            for at, segment in enumerate(segments_of(fact)):
                if at == reported or segment.start < now:
                    for name in segment.resources:
                        firm = at == reported and name in named[key]
                        self._uses[name].append(_Use(segment.start, segment.end, key, firm))

    def while_free(self, fact: Progress) -> list[Segment]:
        """Its segments, less the time up to now in which their operators were at other work.

        Someone who was only planned to carry on did so once he was there and free. Someone who is known to
        have had the work left it only if it stood.
        """
        reported, kept = self._reported(fact), []
        for at, segment in enumerate(segments_of(fact)):
            planned = at not in (0, reported)
            busy = self._busy(fact, segment, planned=planned) if segment.start < self._now else ()
            if at == 0 and segment.start == segment.end:  # Its operator was away when it began.
                kept.append(segment)
            for start, end in gaps(busy, segment.start, segment.end):
                if planned and start < self._now:
                    there = self._index.presence(self._index.operators(segment.resources)).next_open(start)
                    start = end if there is None else there
                if start < end:
                    kept.append(Segment(start, end, segment.resources))
        return kept or list(segments_of(fact))

    def _busy(self, fact: Progress, segment: Segment, *, planned: bool) -> Iterator[Span]:
        index, key = self._index, key_of(fact)
        # Any other resource stays with the work, even if a report has it elsewhere too.
        operators = Counter(filter(index.is_operator, segment.resources))
        equipment = index.open_time(fact.machine, set(segment.resources) - set(operators))

        def counts(use: _Use) -> bool:
            if planned:
                return use.reported or use.start < segment.start
            freed = index.hands_over(key, operators) and use.reported and use.start > segment.start
            return freed and not equipment.is_open(use.start)

        for name, units in operators.items():
            if (capacity := index.capacity(name)) is not None:
                uses = [use for use in self._uses[name] if use.key != key and use.end > segment.start]
                if any(map(counts, uses)):
                    spans = (use[:2] for use in uses if capacity > 1 or counts(use))
                    yield from (span for span in crowded(spans, capacity - units) if span[0] <= self._now)

    def _reported(self, fact: Progress) -> int | None:
        """Which of its segments its report tells of."""
        if not (named := self._named.get(key_of(fact))):
            return None
        begun = begun_by(segments_of(fact), self._now if fact.reported_at is None else fact.reported_at)
        return max((at for at, each in enumerate(begun) if includes(each.resources, named)), default=None)


def without_double_use(facts: Sequence[Progress], named: Named, index: ShopIndex, now: int) -> list[Progress]:
    if not index.resources:
        return list(facts)
    use = OperatorUse(index, facts, named, now)
    facts = [
        with_segments(fact, segments, now, named.get(key_of(fact), ()))
        if fact.end is None and (segments := use.while_free(fact)) != list(segments_of(fact))
        else fact
        for fact in facts
    ]
    corrected = {key_of(fact): fact for fact in _begun_by_others(facts, named, index, now)}
    return [corrected.get(key_of(fact), fact) for fact in facts]


def _begun_by_others(
    facts: Iterable[Progress], named: Named, index: ShopIndex, now: int
) -> Iterator[Progress]:
    """Running work without the planned resources that are at other work. The solver guesses who has it."""
    in_use, doubtful = Counter[str](), []
    for fact in sorted((fact for fact in facts if fact.status == "running"), key=lambda fact: fact.start):
        *earlier, current = begun_by(segments_of(fact), now - 1)
        held = [name for name in fact.resources if current.end > now or index.is_tool(name)]
        if earlier or current.end <= now:
            in_use.update(held)
        else:
            firm = Counter(held) & Counter(named.get(key_of(fact), ()))
            in_use.update(firm)
            doubtful.append((fact, firm))
    for fact, firm in doubtful:
        held = list(firm.elements())
        for name in (Counter(fact.resources) - firm).elements():
            if (capacity := index.capacity(name)) is None or in_use[name] < capacity:
                in_use[name] += 1
                held.append(name)
        if len(held) < len(fact.resources):
            yield replace(fact, resources=tuple(held), segments=())
