"""A plan with hand-overs and a stop, given back as a schedule to check or to start from."""

import csv
import io

import pytest

from fjsp_daemon.formats.schedule_csv.writer import schedule_csv
from fjsp_daemon.formats.schedule_file import load_schedule
from fjsp_daemon.planner import assess, check_schedule, repair_plan
from fjsp_daemon.publish.plan_json import plan_json
from tests.support.replanned_shop import STAMP, ReplannedShop

SHOP = """
    timezone: Europe/Berlin
    clock: files
    now: 2026-03-02 10:00
    calendars:
      - {id: early, hours: {mon-fri: ["06:00-14:00"]}}
      - {id: late, hours: {mon-fri: ["14:00-22:00"]}}
    resources:
      - {id: ANN, groups: [turners], calendar: early}
      - {id: BEN, groups: [turners], calendar: late}
      - {id: CAT, calendar: early}
      - {id: DIE, kind: tool}
    jobs:
      - {id: LONG, operations: [{machines: {LATHE: 20h}, needs: [turners]}]}
      - {id: STOPPED, operations: [{machines: {PRESS: 3h}, needs: [CAT, DIE]}]}
      - {id: FILLER, due: 2026-03-02 12:00, operations: [{machines: {DRILL: 1h}, needs: [CAT]}]}
    downtime: [{machine: PRESS, from: 2026-03-02 10:30, to: 2026-03-02 12:30}]
    progress:
      - {job: LONG, operation: 1, status: running, start: 2026-03-02 08:00, resources: [ANN]}
      - {job: STOPPED, operation: 1, status: running, start: 2026-03-02 09:00, resources: [CAT, DIE]}
"""


@pytest.fixture(scope="module")
def shop():
    return ReplannedShop(SHOP)


def edited(plan, *, without=(), **cells):
    rows = list(csv.DictReader(io.StringIO(schedule_csv(plan).decode("utf-8-sig"))))
    text = io.StringIO()
    writer = csv.DictWriter(text, [key for key in rows[0] if key not in without], extrasaction="ignore")
    writer.writeheader()
    writer.writerows(row | cells if row["job"] == "LONG" else row for row in rows)
    return text.getvalue().encode()


def loaded(shop, path, data):
    path.write_bytes(data)
    return load_schedule(path, shop.state, None, "cp1252")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("plan.json", plan_json),
        ("schedule.csv", schedule_csv),
        ("other.csv", lambda plan: edited(plan, without=("work_segments", "setup_segments"))),
    ],
)
def test_it_is_valid_and_a_warm_start_keeps_it(shop, tmp_path, name, write):
    rows = loaded(shop, tmp_path / name, write(shop.plan))
    assert {row.job: len(row.segments) for row in rows} == {"LONG": 3, "STOPPED": 2, "FILLER": 0}
    assert check_schedule(shop.state, rows).faults == []
    again = repair_plan(assess(shop.state, shop.plan.now, published=rows), STAMP)
    assert (again.operations, again.changes) == (shop.plan.operations, ())


@pytest.mark.parametrize("cells", [{"later_resources": "CAT"}, {"later_resources": "", "work_segments": ""}])
def test_it_is_wrong_if_nobody_able_takes_over(shop, tmp_path, cells):
    rows = loaded(shop, tmp_path / "schedule.csv", edited(shop.plan, **cells))
    assert any("LONG" in fault for fault in check_schedule(shop.state, rows).faults)
