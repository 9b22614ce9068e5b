"""Hand-overs, stops and tools, in shops that can be solved by hand. A tick is an hour."""

import pickle
from dataclasses import replace

import pytest

from fjsp_solver import (
    MAX_TICKS,
    Downtime,
    Frozen,
    Machine,
    Pin,
    Progress,
    Resource,
    Segment,
    Shifts,
    Shop,
    ShopError,
    dispatch,
    repair,
    solve,
    verify,
)
from tests.support.tiny import by_name, job, on

EARLY, LATE = Shifts(24, ((0, 8),)), Shifts(24, ((8, 16),))
TURNER = {"needs": ["turners"]}
LOTS = {"quantity": 30, "transfer_quantity": 10}


def operator(name, calendar=None, *downtime):
    return Resource(name, groups=["turners"], calendar=calendar, downtime=downtime, kind="operator")


TWO_SHIFTS = [operator("E", EARLY), operator("L", LATE)]


def shop_of(*jobs, **options):
    return Shop(jobs, **{"resources": TWO_SHIFTS, "handover": 2, **options})


def searched(shop, **options):
    return solve(shop, iterations=2, workers=1, **options)


def planned(shop, plan=searched):
    result = plan(shop)
    assert verify(shop, result.schedule, released=result.released) == []
    return by_name(result.schedule)


def crews(segments):
    return [(start, end, "+".join(names)) for start, end, names in segments]


@pytest.mark.parametrize("plan", [searched, repair, lambda shop: dispatch(shop, "spt")])
def test_the_shifts_take_turns_at_long_work(plan):
    row = planned(shop_of(job("a", on(M=20, **TURNER))), plan)["a1"]
    assert (row.resources, crews(row.segments)) == (("E",), [(0, 8, "E"), (8, 16, "L"), (24, 28, "E")])


@pytest.mark.parametrize(
    ("step", "options"),
    [
        ({}, {"handover": None}),
        ({}, {"handover": 17}),
        ({"handover": MAX_TICKS}, {}),
        ({}, {"resources": [replace(each, kind=None) for each in TWO_SHIFTS]}),
    ],
)
def test_without_a_hand_over_work_waits_for_its_operator(step, options):
    row = planned(shop_of(job("a", on(M=10, **TURNER, **step)), **options))["a1"]
    assert (row.end, row.segments) == (26, ())


def test_nobody_takes_over_for_a_short_break():
    people = [operator("E", None, Downtime(3, 4)), operator("F", None, Downtime(0, 1))]
    shop = shop_of(job("a", on(M=6, **TURNER)), resources=people, pins=[Pin("a", "1", resources=["E"])])
    assert (planned(shop)["a1"].end, planned(replace(shop, handover=1))["a1"].end) == (7, 6)


def test_the_rest_takes_the_time_of_the_new_operator():
    assert planned(shop_of(job("a", on(M=12, by={"M": {"E": 12, "L": 18}}))))["a1"].end == 8 + 6


def test_a_relief_carries_on_once_he_is_free():
    rush = job("b", on(N=3, **TURNER), release=8, due=11, weight=9)
    rows = planned(shop_of(job("a", on(M=10, **TURNER), due=10), rush))
    assert (rows["b1"].end, crews(rows["a1"].segments)) == (11, [(0, 8, "E"), (11, 13, "L")])


def test_each_of_two_operators_has_a_relief_of_his_own():
    people = [*TWO_SHIFTS, operator("F", EARLY), operator("K", LATE)]
    row = planned(shop_of(job("a", on(M=10, needs={"turners": 2})), resources=people))["a1"]
    assert crews(row.segments) == [(0, 8, "E+F"), (8, 10, "L+K")]


@pytest.mark.parametrize("needs", [TURNER, {"setup_needs": ["turners"]}])
def test_a_setup_is_handed_over(needs):
    row = planned(shop_of(job("a", on(M=1, setup=10, **needs))))["a1"]
    assert (row.start, crews(row.setup_segments)) == (10, [(0, 8, "E"), (8, 10, "L")])


