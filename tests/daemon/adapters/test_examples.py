"""The adapters in examples/. Expected values are worked out from the exports, and hold for any valid plan."""

import csv
import json
import re
import shutil
from fractions import Fraction
from itertools import pairwise
from math import ceil
from pathlib import Path

import pytest

from fjsp_daemon.adapters.adapter import parse_adapter
from fjsp_daemon.adapters.loading import load_adapted
from fjsp_daemon.adapters.messages import Limits
from fjsp_daemon.adapters.outputs import make_outputs
from fjsp_daemon.planner import PlanHeader, assess, repair_plan, solve_now
from tests.support.plans import BERLIN, plan_of

EXAMPLES = Path(__file__).parents[3] / "examples/adapters"
pytestmark = pytest.mark.usefixtures("in_process")


class Planned:
    def __init__(self, adapter_files, exports):
        self._adapters = [parse_adapter(path, path.read_bytes()) for path in adapter_files]
        _, self.state = load_adapted(sorted(exports), self._adapters, Limits(), legacy_encoding="cp1252")
        situation = assess(self.state, solve_now(self.state, 1_800_000_000, None))
        self.plan = repair_plan(situation, PlanHeader(shop="main"))
        self.rows = {row.key: row for row in self.plan.operations}
        self.jobs = {job.id: job for job in self.state.shop.jobs}
        self.machines = {machine.id: machine for machine in self.state.shop.machines}

    def step(self, job, operation):
        return next(step for step in self.jobs[job].operations if step.id == operation)

    def minutes(self, *key):
        return {machine: ticks / 60 for machine, ticks in self.step(*key).durations.items()}

    def text(self, tick):
        return f"{self.plan.timescale.moment(tick):%Y-%m-%d %H:%M:%S}"

    def row(self, *key):
        row = self.rows[key]
        return row.status, row.machine, self.text(row.start)[5:16], self.text(row.end)[5:16]

    def warned(self, *words):
        return any(all(word in warning for word in words) for warning in self.plan.warnings)

    def output(self, name):
        queries = [query for adapter in self._adapters for query in adapter.outputs]
        made = make_outputs(queries, self.plan, "standard", Limits())
        assert made.faults == {}
        return list(csv.DictReader(made.files[name].decode().splitlines()))


def example(name):
    return Planned(sorted((EXAMPLES / name).glob("*.yaml")), (EXAMPLES / name / "inbox").iterdir())


def test_erpnext():
    shop = example("erpnext")
    done, shaft, hub, cover = (f"MFG-WO-2026-000{number}" for number in range(41, 45))
    assert list(shop.jobs) == [done, shaft, hub, cover]
    assert shop.warned("Work Order.csv, row 3", "no operations", "MFG-WO-2026-00045")
    assert len(shop.plan.warnings) == 1
    assert (shop.text(shop.jobs[hub].due), shop.jobs[cover].due) == ("2026-03-03 00:00:00", None)
    assert shop.minutes(hub, "2") == {"Lathe 1": 180, "Lathe 2": 180}
    assert shop.machines["Inspection Bench"].capacity == 2
    assert shop.row(done, "1") == ("done", "Lathe 2", "02-27 08:05", "02-27 09:50")
    # Two cards have finished 25 of 40 pieces, at 12 minutes each.
    assert shop.row(shaft, "2") == ("running", "Lathe 1", "02-27 13:00", "03-02 12:00")
    dates = shop.output("work-order-dates.csv")
    assert [row["ID"] for row in dates] == [shaft, hub, cover]
    assert list(dates[0].values()) == [shaft, "2026-02-27 09:10:00", shop.text(shop.rows[shaft, "3"].end)]


