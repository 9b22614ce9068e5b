"""What a production planner expects of a run of plans. Nothing here uses the product's code."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from benchmarks.sense import pieces
from benchmarks.sense.people import People
from benchmarks.sense.published import Published, Row
from benchmarks.sense.shop_files import MINUTE, NEVER, Key, instant
from benchmarks.sense.spans import total
from benchmarks.sense.waits import Waits

KINDS = (
    WAITS := "Work waits beyond `hold`",
    LATE_JOB_HELD := "A late job is held",
    FROZEN := "Work is frozen outside its window",
    PAST := "The past has changed",
    ROUTING := "A step is done twice, or skipped",
    UNANNOUNCED := "Work has gone unannounced",
    NEEDLESS := "Work moves though only time has passed",
    STANDS := "Work stands while someone able is idle",
    OPERATOR_HELD := "An operator is held at a stop",
    TWO_PLACES := "A person or tool is in two places",
    NOT_ARRIVED := "Pieces are finished before they arrive",
    MADE_AGAIN := "Reported pieces are planned again",
    PIN := "A pin is broken without a warning",
    WORSE := "The final plan is later than the interim plan",
    FAILURE := "No plan was made",
)
COUNTS = (
    HANDED_OVER := "Rows of final plans whose work is handed over",
    SHORT_IDLE := "Times that work in them stands while someone is idle, but too briefly",
    DROPS := "Drops with a thorough final search",
    LATE := "Those whose interim plan has a late job",
    LIVABLE := "Interim lateness under twice the final plan's, or no greater",
)


class Violation(NamedTuple):
    kind: str
    text: str


class Checker:
    """Is shown all of one shop's plans in turn. Interim plans may wait, but are held to the rest."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._last: Published | None = None
        self._final: Published | None = None
        self._to_announce: list[tuple[str, bool]] = []
        self._left_machines: dict[Key, tuple[str, int, str]] = {}
        """Machine, time and family of work that may have left a machine set up, and has no row to show it."""

    def check(self, plan: Published) -> list[Violation]:
        last, self._last = self._last or replace(plan, rows={}), plan
        listed = {key for job in plan.files.jobs for key in plan.files.keys(job)}
        if listed != plan.rows.keys():
            return [Violation(UNANNOUNCED, f"only in the plan or the files: {listed ^ plan.rows.keys()}")]
        self._note_departures(last, plan)
        found = {FROZEN: _frozen(last, plan), PAST: _past(last, plan), ROUTING: _routing(last, plan)}
        people = People(plan)
        stands = list(people.stands())
        found |= {
            STANDS: (stand.text for stand in stands if stand.avoidable),
            OPERATOR_HELD: people.held_at_stops(),
            TWO_PLACES: people.in_two_places(),
            NOT_ARRIVED: pieces.before_they_arrive(plan),
            MADE_AGAIN: pieces.made_again(plan),
            PIN: _pins(plan),
        }
        if plan.final:
            self.counts[SHORT_IDLE] += sum(not stand.avoidable for stand in stands)
            crews = ({each.resources for each in row.work_from(plan.now)} for row in plan.rows.values())
            self.counts[HANDED_OVER] += sum(len(each) > 1 for each in crews)
            if not last.final:
                found[WORSE] = self._compare(last, plan)
            waits = Waits(plan, self._families(plan))
            found |= {WAITS: waits.beyond_hold(), LATE_JOB_HELD: waits.of_late_jobs()}
            found[UNANNOUNCED] = _unannounced(plan, self._to_announce)
            found[NEEDLESS] = _needless(self._final, plan)
            self._to_announce, self._final = [], plan
        elif self._final and not _only_time_has_passed(self._final, plan):
            self._final = None
        prefix = "" if plan.final else "in the interim plan, "
        return [Violation(kind, prefix + text) for kind, texts in found.items() for text in texts]

    def _compare(self, interim: Published, final: Published) -> Iterator[str]:
        before, after = interim.lateness(), final.lateness()
        if final.thorough:
            self.counts.update({DROPS: 1, LATE: before > 0, LIVABLE: before < 2 * after or before <= after})
        # An anticipating plan may be later on paper, but not where no job need be late.
        if after > before and not (before and final.files.plant.get("anticipate")):
            yield f"{after / MINUTE:g} minutes against {before / MINUTE:g}"

    def _note_departures(self, last: Published, plan: Published) -> None:
        assumed = plan.files.plant["tracking"] == "assumed"
        for key, row in last.rows.items():
            if (row.started or (assumed and row.start < plan.now)) and (
                key not in plan.rows or not plan.rows[key].started
            ):
                self._left_machines[key] = row.machine, row.start, last.files.family(key)
        for key, report in plan.files.reports.items():
            if (report["status"] == "paused" or plan.files.setup_is_finished(key)) and key in plan.rows:
                self._left_machines[key] = report["machine"], report["start"], plan.files.family(key)
        for job in last.files.jobs.keys() - plan.files.jobs.keys():
            rows = [last.rows[key] for key in last.files.keys(job) if key in last.rows]
            if rows and job not in plan.files.cancelled and not last.finished(job):
                untouched = not any(_reported(last, plan, row.key) for row in rows)
                may_have_ended = assumed and max(row.end for row in rows) <= plan.now
                under_way = any(row.started for row in rows) and any(row.status != "done" for row in rows)
                self._to_announce.append((job, under_way and untouched and not may_have_ended))

    def _families(self, plan: Published) -> dict[str, set[str]]:
        families = {name: {machine["family"]} for name, machine in plan.files.machines.items()}
        started: defaultdict[str, list[Row]] = defaultdict(list)
        for row in plan.rows.values():
            if row.started:
                started[row.machine].append(row)
        for machine, rows in started.items():
            # Wrong reports can overlap, and then the last to start need not be the last to end.
            end = max(row.end for row in rows)
            families[machine] = {plan.files.family(r.key) for r in rows if r.end == end or r is rows[-1]}
        for machine, start, family in self._left_machines.values():
            if not started[machine] or started[machine][-1].start <= start:
                families[machine].add(family)
        return families