def test_work_without_a_pause_may_span_two_shifts_but_not_the_night():
    unbroken = {"interruptible": False, **TURNER}
    rows = planned(shop_of(job("a", on(M=12, **unbroken)), job("b", on(M=17, **unbroken))))
    assert (crews(rows["a1"].segments), rows["b1"].status) == ([(0, 8, "E"), (8, 12, "L")], "blocked")


def test_work_without_a_pause_is_blocked_if_the_only_one_fast_enough_is_leaving():
    people = [operator("E", EARLY, Downtime(13)), operator("L", LATE)]
    step = on(M=10, by={"M": {"turners": 10, "E": 8}}, interruptible=False)
    assert planned(shop_of(job("a", step), resources=people, now=10), repair)["a1"].status == "blocked"


def test_a_pin_names_who_begins():
    row = planned(shop_of(job("a", on(M=10, **TURNER)), pins=[Pin("a", "1", resources=["L"])]))["a1"]
    assert crews(row.segments) == [(8, 16, "L"), (24, 26, "E")]


def running(name="a", machine="M", **options):
    return Progress(name, "1", "running", machine, 0, **{"resources": ["E"], **options})


def test_running_work_is_handed_over_from_now_and_not_in_the_past():
    row = planned(shop_of(job("a", on(M=10, **TURNER)), now=11, progress=[running()]))["a1"]
    assert (row.status, row.resources, crews(row.segments)) == (
        "running",
        ("E",),
        [(0, 8, "E"), (11, 13, "L")],
    )


def test_running_work_goes_on_without_an_operator_who_has_left_for_good():
    people = [operator("E", None, Downtime(4)), operator("F")]
    row = planned(shop_of(job("a", on(M=10, **TURNER)), resources=people, now=4, progress=[running()]))["a1"]
    assert crews(row.segments) == [(0, 4, "E"), (4, 10, "F")]


def test_nothing_goes_ahead_of_running_work_on_its_machine():
    rush = job("b", on(M=1, **TURNER), due=0, weight=99)
    rows = planned(shop_of(job("a", on(M=10, **TURNER)), rush, now=7, progress=[running()]))
    assert (rows["a1"].end, rows["b1"].start) == (10, 10)


def test_frozen_work_is_handed_over_and_follows_running_work_that_is():
    frozen = [Frozen("b", "1", "M", 10, resources=["L"])]
    jobs = job("a", on(M=10, **TURNER)), job("b", on(M=8, **TURNER))
    rows = planned(shop_of(*jobs, now=7, progress=[running()], frozen=frozen), repair)
    assert (rows["b1"].status, crews(rows["b1"].segments)) == ("frozen", [(10, 16, "L"), (24, 26, "E")])


def stopped_shop(other_ticks, **options):
    machines = [Machine("M", downtime=[Downtime(4, 20)]), Machine("N")]
    jobs = (
        job("a", on(M=6, **TURNER), due=22),
        job("b", on(N=other_ticks, **TURNER), release=4, due=0, weight=2),
    )
    return shop_of(*jobs, machines=machines, resources=[operator("E")], **options)


@pytest.mark.parametrize("options", [{}, *({"now": now, "progress": [running()]} for now in (1, 4))])
def test_an_operator_does_other_work_during_a_stop(options):
    rows = planned(stopped_shop(10, **options))
    assert (rows["b1"].start, crews(rows["a1"].segments)) == (4, [(0, 4, "E"), (20, 22, "E")])


def test_stopped_work_waits_for_its_operator_to_finish_what_he_has_begun():
    rows = planned(stopped_shop(19, now=4, progress=[running()]))
    assert (rows["b1"].end, rows["a1"].end) == (23, 25)


def test_an_operator_returns_to_stopped_work_even_if_reports_have_him_in_two_places():
    elsewhere = Progress("c", "1", "done", "N", 0, end=6, resources=["E"])
    shop = stopped_shop(19, now=2, progress=[running(), elsewhere])
    rows = planned(replace(shop, jobs=[*shop.jobs, job("c", on(N=6, **TURNER))]))
    assert (rows["a1"].end, rows["b1"].start) == (22, 22)


