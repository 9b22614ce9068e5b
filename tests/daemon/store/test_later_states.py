"""States with named operators, from before `kind` and `handover` had a meaning and from after."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from fjsp_daemon.adapters.messages import Conversion
from fjsp_daemon.formats.schedule_csv.writer import schedule_csv
from fjsp_daemon.publish.plan_json import plan_json
from fjsp_daemon.store.reader import STORE_FILE
from fjsp_daemon.store.writer import Store
from tests.daemon.store.test_migrations import holds, states, table
from tests.support.adapters import in_process  # noqa: F401
from tests.support.service import Served

FIXTURES = Path(__file__).parents[2] / "fixtures"
SHIFTS = FIXTURES / "state-2-shifts"
AS_ACCEPTED = {
    "ANN": "operator",
    "BEN": "operator",
    "CAT": "operator",
    "DAN": "operator",
    "CHUCK": None,
    "CRANE": None,
}


@pytest.fixture
def site(tmp_path):
    site = Served(tmp_path, adapters=[Path(shutil.copy(SHIFTS / "adapter.yaml", tmp_path))], settle_seconds=0)
    shutil.copytree(SHIFTS / "inbox", site.inbox, dirs_exist_ok=True)
    site.state.mkdir(parents=True)
    shutil.copy(SHIFTS / STORE_FILE, site.state)
    return site


def kinds(site):
    return {each.id: each.kind for each in states(site.state)["shop"].shop.resources}


def handovers(site):
    shop = states(site.state)["shop"].shop
    return shop.handover, {
        job.id: step.handover for job in shop.jobs for step in job.operations if step.handover
    }


@pytest.mark.parametrize("sample", [SHIFTS, FIXTURES / "state-3"])
def test_every_plan_is_given_out_as_its_release_gave_it(sample, tmp_path):
    shutil.copy(sample / STORE_FILE, tmp_path)
    with closing(Store(tmp_path)) as store:
        for revision in (1, 2):
            plan, export = store.plan("shop", revision), sample / "plans" / f"shop-{revision}"
            assert holds(json.loads(plan_json(plan)), json.loads((export / "plan.json").read_bytes()))
            assert holds(table(schedule_csv(plan)), table((export / "schedule.csv").read_bytes()))


def test_the_keys_stay_without_effect_and_people_on_calendars_are_operators(site):
    state = states(site.state)["shop"]
    assert (kinds(site), handovers(site)) == (AS_ACCEPTED, (3600, {}))
    assert state.job_extra == {"RING": {"handover": "off"}, "PLATE": {"handover": "1.500,0"}}
    assert [(each.status, each.resources) for each in state.progress] == [
        ("running", ("ANN", "CHUCK")),
        ("done", ()),
    ]
    assert "'kind' (line 9)" in state.warnings[0]


@pytest.mark.usefixtures("in_process")
def test_the_next_plan_lets_the_late_shift_carry_on(site):
    site.drop("shop/clock.yaml", "now: 2026-03-02 12:01")
    site.once()
    (shaft,) = (row for row in site.plan("shop")["operations"] if row["job"] == "SHAFT")
    assert (shaft["end"], shaft["segments"][1]["resources"]) == (
        "2026-03-02T17:00:00+01:00",
        ["CHUCK", "BEN"],
    )


def test_a_ledger_of_schema_3_keeps_the_new_keys_and_reports(tmp_path):
    shutil.copy(FIXTURES / "state-3" / STORE_FILE, tmp_path)
    state = states(tmp_path)["shop"]
    assert [each.kind for each in state.shop.resources] == ["operator", "operator", "tool"]
    assert (state.shop.handover, state.operation_details["PIN"]["2"].quantity) == (1800, 40)
    assert [each.end is not None for each in state.progress if each.status == "setup"] == [True]


def test_the_adapter_gives_them_effect_only_once_its_result_changes(site, in_process):  # noqa: F811
    adapter = site.settings["adapters"][0]
    adapter.write_text(adapter.read_text() + "# run again\n")
    site.once()
    assert any(isinstance(request, Conversion) for request in in_process)
    assert (kinds(site), handovers(site)) == (AS_ACCEPTED, (3600, {}))

    site.drop("shop/orders.csv", "Job;Centre;Minutes;Wait\nPLATE;MILL;300;90\n")
    site.once()
    assert kinds(site) == AS_ACCEPTED | {"CAT": "tool", "DAN": "tool"}
    assert handovers(site) == (3600, {"PLATE": 5400})
