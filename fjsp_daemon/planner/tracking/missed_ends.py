"""Work that is still reported as running, although its part, or its machine and operators, have gone on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from fjsp_daemon.planner.previous_plan import PreviousPlan
from fjsp_daemon.planner.routing import hands_on_lots
from fjsp_daemon.planner.segments import NOT_YET, begun_by, segments_of, stretched, with_segments
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.lots import last_lot_in
from fjsp_daemon.planner.tracking.reports import key_of
from fjsp_daemon.planner.worked_time import expected_end
from fjsp_daemon.time.spans import crowded
from fjsp_solver import OperationKey, Progress


def missed_ends(
    index: ShopIndex,
    facts: Mapping[OperationKey, Progress],
    past_work: Iterable[Progress],
    last: PreviousPlan,
    now: int,
) -> Iterator[Progress]:
    """Such work as done, once its time has run out. Steps may overlap, so a later start alone is not enough.

    Either a later step is done, or its machine has gone on and so has its part or each of its operators.
    """
    signs, missed_before = _Signs(index, [*facts.values(), *past_work], now), {*last.carry_over.missed_ends}
    for key, fact in facts.items():
        if fact.status != "running":
            continue
        step = index.operations[key]
        after = (facts.get((fact.job, name)) for name in index.routing(fact.job).descendants(step.id))
        later = [f for f in after if f and f.status != "setup" and fact.start < f.start <= now]
        instants = (other.end if hands_on_lots(step) else other.start for other in later)
        job_went_on = min((instant for instant in instants if instant is not None), default=NOT_YET)
        machine_went_on = signs.machine_went_on(fact)
        said_at = now if fact.reported_at is None else fact.reported_at
        row = last.placed.get(key)
        shown = row if row and row.status == "done" and row.start == fact.start else None
        if job_went_on < NOT_YET:
            gone_on, latest_end = job_went_on, job_went_on - step.lag
        elif machine_went_on < NOT_YET and signs.operators_went_on(fact, machine_went_on):
            gone_on = latest_end = machine_went_on
            if last_lot_in(index, key, facts) > gone_on:
                continue
        elif shown and key in missed_before and said_at < shown.end <= now:
            gone_on = latest_end = shown.end  # The work that showed it may have left the shop.
        else:
            continue
        if fact.remaining is not None and said_at >= gone_on:
            continue
        end = shown.end if shown else expected_end(index, fact, now, now)
        proven = machine_went_on < NOT_YET or any(other.status == "done" for other in later)
        if end is not None and (proven or (shown and said_at <= last.now)):
            end = end if shown else max(fact.start, min(end, latest_end))
            # Who was taken to have done it stays so, even if they are away by now.
            segments = shown.work if shown and not fact.resources else segments_of(fact)
            done = replace(fact, status="done", end=end, remaining=None)
            yield with_segments(done, stretched(segments, fact.start, end), now)


class _Signs:
    """What machines and operators have begun by now."""

    def __init__(self, index: ShopIndex, facts: Sequence[Progress], now: int) -> None:
        self._index, self._now = index, now
        self._facts = [fact for fact in facts if fact.start <= now]
        self._on: defaultdict[str, list[Progress]] = defaultdict(list)
        for fact in self._facts:
            self._on[fact.machine].append(fact)

    def machine_went_on(self, fact: Progress) -> int:
        """When later work had taken all its places."""
        if (places := self._index.capacity(fact.machine)) is None:
            return NOT_YET
        later = (other for other in self._on[fact.machine] if other.start > fact.start)
        spans = ((f.start, NOT_YET if f.end is None else max(f.end, f.start + 1)) for f in later)
        return next((start for start, _ in crowded(spans, places - 1)), NOT_YET)

    def operators_went_on(self, fact: Progress, since: int) -> bool:
        """Each has begun other work, or had gone home when the machine did."""
        index = self._index
        had_it = begun_by(segments_of(fact), since - 1)[-1]
        others = [
            other for other in self._facts if other.start > had_it.start and key_of(other) != key_of(fact)
        ]
        return all(
            not index.presence([name]).is_open(since) or any(self._has(other, name, fact) for other in others)
            for name in index.operators(had_it.resources)
        )

    def _has(self, other: Progress, name: str, fact: Progress) -> bool:
        """If nobody is known for the machine's next work, its last operator is the likeliest."""
        index = self._index
        if known := [name for each in begun_by(segments_of(other), self._now) for name in each.resources]:
            return name in known
        step = index.operations.get(key_of(other))
        needs = index.needs.of_work(step, index.machine(other.machine)) if step else []
        return any(name in need and (other.machine == fact.machine or len(need) == 1) for need in needs)