def test_odoo():
    shop = example("odoo")
    table, stool, shelf = (f"WH/MO/000{number}" for number in range(31, 34))
    routings = {job.id: [step.id for step in job.operations] for job in shop.jobs.values()}
    assert routings == {table: ["101", "102", "103"], stool: ["104", "105", "106"], shelf: ["107", "109"]}
    assert shop.warned("no work orders", "WH/MO/00034") and len(shop.plan.warnings) == 1
    assert (shop.jobs[stool].weight, shop.text(shop.jobs[stool].due)) == (5, "2026-03-02 15:00:00")
    # Of 100 minutes, 20 are setup and cleanup.
    assert shop.minutes(stool, "105") == {"CNC 1": 100, "CNC 2": 25 + 100, "Hand Router": 10 + 200}
    assert shop.row(table, "101") == ("done", "Panel Saw", "02-27 15:10", "02-27 16:00")
    # 200 minutes are left, and lunch lies between.
    assert shop.row(table, "102") == ("running", "CNC 1", "03-02 08:00", "03-02 13:20")
    dates, routing = (
        {row.pop(".id"): row for row in shop.output("work-order-dates.csv")},
        shop.rows[stool, "105"],
    )
    assert sorted(dates) == ["103", "104", "105", "106", "107", "109"]
    assert list(dates["105"].values()) == [routing.machine, shop.text(routing.start), shop.text(routing.end)]


def test_business_central():
    shop = example("business-central")
    axle, crank, hub = "101011", "101012", "101013"
    assert list(shop.jobs) == [axle, crank, hub]
    assert shop.warned("no routing", "101014") and not shop.warned("taken as fact")
    assert shop.minutes(hub, "20") == {"210": 180, "220": 180}
    assert (shop.machines["220"].efficiency, shop.machines["300"].capacity) == (0.8, 2)
    assert shop.minutes(hub, "30") == {"300": 30}
    assert shop.rows[hub, "20"].start - shop.rows[hub, "20"].setup_start == 30 * 60
    assert [list(step.follows) for step in shop.jobs[crank].operations] == [[], [], ["10", "20"]]
    assert shop.rows[axle, "10"].status == "done"
    # 60 of 100 pieces are left, at 2 minutes each. Then they wait for 2 hours, and move for 15 minutes.
    assert shop.row(axle, "20")[::3] == ("running", "03-02 11:00")
    assert shop.step(axle, "20").lag == 135 * 60
    dates = {(row["Prod. Order No."], row["Operation No."]): row for row in shop.output("routing-dates.csv")}
    assert len(dates) == 7 and dates[hub, "20"]["Status"] == "Firm Planned"
    assert dates[hub, "20"]["Starting Date-Time"] == shop.text(shop.rows[hub, "20"].setup_start)


def test_frepple():
    shop = example("frepple")
    assert list(shop.jobs) == ["SO 1001", "SO 1002", "SO 1003"]
    assert shop.warned("no operation makes", "SO 1004")
    assert [step.id for step in shop.jobs["SO 1002"].operations] == ["Cut frame", "Weld frame", "Cure frame"]
    assert shop.text(shop.jobs["SO 1001"].due) == "2026-03-03 00:00:00"
    assert shop.minutes("SO 1002", "Cut frame") == {"saw": 15 + 12 * 5}
    assert shop.minutes("SO 1002", "Cure frame") == {"no resource": 240}
    assert shop.minutes("SO 1003", "Weld rack") == {"cell A": 200, "cell B": 200}
    (welders,) = shop.step("SO 1003", "Weld rack").needs
    assert [each.id for each in shop.state.shop.resources if welders in each.groups] == ["Ada", "Ben"]
    assert shop.row("SO 1001", "Weld frame") == ("running", "cell A", "03-02 08:00", "03-02 12:00")
    assert list(shop.output("manufacturing-orders.csv")[0].values()) == [
        *("SO 1001", "SO 1001", "Make frame", "20", "2026-02-27 13:00:00", "2026-03-02 16:00:00", "approved")
    ]


@pytest.mark.parametrize("name", ["erpnext", "odoo", "business-central", "frepple"])
def test_a_shop_without_jobs_gives_only_headings(name):
    path = EXAMPLES / name / "adapter.yaml"
    queries = parse_adapter(path, path.read_bytes()).outputs
    made = make_outputs(queries, plan_of(timescale=BERLIN), "standard", Limits())
    assert (made.faults, [len(data.splitlines()) for data in made.files.values()]) == ({}, [1])


