"""What has happened in the shop by now, from its reports and its last plan."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.plan import Rework
from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started, long_done, placed_rows
from fjsp_daemon.planner.segments import NOT_YET, includes, segments_of
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.assumed_progress import AssumedProgress
from fjsp_daemon.planner.tracking.double_use import OperatorUse, without_double_use
from fjsp_daemon.planner.tracking.implausible_reports import implausible_reports
from fjsp_daemon.planner.tracking.incomplete_reports import ReportCompleter
from fjsp_daemon.planner.tracking.lots import short_of_lots
from fjsp_daemon.planner.tracking.missed_ends import missed_ends
from fjsp_daemon.planner.tracking.missed_reports import MissedReports
from fjsp_daemon.planner.tracking.places import with_places
from fjsp_daemon.planner.tracking.reports import gist, key_of
from fjsp_daemon.planner.wording import name_some
from fjsp_daemon.planner.worked_time import expected_end
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_solver import MAX_TICKS, OperationKey, Progress, ScheduledOperation

WITHDRAWN_ROWS_KEPT = 5000
"""Every plan carries them, so there has to be an end to it. Reported progress is kept by the ledger."""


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
    rows, waiting = _known_rows(index, last, now), set[OperationKey]()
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
        known = {gist(report) for report in last.carry_over.applied_reports}
        applied = {key_of(report) for report in reports if report.status != "done" and gist(report) in known}
        aged = (
            _aged(r, rows.get(key), earlier.get(key), completer, index, now)
            if (key := key_of(r)) in applied and key not in waiting
            else r
            for r in reports
        )
        reports = [report for report in aged if report is not None]
    begun = [report for report in reports if report.status != "open"]
    named = {key_of(report): report.resources for report in begun}
    facts = {key_of(r): completer.complete(_as_guessed(r, earlier.get(key_of(r)))) for r in begun}
    guesses = tuple(facts[key_of(r)] for r in begun if r.status != "done" and None in (r.machine, r.start))
    past_work = [*_past_work(state, index, last, now)]
    ended = {key_of(fact): fact for fact in missed_ends(index, facts, past_work, last, now)}
    facts |= ended
    missed = missed_reports(state, index, facts, last, now)
    standing = [fact for key, fact in facts.items() if key not in missed.done_by]
    setups = _latest_setups([*past_work, *standing], index)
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
    guessed = {key_of(fact): fact for fact in missed.guessed(completer, facts)}
    facts = {
        key_of(fact): fact for fact in without_double_use([*(facts | guessed).values()], named, index, now)
    }
    if not assumed:
        doubts += _unreported(state, index, last, guessed)
    recent = [report for report in begun if not long_done(rows.get(key_of(report)), state, now)]
    too_soon = missed.without_room(facts, -MAX_TICKS if state.timescale.dated else 0)
    jobs_in_doubt = {report.job for report in recent}
    warnings = [
        *_without_room([key for key in too_soon if key[0] in jobs_in_doubt]),
        *implausible_reports(state, index, facts, reported, now),
        *doubts,
        *_missed(list(guessed), index, facts),
        *_missed_ends([key_of(report) for report in recent if key_of(report) in ended]),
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


def _past_work(state: ShopState, index: ShopIndex, last: PreviousPlan, now: int) -> Iterator[Progress]:
    """What has been on a machine but has no row for that, since it was withdrawn or paused."""
    for row in placed_rows(withdrawn_rows(index, last, now, state.tracking == "assumed")).values():
        yield row.as_fact(row.end, now)
    for report in state.progress:
        if (part := report.part) and part.begun and part.machine and part.start is not None:
            yield Progress(
                *key_of(report), "done", part.machine, part.start, end=part.start, resources=part.resources
            )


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


def _latest_setups(facts: list[Progress], index: ShopIndex) -> list[Progress]:
    """A setup is over once anything else has begun on its machine, unless that has room for both."""
    latest = {
        fact.machine if index.capacity(fact.machine) == 1 else key_of(fact): fact
        for fact in sorted(facts, key=lambda fact: (fact.start, fact.status == "setup"))
    }
    return [fact for fact in latest.values() if fact.status == "setup"]


def _missed(keys: list[OperationKey], index: ShopIndex, facts: Mapping[OperationKey, Progress]) -> list[str]:
    unfinished = {key[0] for key in index.operations if key not in facts or facts[key].status != "done"}
    if not (keys := sorted(key for key in keys if key[0] in unfinished)):
        return []
    return [
        f"Taken as done, because a later step has started: {name_some(keys)}. "
        "If it was skipped and is still to do, report it as `open`."
    ]


def _without_room(keys: list[OperationKey]) -> list[str]:
    warning = (
        "Taken as done, although there was no time for it before a step that is reported: "
        f"{name_some(keys)}. Check that report. To take it back, report its step as `open`."
    )
    return [warning] if keys else []


def _missed_ends(keys: list[OperationKey]) -> list[str]:
    warning = (
        "Reported as running, but taken as done because its job or its machine has gone on: "
        f"{name_some(keys)}. If it does still run, say what is `remaining`."
    )
    return [warning] if keys else []


def withdrawn_rows(
    index: ShopIndex, last: PreviousPlan, now: int, assumed: bool
) -> tuple[ScheduledOperation, ...]:
    """The started work of operations that are no longer in the shop, the most recently withdrawn last."""
    rows = [row for row in last.carry_over.withdrawn if row.key not in index.operations]
    shown = {row.key: row for row in last.rows if row.key not in index.operations}
    for row in last.placed.values():
        if row.key in shown and (has_started(row) or (assumed and row.start < now)):
            done = row.status == "done" or (assumed and row.end <= now)
            rows.append(replace(shown[row.key], status="done" if done else "running"))
    return tuple(rows[-WITHDRAWN_ROWS_KEPT:])


def _known_rows(index: ShopIndex, last: PreviousPlan, now: int) -> Mapping[OperationKey, Placed]:
    """The last plan's rows for today's operations, and those of work that has come back, by start."""
    rows = [row for row in last.placed.values() if row.key in index.operations]
    back = placed_rows([row for row in last.carry_over.withdrawn if row.key in index.operations]).values()
    # Work that was withdrawn half done starts over if its machine has gone on to something else.
    begun = {
        (row.machine, row.place): row.begins
        for row in rows
        if row.begins < now and index.capacity(row.machine) is not None
    }
    rows += [
        row
        for row in back
        if row.status == "done" or begun.get((row.machine, row.place), row.start) <= row.start
    ]
    return {row.key: row for row in sorted(rows, key=lambda row: row.start)}


def _as_guessed(report: ProgressReport, guess: Progress | None) -> ProgressReport:
    """Work that starts over elsewhere must not be taken as running on its new machine."""
    if guess is None or report.status != guess.status or report.reported_at != guess.reported_at:
        return report
    if report.machine not in (None, guess.machine) or report.start not in (None, guess.start):
        return report
    return replace(report, machine=guess.machine, start=guess.start)


def _aged(
    report: ProgressReport,
    row: Placed | None,
    guess: Progress | None,
    completer: ReportCompleter,
    index: ShopIndex,
    now: int,
) -> ProgressReport | None:
    """What is left of a report after the last plan, which allowed for it, has been followed.

    If it stood for ever, one correction would stall a shop that otherwise reports nothing.
    """
    if row is None:
        return report
    if report.status == "open":
        return None
    if report.status == "setup":
        return None if row.start < now else report
    if (
        not has_started(row)
        or report.machine not in (None, row.machine)
        or report.start not in (None, row.start)
    ):
        started_over = row.start < now
        return None if started_over else report
    if report.remaining is None and _as_guessed(report, guess).start == row.start:
        return report  # If the row is done, that is a missed end, which stands only while its proof does.
    if row.status == "done" or _has_run_out(completer.complete(report), row, index, now):
        return replace(report, status="done", end=row.end, remaining=None)
    return report


def _has_run_out(fact: Progress, row: Placed, index: ShopIndex, now: int) -> bool:
    if fact.remaining is None or row.end > now:
        return False
    # The solver rounds at each hand-over.
    return expected_end(index, fact, row.start, row.end + len(row.segments)) is not None


def _unreported(
    state: ShopState, index: ShopIndex, last: PreviousPlan, missed: Collection[OperationKey]
) -> list[str]:
    """A shop's first report turns its tracking to `reported`, which can come as a surprise."""
    reported = {key_of(report) for report in state.progress}
    keys = [key for key, row in last.placed.items() if has_started(row) and key in index.operations]
    if not (keys := [key for key in keys if key not in reported and key not in missed]):
        return []
    return [
        f"Planned again, because only reported progress counts and there is none: {name_some(keys)}. "
        "To have the plan taken as followed, set `tracking: assumed`."
    ]
