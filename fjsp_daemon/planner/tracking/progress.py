"""What has happened in the shop by now, from its reports and its last plan."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.plan import Rework
from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, long_done
from fjsp_daemon.planner.segments import NOT_YET, includes, segments_of
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.assumed_progress import AssumedProgress
from fjsp_daemon.planner.tracking.double_use import OperatorUse, without_double_use
from fjsp_daemon.planner.tracking.earlier_reports import aged, as_guessed
from fjsp_daemon.planner.tracking.guess_warnings import (
    missed_end_warnings,
    missed_step_warnings,
    no_room_warnings,
    unreported_warnings,
)
from fjsp_daemon.planner.tracking.implausible_reports import implausible_reports
from fjsp_daemon.planner.tracking.incomplete_reports import ReportCompleter
from fjsp_daemon.planner.tracking.lots import short_of_lots
from fjsp_daemon.planner.tracking.missed_ends import missed_ends
from fjsp_daemon.planner.tracking.missed_reports import MissedReports
from fjsp_daemon.planner.tracking.places import with_places
from fjsp_daemon.planner.tracking.reports import is_repeat, key_of
from fjsp_daemon.planner.tracking.withdrawn_work import known_rows, past_work
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import MAX_TICKS, OperationKey, Progress


class Tracked(NamedTuple):
    progress: Sequence[Progress]
    warnings: list[str]
    """The most urgent first."""
    guesses: tuple[Progress, ...]
    missed: Collection[OperationKey]
    """Done work that was never reported as done."""
    rework: tuple[Rework, ...]
    reported_setups: Collection[OperationKey]


def track(state: ShopState, index: ShopIndex, last: PreviousPlan, now: int) -> Tracked:
    """Assumed work that turns out to be short of lots is not done, so the plan is followed once more."""
    rows, waiting = known_rows(index, last, now), set[OperationKey]()
    done = {key_of(report) for report in state.progress if report.status == "done"}
    while True:
        tracked = _track(state, index, last, rows, waiting, now)
        if state.tracking != "assumed":
            return tracked
        facts = {key_of(fact): fact for fact in tracked.progress}
        if not (more := set(short_of_lots(index, rows, facts)) - waiting - done - {*tracked.missed}):
            return tracked
        waiting |= more


def _track(
    state: ShopState,
    index: ShopIndex,
    last: PreviousPlan,
    rows: Mapping[OperationKey, Placed],
    waiting: Collection[OperationKey],
    now: int,
) -> Tracked:
    """Work that is `waiting` for lots does not end just because its time has come."""
    reports, completer = list(state.progress), ReportCompleter(state, index, rows, last, now)
    earlier = {key_of(guess): guess for guess in last.carry_over.guesses}
    applied: Collection[OperationKey] = ()
    if assumed := state.tracking == "assumed":
        known = {key_of(report): report for report in last.carry_over.applied_reports}
        applied = {key_of(r) for r in reports if r.status != "done" and is_repeat(r, known.get(key_of(r)))}
        left = (
            aged(r, rows.get(key), earlier.get(key), completer, index, now)
            if (key := key_of(r)) in applied and key not in waiting
            else r
            for r in reports
        )
        reports = [report for report in left if report is not None]
    begun = [report for report in reports if report.status != "open"]
    named = {key_of(report): report.resources for report in begun}
    facts = {key_of(r): completer.complete(as_guessed(r, earlier.get(key_of(r)))) for r in begun}
    guesses = tuple(facts[key_of(r)] for r in begun if r.status != "done" and None in (r.machine, r.start))
    unlisted = [*past_work(state, index, last, now)]
    ended = {key_of(fact): fact for fact in missed_ends(index, facts, unlisted, last, now)}
    facts |= ended
    missed = missed_reports(state, index, facts, last, now)
    standing = [fact for key, fact in facts.items() if key not in missed.done_by]
    setups = _latest_setups([*unlisted, *standing], index)
    facts = {key: fact for key, fact in facts.items() if fact.status != "setup" or fact in setups}
    reported, doubts = list(facts), []
    if assumed:
        followed = AssumedProgress(
            index,
            last,
            rows,
            facts,
            now,
            known_running={key_of(r) for r in begun if r.status == "running" and key_of(r) in applied},
            reported_open=(key_of(report) for report in reports if report.status == "open"),
            done_by=missed.done_by,
            short_of_lots=waiting,
            operator_use=OperatorUse(index, facts.values(), named, now),
        )
        facts = facts | {key_of(fact): fact for fact in followed.facts}
        doubts += followed.warnings
        finished = _finished_setups(earlier.values(), facts, unlisted, index)
        facts |= {key_of(fact): fact for fact in finished}
        guesses += tuple(f for f in (*finished, *followed.facts) if f.status == "setup" and f.end is not None)
    guessed = {key_of(fact): fact for fact in missed.guessed(completer, facts)}
    facts = {
        key_of(fact): fact for fact in without_double_use([*(facts | guessed).values()], named, index, now)
    }
    if not assumed:
        doubts += unreported_warnings(state, index, last, guessed)
    recent = [report for report in begun if not long_done(rows.get(key_of(report)), state, now)]
    too_soon = missed.without_room(facts, -MAX_TICKS if state.timescale.dated else 0)
    jobs_in_doubt = {report.job for report in recent}
    warnings = [
        *no_room_warnings([key for key in too_soon if key[0] in jobs_in_doubt]),
        *implausible_reports(state, index, facts, reported, now),
        *doubts,
        *missed_step_warnings(list(guessed), index, facts),
        *missed_end_warnings([key_of(report) for report in recent if key_of(report) in ended]),
        *completer.warnings(recent),
    ]
    inferred = missed.done_by.keys() | ended.keys()
    planned = [_with_planned_end(fact, rows.get(key), index, now) for key, fact in facts.items()]
    progress = with_places(planned, rows.values(), index)
    return Tracked(progress, warnings, guesses, inferred, tuple(missed.rework), {*map(key_of, setups)})


def _with_planned_end(fact: Progress, row: Placed | None, index: ShopIndex, now: int) -> Progress:
    """The solver keeps the planned operators of running work for as long as they can end it by then."""
    if fact.status != "running" or row is None or not index.hands_over(row.key, fact.resources):
        return fact
    *earlier, final = segments_of(fact)
    if final.end < NOT_YET or not includes(fact.resources, () if earlier else row.resources):
        return fact
    return replace(fact, segments=(*earlier, final._replace(end=max(now, final.start, row.end))))


def missed_reports(
    state: ShopState, index: ShopIndex, facts: Mapping[OperationKey, Progress], last: PreviousPlan, now: int
) -> MissedReports:
    starts = {key: fact.start for key, fact in facts.items() if fact.status != "setup"}
    for report in state.progress:
        if (part := report.part) is not None and part.begun:
            known = (part.start, starts.get(key_of(report)), report.reported_at, now)
            starts[key_of(report)] = next(instant for instant in known if instant is not None)
    reported = {key_of(report) for report in state.progress if report.status != "setup"}
    return MissedReports(index, starts, reported, last)


def _finished_setups(
    guesses: Iterable[Progress],
    facts: Mapping[OperationKey, Progress],
    unlisted: Iterable[Progress],
    index: ShopIndex,
) -> list[Progress]:
    """Assumed ones that no row shows any more, since other work is to profit from them."""
    setups = [guess for guess in guesses if guess.status == "setup" and guess.end is not None]
    setups = [fact for fact in setups if key_of(fact) in index.operations and key_of(fact) not in facts]
    latest = _latest_setups([*setups, *unlisted, *facts.values()], index) if setups else ()
    return [fact for fact in setups if fact in latest and index.capacity(fact.machine) == 1]


def _latest_setups(facts: list[Progress], index: ShopIndex) -> list[Progress]:
    """A setup is over once anything else has begun on its machine, unless that has room for both."""
    latest = {
        fact.machine if index.capacity(fact.machine) == 1 else key_of(fact): fact
        for fact in sorted(facts, key=lambda fact: (fact.start, fact.status == "setup"))
    }
    return [fact for fact in latest.values() if fact.status == "setup"]