def test_a_frozen_setup_is_not_put_off_until_its_operator_is_back_at_stopped_work():
    jobs = job("a", on(M=6, **TURNER)), job("b", on(N=2, setup=1, **TURNER), release=22)
    shop = shop_of(
        *jobs,
        machines=[Machine("M", downtime=[Downtime(4, 20)]), Machine("N")],
        resources=[operator("E", None, Downtime(22, 99)), operator("L", None, Downtime(0, 22))],
        now=5,
        progress=[replace(running(), segments=[(0, 4, ["E"]), (20, 22, ["E"])])],
        frozen=[Frozen("b", "1", "N", 22, setup_start=21, resources=["L"], setup_segments=[(21, 22, ["E"])])],
    )
    row = planned(shop, repair)["b1"]
    assert (row.status, row.start, crews(row.setup_segments)) == ("frozen", 22, [(19, 20, "E")])


@pytest.mark.parametrize("plan", [searched, repair])
def test_an_operator_who_has_two_stopped_operations_to_return_to_is_free_for_neither_time(plan):
    stops = {"M": 6, "N": 20, "O": 3}
    jobs = job("a", on(M=6, **TURNER)), job("b", on(N=6, **TURNER)), job("c", on(O=9, **TURNER), due=0)
    shop = shop_of(
        *jobs,
        machines=[Machine(name, downtime=[Downtime(2, end)]) for name, end in stops.items()],
        resources=[operator("E")],
        now=3,
        progress=[running(), Progress("b", "1", "running", "N", 1, resources=["E"])],
    )
    rows = planned(shop, plan)
    assert rows["c1"].end <= rows["a1"].segments[-1].start or rows["c1"].start >= rows["a1"].end


def test_a_repair_lets_the_next_work_of_an_operator_use_a_stop():
    shop = stopped_shop(10, now=4, progress=[running()])
    before = repair(replace(shop, machines=[Machine("M"), Machine("N")])).schedule
    assert planned(shop, lambda shop: repair(shop, before))["b1"].start == by_name(before)["b1"].start == 6


def test_a_tool_is_held_while_it_is_mounted_and_mounted_again_after_another_machine():
    step = {"setup": 3, "setup_needs": [], "needs": ["DIE"], "family": "cap"}
    steps = on(M=2, **step), on(M=2, **step), on(N=2, **step), on(M=2, **step)
    rows = planned(shop_of(job("a", *steps), resources=[Resource("DIE", kind="tool")]))
    assert [row.start for row in rows.values()] == [3, 5, 10, 15]


def test_a_finished_setup_needs_nobody_and_lasts_until_other_work_runs():
    set_up = Progress("a", "1", "setup", "M", 0, end=3, setup_resources=["E"])
    own = job("a", on(M=2, setup=3, setup_needs=["E"]))
    assert planned(shop_of(own, now=10, progress=[set_up]))["a1"].start == 10
    rush = job("b", on(M=1), due=0)
    assert planned(shop_of(own, rush, now=10, progress=[set_up]))["a1"].start == 24 + 3


def test_running_work_ends_only_after_the_pieces_of_a_paused_step_have_come():
    steps = on(M=10, paused_at=20, quantity_done=20, **LOTS), on(N=30)
    machines, progress = (
        [Machine("M", downtime=[Downtime(20, 50)]), Machine("N")],
        [Progress("a", "2", "running", "N", 10)],
    )
    rows = planned(Shop([job("a", *steps)], machines, now=20, progress=progress))
    assert (rows["a1"].end, rows["a2"].status, rows["a2"].end) == (60, "running", 70)


def test_work_that_waits_for_pieces_lets_its_operator_make_them():
    steps = on(M=10, paused_at=20, quantity_done=20, **LOTS, **TURNER), on(N=30, **TURNER)
    progress = [Progress("a", "2", "running", "N", 20, resources=["E"])]
    rows = planned(shop_of(job("a", *steps), resources=[operator("E")], now=25, progress=progress))
    assert (rows["a1"].end, crews(rows["a2"].segments)) == (35, [(20, 25, "E"), (35, 60, "E")])


