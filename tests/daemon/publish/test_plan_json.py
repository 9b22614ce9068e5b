import json
from pathlib import Path

import pytest

from fjsp_daemon.publish.plan_json import PlanFile, plan_json
from tests.support.plans import night_plan, small_plan

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "plan-format-1.json"


def holds(written, promised):
    """Keys may be added; those that were there must stay as they were."""
    if isinstance(promised, dict):
        return all(key in written and holds(written[key], value) for key, value in promised.items())
    if isinstance(promised, list):
        return len(written) == len(promised) and all(map(holds, written, promised))
    return written == promised and type(written) is type(promised)


def test_format_1_is_still_written_and_still_read():
    assert holds(json.loads(plan_json(small_plan())), json.loads(FORMAT_1.read_text()))
    assert PlanFile.model_validate_json(FORMAT_1.read_text()).revision == 2


def test_it_says_what_changed_and_which_file_caused_it():
    written = json.loads(plan_json(small_plan()))
    assert written["changes"] == {"added": 1, "removed": 1, "moved": 1, "shifted": 1}
    assert written["causes"] == [{"summary": "3 jobs added", "file": "orders.yaml"}]
    before = {"machine": "LATHE", "setup_start": None, "start": 60, "end": 90}
    before |= {"resources": [], "setup_resources": []}
    assert written["changed_operations"][0] == {
        "kind": "moved",
        "job": "B",
        "operation": "2",
        "before": before,
    }


def test_a_dated_plan_has_offsets_and_lengths_in_the_shops_unit():
    written = json.loads(plan_json(night_plan("2026-03-29T01:00+01:00", "2026-03-29T04:00+02:00")))
    (operation,) = written["operations"]
    assert (operation["start"], operation["end"]) == (
        "2026-03-29T01:00:00+01:00",
        "2026-03-29T04:00:00+02:00",
    )
    assert written["makespan"] == 120


@pytest.mark.parametrize(
    "plan",
    [small_plan(), small_plan(changes=()), night_plan("2026-03-29T01:00+01:00", "2026-03-29T04:00+02:00")],
)
def test_what_is_written_is_exactly_what_the_schema_s_model_describes(plan):
    written = plan_json(plan)
    assert (
        PlanFile.model_validate_json(written).model_dump_json(indent=1, exclude_unset=True).encode() + b"\n"
        == written
    )
