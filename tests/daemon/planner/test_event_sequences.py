"""Random files, one after the other, through the real ledger and planner."""

import json
from datetime import UTC, datetime, timedelta
from threading import Event

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from fjsp_daemon.planner import assess, check_schedule, daemon_now, repair_plan, search_plan
from fjsp_solver import verify
from tests.support.replanned_shop import QUICK, STAMP, ReplannedShop

pytestmark = pytest.mark.long

MACHINES = ("M1", "M2", "M3")
MONDAY = datetime(2026, 3, 2, 6, tzinfo=UTC)
CALENDAR = {"id": "days", "hours": {"mon-fri": ["06:00-06:40", "06:50-07:30", "08:00-14:00"]}}
SHIFTS = [
    {"id": "odd", "hours": {"mon-fri": ["06:00-06:30", "07:00-07:30", "08:00-10:00"]}},
    {"id": "even", "hours": {"mon-fri": ["06:30-07:00", "07:30-08:00", "10:00-14:00"]}},
]
PEOPLE = {"ANN": "odd", "BOB": "even", "CY": "odd", "DEE": "even"}

machines = st.sampled_from(MACHINES)
minutes = st.integers(0, 30)
operations = st.fixed_dictionaries(
    {"machines": st.dictionaries(machines, st.integers(0, 25), min_size=1)},
    optional={"family": st.sampled_from("xy"), "lag": st.integers(0, 5), "interruptible": st.booleans()},
)
routings = st.lists(operations, min_size=1, max_size=3)
picks = st.integers(0, 99)


def started(plan):
    return {row.key: row for row in plan.operations if row.status in ("running", "done")}