def _frozen(last: Published, plan: Published) -> Iterator[str]:
    window_end = plan.now + MINUTE * plan.files.plant["freeze"]
    for row in plan.rows.values():
        if row.status == "frozen":
            old = last.rows.get(row.key)
            if row.start >= window_end:
                yield f"{row} starts {(row.start - window_end) / MINUTE:g} minutes after the window"
            elif old is None or old.machine != row.machine or old.start > row.start:
                yield f"{row} is not where the last plan had it"
            elif any(not _is_away(plan, name, row.start) for name in {*old.resources} - {*row.resources}):
                yield f"{row} has other resources than in the last plan"


def _is_away(plan: Published, name: str, moment: int) -> bool:
    return plan.files.is_operator(name) and not plan.files.open_hours(name).between(moment, moment + 1)


def _pins(plan: Published) -> Iterator[str]:
    for key, pin in plan.files.pins.items():
        if (row := plan.rows.get(key)) and not row.started and row.machine and not plan.warns(key, "pin"):
            start = instant(pin["start"]) if "start" in pin else row.start
            if (row.machine, row.start) != (pin["machine"], start) or {*pin.get("resources", ())} - {
                *row.resources
            }:
                yield f"{row} does not keep {pin}"


def _only_time_has_passed(last: Published, plan: Published) -> bool:
    """With assumed tracking, and no report of running work that could overrun."""
    followed = plan.files.plant["tracking"] == "assumed" and _on_time(last, plan)
    return followed and last.files == plan.files and plan.files.plant.get("stability") != "off"


def _needless(last: Published | None, plan: Published) -> Iterator[str]:
    if last is None or not _only_time_has_passed(last, plan):
        return
    for key, row in plan.rows.items():
        old = last.rows[key]
        was, is_now = ((each.machine, each.start, each.end, each.work_from(plan.now)) for each in (old, row))
        if was != is_now:
            yield f"{old} has become {row}, or has other times or resources"


def _reported(last: Published, plan: Published, key: Key) -> bool:
    return plan.files.reports.get(key) is not last.files.reports.get(key)


def _past(last: Published, plan: Published) -> Iterator[str]:
    """Only a report, or a breakdown that is told afterwards, may correct what an earlier plan showed."""
    assumed = plan.files.plant["tracking"] == "assumed"
    news = plan.files.downtime != last.files.downtime or any(_reported(last, plan, key) for key in plan.rows)
    for key, row in plan.rows.items():
        report, old = plan.files.reports.get(key, {}), last.rows.get(key)
        if not row.started and row.start < plan.now:
            yield f"{row} starts before now"
        if report.get("status") == "done":
            shown = {"status": row.status, "machine": row.machine, "start": row.start, "end": row.end}
            if any(report.get(name, value) != value for name, value in shown.items()):
                yield f"{row} is not as it was reported"
        if old is None or _reported(last, plan, key):
            continue
        # What is not reported as done is inferred from the other reports of its job.
        doubted = report.get("status") != "done" and any(
            _reported(last, plan, other) for other in plan.files.keys(key[0])
        )
        if old.status == "done":
            if old != row and not doubted:
                yield f"{old} has become {row}, or has other times"
        elif old.status == "running" and not (assumed and news):
            yield from _running_work(last, plan, old, row)
        elif assumed and old.start < plan.now and not news and _on_time(last, plan):
            if not row.started or (row.machine, row.start) != (old.machine, old.start):
                yield f"{old} was to start before now, and has become {row}"
            elif old.end <= plan.now and (row.status, row.end) != ("done", old.end):
                yield f"{old} was to end before now, and has become {row}"


