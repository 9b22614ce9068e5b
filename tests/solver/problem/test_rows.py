import pickle
from dataclasses import astuple

from fjsp_solver import Job, Machine, Operation, Progress, Resource, ScheduledOperation, Shop, repair


def test_rows_equal_those_from_the_constructor_and_hold_plain_values():
    steps = [
        Operation("1", {"A": 2}),
        Operation("2", {"A": 3}, setup=1, needs=["fitter"], setup_needs=["setter"]),
        Operation("3", {"B": 4}),
    ]
    shop = Shop(
        [Job("job", steps), Job("other", [Operation("1", {"B": 20})])],
        machines=[Machine("A"), Machine("B", capacity=2)],
        resources=[Resource("fitter"), Resource("setter")],
        progress=[Progress(job="job", operation="1", status="done", machine="A", start=0, end=2)],
        now=2,
    )
    done, other, second, third = rows = repair(shop).schedule
    assert done.status == "done"
    assert {other.place, third.place} == {0, 1}
    assert other == ScheduledOperation("other", "1", "B", 2, 22, place=other.place)
    assert second == ScheduledOperation("job", "2", "A", 3, 6, 2, "planned", ("fitter",), ("setter",))
    assert {type(value) for row in rows for value in astuple(row)} == {str, int, tuple, type(None)}
    assert pickle.loads(pickle.dumps(rows)) == rows