def test_the_waits_account_for_all_time_without_work():
    machines = [Machine("M", downtime=[Downtime(9, 12)]), Machine("N")]
    jobs = job("a", on(N=2), on(M=4, setup=1, release=3, **TURNER)), job("b", on(M=6, **TURNER), due=6)
    result = searched(shop_of(*jobs, machines=machines))
    assert [tuple(wait) for wait in result.waits["a", "2"]] == [
        (0, 2, "step", None, ("a", "1")),
        (2, 3, "release", None, None),
        (3, 6, "busy", "M", ("b", "1")),
        (6, 7, "setup", "M", None),
        (9, 12, "closed", "M", None),
    ]
    assert pickle.loads(pickle.dumps(result)).waits == dict(result.waits)


@pytest.mark.parametrize(
    ("step", "options", "words"),
    [
        ({}, {"handover": -1}, "handover"),
        ({"handover": 0.5}, {}, "handover"),
        ({"quantity_done": 1}, {}, "paused_at"),
        ({"quantity_done": 2, "paused_at": 0}, {}, "quantity_done"),
        ({}, {"resources": [Resource("E", kind="robot")]}, "operator or tool"),
        ({}, {"progress": [running(segments=[(0, 4, ("E",)), (3, 5, ("L",))])]}, "segments"),
    ],
)
def test_nonsense_is_refused(step, options, words):
    with pytest.raises(ShopError, match=words):
        repair(shop_of(job("a", on(M=1, **step)), **options))


def test_running_work_keeps_its_place_whichever_was_planned():
    bench = Machine("M", capacity=2, **TURNER)
    earlier = repair(shop_of(job("a", on(M=10)), machines=[bench])).schedule
    shop = shop_of(
        job("a", on(M=10)), machines=[bench], now=1, progress=[running(place=1 - earlier[0].place)]
    )
    row = planned(shop, lambda shop: repair(shop, earlier))["a1"]
    assert (row.place, crews(row.segments)) == (1 - earlier[0].place, [(0, 8, "E"), (8, 10, "L")])


def test_a_setup_goes_on_while_the_one_who_is_to_do_the_work_is_booked():
    jobs = job("a", on(M=2, setup=4, **TURNER)), job("b", on(N=3, **TURNER))
    begun = Progress("a", "1", "setup", "M", 3, resources=["E"])
    frozen = [Frozen("b", "1", "N", 8, resources=["L"]), Frozen("a", "1", "M", 11, resources=["L"])]
    frozen[1] = replace(frozen[1], setup_resources=["E"], setup_segments=[(3, 7, ("E",))])
    row = planned(shop_of(*jobs, now=5, progress=[begun], frozen=frozen), repair)["a1"]
    assert (row.start, crews(row.setup_segments)) == (11, [(3, 7, "E")])


def test_an_operator_is_free_until_work_starts_that_another_has_set_up():
    jobs = job("a", on(M=2, setup=2, release=13, **TURNER), due=15), job("b", on(N=8, **TURNER), due=10)
    shop = shop_of(*jobs, machines=[Machine("M", downtime=[Downtime(2, 13)]), Machine("N")])
    rows = planned(shop, lambda shop: repair(shop, repair(replace(shop, jobs=jobs[:1])).schedule))
    assert (rows["a1"].start, crews(rows["b1"].segments)) == (13, [(2, 8, "E"), (8, 10, "L")])


def test_work_that_was_left_goes_to_whoever_is_free_first_also_ahead_of_frozen_work():
    people = [operator("E", EARLY), operator("F", EARLY)]
    jobs = job("a", on(M=10, **TURNER), on(K=1)), job("b", on(N=5, **TURNER))
    frozen = [Frozen("b", "1", "N", 24, resources=["E"]), Frozen("a", "2", "K", 26)]
    left = running(segments=[(0, 8, ("E",))])
    rows = planned(shop_of(*jobs, resources=people, now=20, progress=[left], frozen=frozen), repair)
    assert crews(rows["a1"].segments) == [(0, 8, "E"), (24, 26, "F")]


def test_work_that_was_left_is_valid_whoever_is_first_waited_for():
    people = [operator("E", EARLY), operator("F", EARLY)]
    jobs = job("a", on(M=20, by={"M": {"E": 20, "F": 9}})), job("b", on(N=8, needs=["F"]))
    left = running(segments=[(0, 8, ("E",))], remaining=3, reported_at=20)
    shop = shop_of(*jobs, resources=people, now=20, progress=[left])
    row = planned(shop, repair)["a1"]
    # At F's pace 3 hours are 2, and those are 5 at E's.
    for end, is_valid in [(27, True), (29, True), (31, False)]:
        segments = Segment(0, 8, ("E",)), Segment(24, end, ("E",))
        rows = [replace(row, end=end, segments=segments)]
        assert (verify(replace(shop, jobs=jobs[:1]), rows) == []) == is_valid


