"""Work that changes hands, in schedule.csv, plan.json and the state."""

import csv
import io
import json
from dataclasses import replace

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.formats.schedule_csv.reader import read_schedule
from fjsp_daemon.formats.schedule_csv.writer import schedule_csv
from fjsp_daemon.formats.schedule_json import read_plan_rows
from fjsp_daemon.plan import Change, OperationWaits
from fjsp_daemon.publish.plan_json import PlanFile, plan_json
from fjsp_daemon.publish.tables import schedule_table
from fjsp_daemon.store.stored_plan import decode_plan, encode_plan
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import Segment, Wait
from tests.support.plans import BERLIN, plan_of, row, tick
from tests.support.shop_files import state_of

PLAIN = Timescale()


def segments(*parts):
    return tuple(Segment(tick(start), tick(end), tuple(names.split())) for start, end, names in parts)


WORK = segments((5, 10.5, "=ANN DIE"), (10.5, 20, "007 DIE"), (30, 40, "007 DIE"), (40, 50, "=ANN DIE"))
SHARED = row(
    *("A", "1", "M", 5, 50),
    setup=0,
    resources=("=ANN", "DIE"),
    setup_resources=("B[1]",),
    segments=WORK,
    setup_segments=segments((0, 2, "B[1]"), (2, 5, "C")),
)


def cells(plan):
    return list(csv.DictReader(io.StringIO(schedule_csv(plan).decode("utf-8-sig"))))


def read_back(rows, shop=None):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return read_schedule("s.csv", text.getvalue().encode(), PLAIN, shop=shop)


@pytest.mark.parametrize("timescale", [PLAIN, BERLIN])
@pytest.mark.parametrize("dialect", ["standard", "excel-european"])
def test_both_files_read_back_whole(timescale, dialect):
    plan = plan_of(SHARED, row("B", "1", "M", 50, 60), timescale=timescale)
    assert read_schedule("s.csv", schedule_csv(plan, dialect), timescale) == list(plan.operations)
    assert read_plan_rows("plan.json", plan_json(plan), timescale, "cp1252") == list(plan.operations)


def test_only_rows_that_have_segments_show_them():
    plan = plan_of(SHARED, row("B", "1", "M", 50, 60))
    shared, plain = json.loads(plan_json(plan))["operations"]
    assert shared["segments"][1] == {"start": 10.5, "end": 20, "resources": ["007", "DIE"]}
    assert plain.keys().isdisjoint(("segments", "setup_segments"))
    assert len(PlanFile.model_validate_json(plan_json(plan)).operations[0].setup_segments) == 2
    assert [each["later_resources"] for each in cells(plan)] == ["007|=ANN", ""]
    table = schedule_table(plan)
    assert [each[list(table.columns).index("later_resources")] for each in table.rows] == ["007|=ANN", None]


@pytest.mark.parametrize(
    ("now", "holder", "later"), [(10.5, "=ANN", "007|=ANN"), (25, "007", "'=ANN"), (45, "=ANN", "")]
)
def test_running_work_lists_only_those_who_are_still_to_come(now, holder, later):
    plan = plan_of(replace(SHARED, status="running", resources=(holder, "DIE")), now=tick(now))
    assert cells(plan)[0]["later_resources"] == later
    assert read_back(cells(plan)) == list(plan.operations)


def test_a_stored_plan_keeps_its_segments_and_waits():
    waits = (Wait(0, 5, "busy", "M", ("B", "1")), Wait(20, 30, "closed", "M"))
    plan = plan_of(
        SHARED,
        waits=(OperationWaits(job="A", operation="1", waits=waits),),
        changes=(Change(kind="moved", job="A", operation="1", before=SHARED),),
    )
    stored = decode_plan(encode_plan(plan))
    assert stored == plan
    assert (stored.operations[0].segments[1].end, stored.waits[0].waits[0].cause) == (20_000, "busy")


@pytest.mark.parametrize("edit", [{"end": "55"}, {"resources": "EVE|DIE"}, {"later_resources": "EVE"}])
def test_a_row_that_was_edited_loses_its_segments(edit):
    (read,) = read_back([cells(plan_of(SHARED))[0] | edit])
    assert (read.segments, read.setup_segments) == ((), SHARED.setup_segments)


@pytest.mark.parametrize("cell", ["ANN then BOB", "[5 to 1o] ANN"])
def test_segments_that_cannot_be_read_are_a_fault(cell):
    with pytest.raises(InputError, match="line 2: work_segments: "):
        read_back([cells(plan_of(SHARED))[0] | {"work_segments": cell}])


SHIFTS = """
    resources:
      - {id: ANN, kind: operator, groups: [turners]}
      - {id: BOB, kind: operator, groups: [turners]}
      - {id: HELP, kind: operator}
    machines: [{id: M}, {id: N}, {id: BROKEN}]
    jobs: [{id: A, operations: [{machines: {M: 1}}]}, {id: B, operations: [{machines: {M: 1}}]}]
    downtime:
      - {resource: ANN, from: 30, to: 45}
      - {resource: ANN, from: 100, to: 300}
      - {resource: BOB, from: 0, to: 100}
      - {resource: BOB, from: 200, to: 400}
      - {machine: BROKEN, from: 10, to: 90}
"""


def inferred(*lines):
    text = "\n".join(["job,operation,machine,start,end,resources,later_resources", *lines])
    return [
        each.segments for each in read_schedule("s.csv", text.encode(), PLAIN, shop=state_of(SHIFTS).shop)
    ]


def test_without_segments_each_takes_over_when_the_one_before_is_away_for_long():
    assert inferred("A,1,M,0,350,ANN|HELP,BOB|ANN") == [
        segments((0, 100, "ANN HELP"), (100, 200, "BOB HELP"), (300, 350, "ANN HELP"))
    ]


def test_without_segments_he_takes_over_once_he_is_free():
    assert inferred("A,1,M,0,180,ANN,BOB", "B,1,N,100,140,BOB,") == [
        segments((0, 100, "ANN"), (140, 180, "BOB")),
        (),
    ]


def test_without_segments_a_stop_frees_the_operator_if_another_row_has_him():
    assert inferred("A,1,BROKEN,0,150,HELP,") == [()]
    assert inferred("A,1,BROKEN,0,150,HELP,", "B,1,M,10,120,HELP,")[0] == segments(
        (0, 10, "HELP"), (120, 150, "HELP")
    )


def test_without_segments_he_who_begins_the_work_has_finished_its_setup():
    text = "job,operation,machine,setup_start,start,end,setup_resources,resources\nA,1,M,90,110,150,ANN,BOB"
    (read,) = read_schedule("s.csv", text.encode(), PLAIN, shop=state_of(SHIFTS).shop)
    assert (read.setup_segments, read.segments) == (segments((90, 100, "ANN"), (100, 110, "BOB")), ())