def _on_time(last: Published, plan: Published) -> bool:
    """Work that is reported as running can overrun, and hold up what was to follow."""
    running = (row for row in last.rows.values() if row.status == "running" and row.end <= plan.now)
    return not any(row.key in last.files.reports for row in running)


def _running_work(last: Published, plan: Published, old: Row, row: Row) -> Iterator[str]:
    """It stays where it is, and has advanced by the shifts that held at the time."""
    if any(end == NEVER for name in (old.machine, *old.all_resources) for _, end in plan.files.outages(name)):
        return
    reported = any(_reported(last, plan, key) for key in plan.rows)
    same_downtime = all(
        last.files.outages(name) == plan.files.outages(name) for name in (old.machine, *old.all_resources)
    )
    if not row.started or (row.machine, row.start) != (old.machine, old.start):
        yield f"{old} has become {row}, or has another start"
    elif _has_had(old, plan.now) != _has_had(row, plan.now):
        if same_downtime and not reported:
            yield f"{row} has had other resources, though nothing was reported"
    elif same_downtime and old.end > last.now and _has_a_steady_pace(last, plan, row):
        left = total(last.working_time(old, plan.now))
        edit = plan.files.work(row.key, row.machine) - last.files.work(row.key, row.machine)
        if left and total(plan.working_time(row, plan.now)) not in (left, max(0, left + edit)):
            yield f"{row} had {left / MINUTE:g} minutes left, and now has another amount"
        elif not left and row.end > plan.now and row.key not in plan.files.reports:
            yield f"{old} was to end before now, and goes on"


def _has_had(row: Row, now: int) -> list[tuple[int, tuple[str, ...]]]:
    """Who has taken it up, and when."""
    begun = [each for each in row.work if each.start < now]
    changes = [each for at, each in enumerate(begun) if not at or each.resources != begun[at - 1].resources]
    return [(each.start, each.resources) for each in changes]


def _has_a_steady_pace(last: Published, plan: Published, row: Row) -> bool:
    """Otherwise the time that is left depends on who carries on, or on when its lots come."""
    return not any(each.files.by(row.key, row.machine) or each.files.givers(row.key) for each in (last, plan))


def _routing(last: Published, plan: Published) -> Iterator[str]:
    """A missed report sends no part back, and rework stays until a step that waited for it has started."""
    assumed = plan.files.plant["tracking"] == "assumed"
    for job in plan.files.jobs:
        for key in plan.files.keys(job):
            onward = [key, *plan.files.descendants(key)]
            excused = key in plan.files.reports or key in plan.files.added_steps
            if not (excused or plan.rows[key].started) and any(plan.rows[k].started for k in onward):
                yield f"{plan.rows[key]} is to be done, though a later step has started"
            old = last.rows.get(key)
            rework = key in plan.files.added_steps and key not in plan.files.reports
            if rework and old and not old.started and plan.rows[key].started:
                waited = [k for k in onward if k not in last.rows or not last.rows[k].started]
                if not (assumed and old.start < plan.now) and not any(
                    k in plan.files.reports for k in waited
                ):
                    yield f"{plan.rows[key]} is rework that nobody has done"


def _unannounced(plan: Published, gone: list[tuple[str, bool]]) -> Iterator[str]:
    """A cause tells of jobs that an export leaves out. Work under way needs a warning that names its job."""
    for job, under_way in gone:
        named = re.compile(rf"\b{job}\b")
        warned = any(named.search(warning) and "withdraw" in warning for warning in plan.warnings)
        phrases = (phrase for cause in plan.causes for phrase in cause.split(", ") if "withdrawn" in phrase)
        told = any(named.search(phrase) or phrase[0].isdigit() for phrase in phrases)
        if job not in plan.files.jobs and not (warned or (told and not under_way)):
            yield f"job {job} has left the plan{' with work under way' * under_way}"
    if any(row.status == "blocked" for row in plan.rows.values()) and "blocked" not in str(plan.warnings):
        yield "work is blocked without a warning"