@pytest.mark.parametrize("name", ["routing-tables.yaml", "frepple-fixture.yaml"])
def test_the_adapters_for_public_data_are_short(name):
    assert len((EXAMPLES / name).read_text().splitlines()) < 40


def test_the_public_routing_tables(shared_data):
    folder = shared_data / "exports/routing-tables"
    shop = Planned([EXAMPLES / "routing-tables.yaml"], folder.iterdir())
    tasks, speeds, matrix = (
        list(csv.DictReader(path.read_text().splitlines())) for path in sorted(folder.iterdir())
    )
    speed, setups = {row["Machine"]: int(row["RunSpeed"]) for row in speeds}, {row[""]: row for row in matrix}
    assert (len(shop.rows), shop.plan.warnings) == (222, ())
    for task in tasks:
        key, usable = (task["Job"], task["Task"]), re.findall(r"\d+", task["Usable_Machines"])
        ticks = {name: ceil(Fraction(1000 * int(task["Pieces"]), speed[name])) for name in usable}
        assert shop.step(*key).durations == ticks
        earlier = [t for t in tasks if t["Job"] == key[0] and int(t["Sequence"]) < int(task["Sequence"])]
        # Only this way round does the matrix forbid what cannot be: a task ahead of one that it waits for.
        assert all(setups[f"{key[0]}_{each['Task']}"]["_".join(key)] == "-1" for each in earlier)
        assert set(shop.step(*key).follows) == {each["Task"] for each in earlier}
    for name in speed:
        queue = [row for row in shop.plan.operations if row.machine == name]
        assert queue[0].setup_start is None
        for before, row in pairwise(queue):
            minutes = int(setups["_".join(row.key)]["_".join(before.key)])
            assert row.start - row.setup_start == 1000 * (9999 if minutes == -1 else minutes)


def test_the_public_frepple_fixture(shared_data):
    path = shared_data / "exports/frepple/jobshop.json"
    shop, records = Planned([EXAMPLES / "frepple-fixture.yaml"], [path]), json.loads(path.read_bytes())
    named = {record.get("pk"): record["fields"] for record in records}
    loads = [record["fields"] for record in records if record["model"] == "input.operationresource"]
    machine = {load["operation"]: load["resource"] for load in loads}
    assert (len(shop.rows), shop.plan.warnings, shop.text(shop.plan.now)) == (100, (), "2014-01-01 00:00:00")
    for job in shop.jobs.values():
        assert shop.text(job.due) == named[job.id]["due"]
        for turn, step in enumerate(job.operations, 1):
            given = named[step.id]
            assert (given["owner"], given["priority"]) == (named[job.id]["operation"], turn)
            assert step.durations == {machine[step.id]: int(given["duration"])}


def test_a_workbook_of_frepples_own(shared_data, tmp_path):
    path = shutil.copy(shared_data / "exports/frepple/resource-alternate.xlsx", tmp_path / "frepple.xlsx")
    shop = Planned([EXAMPLES / "frepple/adapter.yaml"], [path])
    assert list(shop.jobs) == ["Demand 01", "Demand 02", "Demand 03"]
    # Two hours, and one for each of 100 tables. Only these two machines and two people have the skill.
    assert shop.minutes("Demand 01", "Assemble round table") == {"machine A": 6120, "machine B": 6120}
    assert shop.machines["machine A"].efficiency == 1.2
    assert {name for row in shop.rows.values() for name in row.resources} == {"Antonio", "Carl"}


def test_a_workbook_of_frepples_that_has_no_resources(shared_data, tmp_path):
    path = shutil.copy(shared_data / "exports/frepple/operation-routing.xlsx", tmp_path / "frepple.xlsx")
    shop = Planned([EXAMPLES / "frepple/adapter.yaml"], [path])
    assert [(row.job, row.machine) for row in shop.rows.values()] == [("Demand 001", "no resource")] * 3
