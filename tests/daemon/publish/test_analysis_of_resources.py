"""Why late, the critical path and loads, with resources, places, branches and transfer lots."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fjsp_daemon.plan import SetupTime
from fjsp_daemon.planner import PlanHeader, assess, dispatch_plan
from fjsp_daemon.publish.analysis import lateness
from fjsp_daemon.publish.analysis.summary import analyse
from fjsp_daemon.publish.report.key_figures import key_figures
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.time.spans import SpanSet
from tests.daemon.publish.test_analysis import SPANS, account
from tests.support.plans import MINUTE, machine, plan_of, resource, row, segments, tick
from tests.support.replanned_shop import ReplannedShop
from tests.support.shops import ALL_RULES, NEW_RULES, random_shop

LATE = {"A": {"due": 0}}
ANN, BOB, DIE = ("ANN",), ("BOB",), ("DIE",)


def waits(plan):
    return [(each.job, each.step.id, *filter(None, rest)) for each, *rest in analyse(plan).critical_path]


def test_a_wait_names_the_operator_and_the_job_or_absence():
    plan = plan_of(
        row("B", "1", "M", 0, 10),
        row("C", "1", "N", 0, 25, resources=ANN),
        row("A", "1", "M", 60, 90, resources=ANN),
        jobs=LATE,
        resources=(resource("ANN", closed=[(25, 40), (70, 75)], down=[(35, 60, "dentist")]),),
    )
    assert account(plan, "A") == {
        ("queue", "ANN", "C"): 25,
        ("outage", "ANN", "dentist"): 20,
        ("work",): 25,
    }
    assert waits(plan) == [("C", "1"), ("A", "1", "resource", "ANN", ("absence", "ANN"))]
    assert analyse(plan).loads["M"] == (tick(35), tick(90))
    assert analyse(plan).loads["ANN"] == (tick(50), tick(50))
    assert analyse(plan).bottleneck == "ANN"


def test_the_late_shift_is_not_blamed_while_the_early_shift_is_there_and_busy():
    plan = plan_of(
        row("B", "1", "N", 0, 30, resources=ANN),
        row("A", "1", "M", 40, 50, resources=BOB),
        jobs=LATE,
        machines=[machine("M", needs=("turners",))],
        resources=(
            resource("ANN", groups=("turners",), closed=[(30, 99)]),
            resource("BOB", groups=("turners",), closed=[(0, 40)]),
        ),
    )
    assert account(plan, "A") == {("queue", "ANN", "B"): 30, ("work",): 10}
    assert waits(plan) == [("A", "1", ("shift", "BOB"))]


def test_a_setter_is_held_only_for_the_setup_and_the_operator_only_for_the_work():
    plan = plan_of(
        row("B", "1", "N", 10, 45, setup=0, resources=ANN, setup_resources=BOB),
        row("A", "1", "M", 45, 50, setup=10, resources=ANN, setup_resources=BOB),
        jobs=LATE,
        machines=[machine(name, setup_needs=BOB) for name in "MN"],
        setup_times=(SetupTime(job="A", operation="1", ticks=tick(15)),),
    )
    assert account(plan, "A") == {
        ("queue", "BOB", "B"): 10,
        ("setup",): 15,
        ("queue", "ANN", "B"): 20,
        ("work",): 5,
    }
    busy = {name: load.busy for name, load in analyse(plan).loads.items()}
    assert busy == {"M": tick(20), "N": tick(45), "ANN": tick(40), "BOB": tick(25)}
    assert waits(plan)[-1] == ("A", "1", "resource", "ANN")


def test_places_and_units_are_waited_for_only_while_too_few_are_free():
    plan = plan_of(
        row("B", "1", "BENCH", 0, 50),
        row("C", "1", "BENCH", 0, 10),
        row("D", "1", "PLATER", 0, 30, resources=DIE),
        row("E", "1", "PLATER", 0, 60),
        row("A", "1", "BENCH", 30, 70, resources=DIE * 2),
        row("A", "2", "PLATER", 70, 100),
        jobs=LATE,
        machines=[machine("BENCH", capacity=2), machine("PLATER", capacity=None)],
        resources=(resource("DIE", capacity=2),),
    )
    assert account(plan, "A") == {("queue", "DIE", "D"): 30, ("work",): 70}
    assert waits(plan) == [("D", "1"), ("A", "1", "resource", "DIE"), ("A", "2", "step")]
    analysis = analyse(plan)
    shares = {name: load.utilisation for name, load in analysis.loads.items()}
    assert shares == {"BENCH": 0.5, "DIE": 0.55, "PLATER": 0}
    assert key_figures(plan, analysis)[-1][1:3] == ("50%", "bottleneck DIE")


def test_the_branch_that_ends_last_is_explained_though_it_is_not_listed_last():
    plan = plan_of(
        row("A", "body", "M", 0, 30),
        row("A", "weld", "M", 45, 60),
        row("A", "lid", "N", 35, 45),
        row("A", "label", "N", 0, 5, status="done"),
        jobs={"A": {"due": tick(50)}},
        steps={
            ("A", "weld"): {"follows": ("lid", "body")},
            ("A", "lid"): {"follows": (), "release": tick(35)},
            ("A", "label"): {"follows": ()},
        },
    )
    (late,) = analyse(plan).late
    assert (late.branch, late.late_by, late.finished) == (("lid", "weld"), tick(10), False)
    assert account(plan, "A") == {("material", "A", "lid"): 35, ("work",): 25}
    assert waits(plan) == [("A", "lid", "material"), ("A", "weld", "step")]


@pytest.mark.parametrize(
    ("follower", "parts", "path"),
    [
        (3, {("work",): 103}, [("A", "1"), ("A", "2", "lots")]),
        (20, {("work",): 210, ("queue", "N", "B"): 28}, [("B", "1"), ("A", "2", "machine")]),
    ],
    ids=["a fast follower waits for pieces", "a slow one waits for its machine"],
)
def test_overlap_counts_the_giver_only_until_its_pieces_are_passed_on(follower, parts, path):
    plan = ReplannedShop(f"""
        jobs:
          - id: A
            due: 0
            quantity: 10
            operations:
              - {{machines: [M], unit_duration: 10, transfer_quantity: 1, lag: 2}}
              - {{machines: [N], unit_duration: {follower}}}
          - {{id: B, operations: [{{machines: {{N: 40}}}}]}}
        progress: [{{job: B, operation: 1, status: running, machine: N, start: 0}}]
    """).plan
    assert account(plan, "A") == {("lag",): 2, **parts}
    assert waits(plan) == path


def test_in_a_very_large_plan_the_jobs_ahead_are_not_named(monkeypatch):
    plan = plan_of(
        row("B", "1", "N", 0, 21, resources=ANN), row("A", "1", "M", 21, 22, resources=ANN), jobs=LATE
    )
    assert account(plan, "A")["queue", "ANN", "B"] == 21
    monkeypatch.setattr(lateness, "OPERATIONS_IN_FULL", 0)
    assert account(plan, "A") == {("queue", "ANN"): 21, ("work",): 1}


def test_operators_are_busy_in_their_own_segments_and_a_tool_in_the_setup_too():
    who = {
        "resources": ("ANN", "DIE"),
        "setup_resources": ("SAM",),
        "segments": segments((10, 30, "ANN", "DIE"), (60, 100, "BOB", "DIE")),
        "setup_segments": segments((0, 4, "SAM"), (4, 10, "SUE")),
    }
    plan = plan_of(
        row("A", "1", "M", 10, 100, setup=0, **who),
        row("B", "1", "N", 30, 100, resources=ANN),
        machines=[machine("M", setup_needs=("setters",), down=[(30, 50, None)])],
        resources=(
            *(resource(name, kind="operator") for name in ("ANN", "BOB", "SAM", "SUE")),
            resource("DIE", kind="tool"),
        ),
    )
    analysis = analyse(plan)
    busy = {name: load.busy / MINUTE for name, load in analysis.loads.items()}
    assert busy == {"M": 70, "N": 70, "ANN": 90, "BOB": 40, "SAM": 4, "SUE": 6, "DIE": 70}
    assert analysis.index.timelines["ANN"].most_at_once(0) == 1
    assert [booking[:2] for booking in analysis.index.timelines["DIE"].bookings] == [(0, tick(100))]


def test_a_setup_that_is_finished_early_frees_its_setter():
    shop = ReplannedShop("""
        now: 30
        resources: [{id: SAM}]
        machines: [{id: M, setup_needs: [SAM]}]
        jobs: [{id: A, operations: [{machines: {M: 5}, setup: 60, release: 90}]}]
        progress: [{job: A, operation: 1, status: setup, machine: M, start: 0, end: 20, resources: [SAM]}]
    """)
    analysis = analyse(shop.plan)
    assert (analysis.index.routes["A"][0].setup_end, analysis.loads["SAM"].busy) == (tick(20), 0)


def test_an_assumed_setup_whose_work_was_pushed_out_keeps_its_length():
    shop = ReplannedShop("""
        clock: files
        tracking: assumed
        machines: [{id: M, family: brass, default_setup: 10}, {id: N}]
        jobs: [{id: A, due: 0, operations: [{machines: {N: 10}}, {machines: {M: 5}, family: steel}]}]
    """)
    shop.drop("""
        now: 5
        progress: [{job: A, operation: 1, status: running, machine: N, start: 0, remaining: 95}]
    """)
    assert (shop.setup_start("A/2"), shop.rows["A/2"][1]) == (0, 100)
    analysis = analyse(shop.plan)
    assert analysis.index.routes["A"][1].setup_end == tick(10)
    assert analysis.loads["M"].busy == tick(10)


def test_what_is_shown_of_solved_plans_fits_every_capacity(monkeypatch):
    # These shops' shifts last a few ticks, so a day's margin would hold tens of thousands.
    monkeypatch.setattr("fjsp_daemon.planner.replanning.shop_record.DAY", 10)
    cut_short = 0
    for seed in range(60):
        shop = random_shop(seed, rules=(ALL_RULES | NEW_RULES) - {"frozen", "progress"})
        state = ShopState(shop=replace(shop, machines=shop.all_machines))
        plan = dispatch_plan(assess(state, shop.now), PlanHeader(shop="main"), "edd")
        analysis = analyse(plan)
        cut_short += sum(each.setup_end < each.start for each in analysis.index.placed)
        for name, timeline in analysis.index.timelines.items():
            if capacity := timeline.owner.capacity:
                assert timeline.most_at_once(plan.now) <= capacity, (seed, name)
                assert analysis.loads[name].busy <= analysis.loads[name].open, (seed, name)
    assert cut_short > 0


@st.composite
def unruly_plans(draw):
    """Reported progress may overlap, run out of order, or lie in closed time."""
    times, people = st.integers(0, 60), st.lists(st.sampled_from("XYZ"), max_size=2).map(tuple)
    rows, steps = [], {}
    for job in "ABC":
        for step in "123":
            setup, start, end = sorted(draw(times) for _ in range(3))
            held = {"resources": draw(people), "setup_resources": draw(people)}
            if draw(st.booleans()):
                left, back = sorted(draw(st.integers(start, end)) for _ in range(2))
                held["segments"] = segments((start, left, *held["resources"]), (back, end, *draw(people)))
            rows.append(row(job, step, draw(st.sampled_from("MN")), start, end, setup=setup, **held))
            follows = draw(st.lists(st.sampled_from("123"), unique=True))
            steps[job, step] = {
                "follows": tuple(other for other in follows if other > step),
                "transfer_quantity": draw(st.sampled_from([None, 0.01, 0.4])),
                "release": tick(draw(times)),
                "lag": tick(draw(st.integers(0, 3))),
                "needs": ("all",),
                "after": ("A",) if job == "B" else (),
            }

    def facts():
        down = [(*span, None) for span in draw(SPANS)]
        return {"closed": draw(SPANS), "down": down, "capacity": draw(st.sampled_from([1, 2, None]))}

    return plan_of(
        *rows,
        now=tick(draw(times)),
        jobs={job: {"due": -1} for job in "ABC"},
        steps=steps,
        machines=[machine("M", **facts()), replace(machine("N", **facts()), setup_needs=("all",))],
        resources=tuple(resource(name, groups=("all",), kind="operator", **facts()) for name in "XY"),
        setup_times=tuple(SetupTime(job=job, operation="2", ticks=tick(3)) for job in "ABC"),
    )


@given(unruly_plans())
def test_the_parts_always_add_up_to_the_time_that_is_not_closed(plan):
    late = analyse(plan).late
    assert len(late) == 3
    closed = SpanSet(span for owner in (*plan.machines, *plan.resources) for span in owner.closed)
    for entry in late:
        counted = sum(part.ticks for part in entry.parts)
        assert closed.free(entry.since, entry.end) <= counted <= entry.end - entry.since
        assert all(part.ticks > 0 for part in entry.parts)