def test_a_repair_does_not_keep_left_work_for_one_who_has_been_held_up():
    people = [operator("E", EARLY), operator("L", LATE), operator("K", LATE)]
    jobs = job("a", on(M=9, **TURNER)), job("b", on(N=6, needs=["L"]))
    before = shop_of(jobs[0], resources=people[:2], now=8, progress=[running(segments=[(0, 8, ("E",))])])
    progress = [*before.progress, Progress("b", "1", "running", "N", 8, resources=["L"])]
    shop = replace(before, jobs=jobs, resources=people, now=9, progress=progress)
    rows = planned(shop, lambda shop: repair(shop, repair(before).schedule))
    assert crews(rows["a1"].segments) == [(0, 8, "E"), (9, 10, "K")]


def test_a_need_that_the_report_leaves_open_is_filled_from_now_on():
    people = [operator("E", EARLY), operator("F", EARLY)]
    progress = [running(segments=[(0, 8, ("E",))])]
    shop = shop_of(job("a", on(M=10, needs=["turners"] * 2)), resources=people, now=20, progress=progress)
    assert crews(planned(shop, repair)["a1"].segments) == [(0, 8, "E"), (24, 26, "E+F")]


def test_done_work_that_is_reported_to_end_later_keeps_its_relief():
    done = Progress(
        "a", "1", "done", "M", 0, end=12, resources=["E"], segments=[(0, 8, ("E",)), (8, 12, ("L",))]
    )
    jobs = job("a", on(M=12, **TURNER)), job("b", on(N=2, needs=["L"]))
    assert planned(shop_of(*jobs, now=9, progress=[done]), repair)["b1"].start == 12


def test_a_finished_setup_on_an_unlimited_machine_has_mounted_its_tool():
    jobs = job("a", on(M=1, needs=["T"])), job("b", on(N=1, setup=2, needs=["T"]))
    progress = [
        Progress("a", "1", "done", "M", 0, end=1, resources=["T"]),
        Progress("b", "1", "setup", "N", 1, end=3, resources=["T"]),
    ]
    machines, tools = [Machine("M"), Machine("N", capacity=None)], [Resource("T", kind="tool")]
    shop = Shop(jobs, machines, resources=tools, now=4, progress=progress)
    assert planned(shop, repair)["b1"].start == 4


def test_a_frozen_setup_leaves_room_for_the_next_one_of_whoever_ends_it():
    jobs = [job(name, on(**{machine: 2}, setup=1, **TURNER)) for name, machine in ("aM", "bN")]
    frozen = [
        Frozen(name, "1", machine, start, resources=["L"], setup_segments=[(at, at + 1, ("E",))])
        for name, machine, start, at in [("a", "M", 8, 6), ("b", "N", 10, 7)]
    ]
    rows = planned(shop_of(*jobs, frozen=frozen), repair)
    assert [(rows[name].setup_start, rows[name].start) for name in ("a1", "b1")] == [(6, 8), (7, 10)]


def test_stopped_work_that_must_be_fixed_takes_nobody_from_work_that_goes_on():
    people = [operator("E", EARLY), operator("L", LATE), operator("Z", Shifts(24, ((16, 24),)))]
    # Rework ahead of it leaves the search no choice of who carries on.
    jobs = job("a", on(K=1), on(M=4, **TURNER)), job("b", on(N=10, **TURNER))
    progress = [
        Progress("a", "2", "running", "M", 6, resources=["E"], segments=[(6, 7, ("E",))]),
        Progress("b", "1", "running", "N", 8, resources=["L"]),
    ]
    machines = [Machine("M", downtime=[Downtime(7, 12)]), Machine("N"), Machine("K")]
    rows = planned(shop_of(*jobs, machines=machines, resources=people, now=9, progress=progress), repair)
    assert crews(rows["b1"].segments)[0] == (8, 16, "L")