class RunningShop(RuleBasedStateMachine):
    manned = False

    @initialize(
        dated=st.booleans(),
        tracking=st.sampled_from(["assumed", "reported"]),
        freeze=st.sampled_from([0, 15]),
        first=st.lists(routings, min_size=2, max_size=4),
        with_dues=st.booleans(),
    )
    def open_shop(self, dated, tracking, freeze, first, with_dues):
        dated = dated or self.manned
        self.site, self.final, self.head_start = ReplannedShop(), None, None
        self.dated, self.minute, self.assumed, self.with_dues = dated, 0, tracking == "assumed", with_dues
        self.jobs = {
            f"J{number}": self.job(f"J{number}", steps, 10 * number) for number, steps in enumerate(first)
        }
        self.cut_next = False
        shop = {"machines": [{"id": name, "default_setup": 4} for name in MACHINES], "clock": "files"}
        if dated:
            shop |= {"timezone": "UTC", "calendars": [CALENDAR]}
            shop["machines"][0]["calendar"] = "days"
        if self.manned:
            people = [{"id": name, "groups": ["crew"], "calendar": shift} for name, shift in PEOPLE.items()]
            shop |= {"calendars": [CALENDAR, *SHIFTS], "resources": people, "handover": 10}
            for machine in shop["machines"]:
                machine["needs"] = ["crew"]
        self.drop(**shop, tracking=tracking, freeze=freeze, jobs=list(self.jobs.values()))

    def instant(self, offset=0):
        minute = max(self.minute + offset, 0)
        return (MONDAY + timedelta(minutes=minute)).isoformat() if self.dated else minute

    def job(self, name, steps, slack):
        return {"id": name, "operations": steps} | (
            {"due": self.instant(20 + slack)} if self.with_dues else {}
        )

    def pick(self, index):
        rows = self.site.plan.operations
        return rows[index % len(rows)]

    def drop(self, *, corrected=None, late=False, **content):
        self.site.accept(json.dumps({"now": self.instant(), **content}))
        state, before = self.site.state, self.site.plan
        situation = assess(state, daemon_now(state, 0, before), published=before, final=self.final)
        repaired = repair_plan(situation, STAMP)
        cancel = Event()
        if self.cut_next:
            cancel.set()
        searched = search_plan(situation, STAMP, QUICK, head_start=self.head_start, cancel=cancel)
        for plan in (repaired, searched):
            self.check_is_valid(situation, plan)
            if before is not None:
                self.check_the_past(before, plan, corrected, late)
        self.cut_next = False
        self.head_start = None if searched.final else searched
        self.site.plan = searched if searched.final else repaired
        self.final = searched if searched.final else self.final

    def check_is_valid(self, situation, plan):
        shop = situation.shop
        pinned = {(pin.job, pin.operation) for pin in shop.pins}
        frozen = {(one.job, one.operation) for one in shop.frozen}
        let_go = {
            (job, operation)
            for job, operation in pinned
            if any(f"Job {job}, operation {operation}: the pin was let go" in text for text in plan.warnings)
        }
        status = {row.key: row.status for row in plan.operations}
        thawed = {key for key in frozen if status[key] not in ("frozen", "pinned")}
        # Frozen work that is also pinned shows as pinned, whether or not it has thawed.
        unsure = any(status[key] == "pinned" for key in frozen)
        violations = verify(shop, plan.operations, released=let_go | thawed)
        assert [found for found in violations if not (unsure and found.kind == "frozen")] == []
        # The files alone know of no freeze, so this fails if a pin gave way to frozen work.
        assert check_schedule(self.site.state, plan.operations).faults == []

    def check_the_past(self, before, plan, corrected, late):
        state = self.site.state
        reported = {(report.job, report.operation) for report in state.progress}
        down = {m.id for m in state.shop.machines if any(outage.end is None for outage in m.downtime)}
        old = {row.key: row for row in (*before.carry_over.withdrawn, *before.operations)}
        new = {row.key: row for row in plan.operations}
        # A step before a reported one is taken as done, at a time that may have to be guessed.
        missed = {key for key in new for job, later in reported if key[0] == job and key[1] < later}
        for key, row in new.items():
            if row.status in ("running", "done") and key not in reported | missed:
                assert (row.machine, row.start) == (old[key].machine, old[key].start), "made up in the past"
            elif row.status not in ("running", "done", "blocked"):
                assert row.start >= plan.now
                if row.setup_start is not None and row.setup_start < plan.now:
                    assert self.assumed
                    assert old[key].setup_start <= row.setup_start
        # Under assumed tracking a report may show that other work cannot have started either.
        if corrected and self.assumed:
            return
        begun = dict(started(before))
        if self.assumed and not late and not reported and not down:
            begun |= {row.key: row for row in before.operations if row.machine and row.start < plan.now}
        # Work is taken as over because of other reports, so it runs again if they are corrected.
        unended = {(report.job, report.operation) for report in state.progress if report.status == "running"}
        for key, was in begun.items():
            if corrected and key in missed and key[0] == corrected[0]:
                continue
            if key not in new or key == corrected or (was.status != "done" and was.machine in down):
                continue
            assert (new[key].machine, new[key].start) == (was.machine, was.start), "started work moved"
            assert was.status != "done" or new[key] == was or (corrected and key in unended), (was, new[key])

    @rule(passed=minutes)
    def time_passes(self, passed):
        calm = self.assumed and self.site.plan.final and not self.site.state.progress
        self.minute += passed
        self.drop()
        assert not (calm and self.site.plan.changes)

    @precondition(lambda self: self.site.plan.final)
    @rule()
    def the_same_shop_is_planned_again(self):
        self.drop(format=1)
        assert self.site.plan.changes == ()

    @rule()
    def the_next_search_is_cut_short(self):
        self.cut_next = True

    @rule(passed=minutes, number=st.integers(0, 5), steps=routings, slack=minutes, assembly=st.booleans())
    def a_job_arrives_or_changes(self, passed, number, steps, slack, assembly):
        self.minute += passed
        name = f"J{number}"
        if assembly and number:
            steps = [*steps[:-1], {**steps[-1], "after": ["J0"]}]
        self.jobs[name] = self.job(name, steps, slack)
        self.drop(jobs=[self.jobs[name]])

    @rule(passed=minutes, index=picks)
    def a_job_is_cancelled_or_comes_back(self, passed, index):
        self.minute += passed
        name = list(self.jobs)[1 + index % (len(self.jobs) - 1)]
        if any(job.id == name for job in self.site.plan.jobs):
            self.drop(cancel=[name])
        else:
            self.drop(jobs=[self.jobs[name]])

    @rule(
        passed=minutes, machine=machines, offset=st.integers(-15, 15), length=st.none() | st.integers(16, 40)
    )
    def a_machine_goes_down(self, passed, machine, offset, length):
        self.minute += passed
        end = {} if length is None else {"to": self.instant(offset + length)}
        self.drop(downtime=[{"machine": machine, "from": self.instant(offset), **end}], late=offset < 0)

    @rule(passed=st.integers(16, 30))
    def machines_are_back(self, passed):
        self.minute += passed
        text = self.site.plan.timescale.text
        outages = [(m.id, down) for m in self.site.plan.machines for down in m.downtime if down.end is None]
        self.drop(downtime=[{"machine": m, "from": text(d.start), "to": self.instant()} for m, d in outages])

    @rule(index=picks, start=st.none() | minutes, choice=picks)
    def work_is_pinned(self, index, start, choice):
        job, operation = self.pick(index).key
        eligible = list(self.jobs[job]["operations"][int(operation) - 1]["machines"])
        pin = {"job": job, "operation": operation, "machine": eligible[choice % len(eligible)]}
        self.drop(pins=[pin if start is None else {**pin, "start": self.instant(start)}])

    @rule(
        passed=minutes,
        index=picks,
        status=st.sampled_from(["open", "running", "done"]),
        ago=st.none() | minutes,
        remaining=st.none() | minutes,
        names_machine=st.booleans(),
    )
    def progress_is_reported(self, passed, index, status, ago, remaining, names_machine):
        self.minute += passed
        row = self.pick(index)
        report = {"job": row.job, "operation": row.operation, "status": status}
        if status != "open":
            report["machine"] = row.machine if names_machine else None
            report["start"] = None if ago is None else self.instant(-ago)
            report |= {"end": self.instant()} if status == "done" else {"remaining": remaining}
            report |= {"resources": [list(PEOPLE)[index % 4]]} if self.manned and index % 3 else {}
        self.drop(progress=[report], corrected=row.key)


class ShopWithShifts(RunningShop):
    manned = True

    @rule(passed=minutes, name=st.sampled_from(list(PEOPLE)), offset=st.integers(-15, 15), length=minutes)
    def someone_is_away(self, passed, name, offset, length):
        self.minute += passed
        absence = {"resource": name, "from": self.instant(offset), "to": self.instant(offset + 16 + length)}
        self.drop(downtime=[absence], late=offset < 0)


ShopWithShifts.TestCase.settings = settings(max_examples=5, stateful_step_count=10)
TestShopWithShifts = ShopWithShifts.TestCase
RunningShop.TestCase.settings = settings(max_examples=40, stateful_step_count=14)
TestRunningShop = RunningShop.TestCase
