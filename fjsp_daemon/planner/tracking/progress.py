"""What has happened in the shop by now, from its reports and its last plan."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fjsp_daemon.plan import Rework
from fjsp_daemon.planner.previous_plan import Placed, PreviousPlan, has_started, long_done, placed_rows
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.planner.tracking.assumed_progress import AssumedProgress
from fjsp_daemon.planner.tracking.implausible_reports import implausible_reports
from fjsp_daemon.planner.tracking.incomplete_reports import ReportCompleter, key_of
from fjsp_daemon.planner.tracking.missed_ends import missed_ends
from fjsp_daemon.planner.tracking.missed_reports import MissedReports
from fjsp_daemon.planner.tracking.occupancy import absent_at_work, with_places, without_double_use
from fjsp_daemon.planner.wording import name_some
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_solver import OperationKey, Progress, ScheduledOperation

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
    rows, reports = _known_rows(index, last, now), list(state.progress)
    earlier = {key_of(guess): guess for guess in last.carry_over.guesses}
    if assumed := state.tracking == "assumed":
        applied = set(last.carry_over.applied_reports)
        aged = (_aged(r, rows.get(key_of(r)), earlier, index, now) if r in applied else r for r in reports)
        reports = [report for report in aged if report is not None]
    begun = [report for report in reports if report.status != "open"]
    completer = ReportCompleter(state, index, rows, now)
    facts = {key_of(r): completer.complete(_as_guessed(r, earlier.get(key_of(r)))) for r in begun}
    guesses = tuple(facts[key_of(r)] for r in begun if r.status != "done" and None in (r.machine, r.start))
    ended = {key_of(fact): fact for fact in missed_ends(state.shop.jobs, index, facts, last, now)}
    facts |= ended
    missed = missed_reports(state, index, facts, last, now)
    setups = _latest_setups([fact for key, fact in facts.items() if key not in missed.done_by], index)
    facts = {key: fact for key, fact in facts.items() if fact.status != "setup" or fact in setups}
    warnings = list(implausible_reports(state, index, facts.values(), now))
    if assumed:
        still_open = (key_of(report) for report in reports if report.status == "open")
        known = {key_of(report) for report in begun if report.status == "running" and report in applied}
        followed = AssumedProgress(index, last, rows, facts, known, still_open, missed.done_by, now)
        facts |= {key_of(fact): fact for fact in followed.facts}
        warnings += followed.warnings
    guessed = {key_of(fact): fact for fact in missed.guessed(completer, facts)}
    facts |= guessed
    if not assumed:
        warnings += _unreported(state, index, last, guessed)
    recent = [report for report in begun if not long_done(rows.get(key_of(report)), state, now)]
    warnings += _missed(list(guessed), index, facts)
    warnings += _missed_ends([key_of(report) for report in recent if key_of(report) in ended])
    warnings += completer.warnings(recent)
    inferred = missed.done_by.keys() | ended.keys()
    progress = with_places(without_double_use([*facts.values()], begun, index), rows.values(), index)
    warnings[:0] = absent_at_work(state, index, progress, now)
    return Tracked(progress, warnings, guesses, inferred, tuple(missed.rework), {*map(key_of, setups)})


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


def _missed_ends(keys: list[OperationKey]) -> list[str]:
    warning = (
        f"Reported as running, but taken as done because the job has gone on: {name_some(keys)}. "
        "If it does still run, say what is `remaining`."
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
        (row.machine, row.place): row.start if row.setup_start is None else row.setup_start
        for row in rows
        if _begun(row, now) and index.capacity(row.machine) is not None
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


def _begun(row: Placed, now: int) -> bool:
    return row.start < now or (row.setup_start is not None and row.setup_start < now)


def _aged(
    report: ProgressReport,
    row: Placed | None,
    guesses: Mapping[OperationKey, Progress],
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
    if report.remaining is None and _as_guessed(report, guesses.get(row.key)).start == row.start:
        return report  # If the row is done, that is a missed end, which stands only while its proof does.
    if row.status == "done" or _has_run_out(report, row, index, now):
        return replace(report, status="done", end=row.end, remaining=None)
    return report


def _has_run_out(report: ProgressReport, row: Placed, index: ShopIndex, now: int) -> bool:
    if report.remaining is None or row.end > now:
        return False
    since = row.start if report.reported_at is None else report.reported_at
    return index.open_time(row.machine, row.resources).end_of(since, report.remaining, row.end) is not None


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
