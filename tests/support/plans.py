"""Plans written out by hand, for testing the outputs. Plain shops' times are given in minutes."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from fjsp_daemon.plan import Cause, Change, Outage, Plan, PlannedJob, PlannedMachine, PlannedResource
from fjsp_daemon.time.timescale import Timescale
from fjsp_solver import Improvement, Operation, ScheduledOperation, Segment

MINUTE = 1000
BERLIN = Timescale(timezone="Europe/Berlin")


def tick(time):
    """Of minutes, or of an ISO timestamp with its offset."""
    if time is None:
        return None
    return int(datetime.fromisoformat(time).timestamp()) if isinstance(time, str) else round(time * MINUTE)


def row(job, operation, machine=None, start=None, end=None, *, setup=None, status="planned", **more):
    status = "blocked" if machine is None else status
    return ScheduledOperation(job, operation, machine, tick(start), tick(end), tick(setup), status, **more)


def segments(*parts):
    """Each is a start, an end and the resources."""
    return tuple(Segment(tick(start), tick(end), tuple(names)) for start, end, *names in parts)


def machine(name, /, *, closed=(), down=(), record=PlannedMachine, **more):
    outages = tuple(Outage(start=tick(start), end=tick(end), reason=reason) for start, end, reason in down)
    return record(id=name, closed=tuple((tick(a), tick(b)) for a, b in closed), downtime=outages, **more)


def resource(name, /, **facts):
    return machine(name, record=PlannedResource, **facts)


def plan_of(*rows, jobs=None, steps=None, machines=(), **fields):
    """Rows come in routing order. `jobs` and `steps` give more facts, by job and by (job, operation)."""
    routes = {}
    for each in rows:
        facts = Operation(each.operation, {}, **(steps or {}).get(each.key, {}))
        routes.setdefault(each.job, []).append(facts)
    listed = {each.machine: machine(each.machine) for each in rows if each.machine}
    listed |= {each.id: each for each in machines}
    makespan = max((each.end for each in rows if each.end is not None), default=0) - fields.get("now", 0)
    plan = Plan(
        shop="main",
        revision=1,
        final=True,
        planned_at=1_700_000_000.0,
        causes=(Cause(summary="3 jobs added", file="orders.yaml"),),
        timescale=Timescale(),
        now=0,
        jobs=tuple(
            PlannedJob(id=job, operations=tuple(route), **(jobs or {}).get(job, {}))
            for job, route in routes.items()
        ),
        machines=tuple(listed.values()),
        operations=tuple(sorted(rows, key=lambda each: (each.start is None, each.start or 0))),
        changes=(),
        warnings=(),
        objective="makespan",
        makespan=makespan,
        lower_bound=makespan * 4 // 5,
        weighted_tardiness=0,
        flow_time=makespan,
        optimal=False,
        algorithm="glvssa-tabu",
        warm_start=False,
        search_seconds=1.5,
        convergence=(Improvement(0.1, 0, 2 * makespan, 2 * makespan), Improvement(1, 9, makespan, makespan)),
    )
    return replace(plan, **fields)


def small_plan(**fields):
    """Every status, a setup, a pause, downtime, a late job and each kind of change, in plain numbers."""
    defaults = {
        "now": tick(20),
        "revision": 2,
        "weighted_tardiness": tick(30),
        "jobs": {
            "0010": {"name": "Flange", "quantity": 2.5, "due": tick(100), "earliest_end": tick(90)},
            "B": {"name": "Shaft", "due": tick(125)},
        },
        "machines": [machine("MILL", closed=[(100, 110)]), machine("LATHE", down=[(100, 115, "spindle")])],
        "changes": (
            Change(kind="moved", job="B", operation="2", before=row("B", "2", "LATHE", 60, 90)),
            Change(kind="shifted", job="0010", operation="3", before=row("0010", "3", "MILL", 70, 110)),
            Change(kind="added", job="C", operation="1"),
            Change(kind="removed", job="GONE", operation="1", before=row("GONE", "1", "LATHE", 120, 125)),
        ),
    }
    return plan_of(
        row("0010", "1", "LATHE", 0, 15, status="done"),
        row("0010", "2", "LATHE", 15, 40.125, status="running"),
        row("0010", "3", "MILL", 80, 130, setup=75),
        row("B", "1", "MILL", 20, 45, status="frozen"),
        row("B", "2", "MILL", 45, 75),
        row("C", "1", "LATHE", 60, 90, status="pinned"),
        row("C", "2"),
        **defaults | fields,
    )


def night_plan(*instants):
    """One job a stretch, from each instant to the next, in Berlin."""
    stretches = enumerate(pairwise(instants))
    rows = [row(f"N{number}", "1", "OVEN", start, end) for number, (start, end) in stretches]
    return plan_of(*rows, timescale=BERLIN, now=tick(instants[0]))
