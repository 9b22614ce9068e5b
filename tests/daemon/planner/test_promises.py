"""Each job's chance and safe end, and what the shop has seen."""

import csv
import io
import random

import pytest

from fjsp_daemon.publish.tables import jobs_csv
from fjsp_daemon.store.stored_plan import decode_plan, encode_plan
from tests.support.replanned_shop import ReplannedShop, orders, report, single

ON = "anticipate: true\ntracking: reported"
DATED = "timezone: UTC\nclock: files\nnow: 2026-03-06 06:00"


def promise(site, name="A"):
    [job] = [job for job in site.plan.jobs if job.id == name]
    return job.on_time_chance, job.safe_end and site.plan.timescale.length(job.safe_end)


def cells(site):
    rows = csv.DictReader(io.StringIO(jobs_csv(site.plan).decode("utf-8-sig")))
    return {row["job"]: (row["on_time_chance"], row["safe_end"]) for row in rows}


def history(ratios, machine="M"):
    """Jobs of 100 minutes that took so many times as long, one after the other."""
    jobs = orders(*(single(f"{machine}{at}", f"{{{machine}: 100}}") for at in range(len(ratios))))
    done = (
        f"{{job: {machine}{at}, operation: 1, status: done, "
        f"start: {1000 * at}, end: {1000 * at + round(100 * ratio)}}}"
        for at, ratio in enumerate(ratios)
    )
    return f"now: {1000 * len(ratios)}\n{jobs}\nprogress: [{', '.join(done)}]"


def test_one_operation_has_the_promise_of_a_log_normal_time():
    site = ReplannedShop(ON, orders(single("A", "{M: 1000}", due=1100)))
    rng = random.Random(0)
    times = sorted(1000 * rng.lognormvariate(-0.0196, 0.198) for _ in range(20_000))
    chance, safe_end = promise(site)
    assert chance == pytest.approx(sum(time <= 1100 for time in times) / len(times), abs=0.02)
    assert safe_end == pytest.approx(times[18_000], rel=0.01)


@pytest.mark.parametrize(
    "shop",
    [
        "spread: %s\njobs: [{id: A, due: 110, operations: [{machines: {M: 100}}]}]",
        "machines: [{id: M, spread: %s}]\njobs: [{id: A, due: 110, operations: [{machines: {M: 100}}]}]",
        "spread: 90%%\njobs: [{id: A, due: 110, operations: [{machines: {M: 100}, spread: %s}]}]",
    ],
)
def test_the_spread_may_be_the_shops_a_machines_or_an_operations(shop):
    exact, usual, wide = (promise(ReplannedShop(ON, shop % spread)) for spread in (0, "20%", 0.5))
    assert exact == (1, 100)
    assert usual == promise(ReplannedShop(ON, orders(single("A", "{M: 100}", due=110))))
    assert wide[0] < usual[0] < 1 and wide[1] > usual[1] > 100


def test_only_a_dated_shop_with_due_dates_anticipates_by_default():
    dated = orders(single("A", "{M: 1h}", due="2026-03-09"))
    assert cells(ReplannedShop(DATED, dated)) == {"A": ("1", "2026-03-06T07:15:50+00:00")}
    for texts in (
        (DATED, dated, "anticipate: false"),
        (DATED, dated, "objective: makespan"),
        (orders(single("A", "{M: 60}", due=100)),),
    ):
        assert cells(ReplannedShop(*texts)) == {"A": ("", "")}


def test_jobs_that_are_done_blocked_or_not_due():
    jobs = orders(single("A", "{M: 10}", due=5), single("B", "{N: 10}", due=50), single("C", "{M: 10}"))
    site = ReplannedShop(
        ON, jobs, "downtime: [{machine: N, from: 0}]", report(10, "A", 1, "done", start=0, end=10)
    )
    assert (promise(site, "A"), promise(site, "B")) == ((0, 10), (None, None))
    assert promise(site, "C")[0] is None and promise(site, "C")[1] > 20


def test_a_delay_past_the_end_of_fridays_shift_costs_the_weekend():
    plant = 'calendars: [{id: day, hours: {mon-fri: ["06:00-14:00"]}}]\nmachines: [{id: M, calendar: day}]'
    site = ReplannedShop(DATED, plant, orders(single("A", "{M: 470}", due="2026-03-08")))
    chance, safe_end = cells(site)["A"]
    assert float(chance) == pytest.approx(0.58, abs=0.02) and safe_end.startswith("2026-03-09T07")


def test_waiting_for_a_release_adds_no_doubt():
    soon, late = (
        ReplannedShop(ON, orders(single("A", "{M: 100}", release=at, due=at + 110))) for at in (0, 9000)
    )
    assert promise(late) == (promise(soon)[0], pytest.approx(promise(soon)[1] + 9000))


def test_the_spread_is_that_of_the_reports_once_there_are_enough():
    spreads = [ReplannedShop(ON, history([0.95, 1.05] * pairs)).situation().shop.spread for pairs in (5, 20)]
    assert spreads == [0.2, pytest.approx(0.05, abs=0.002)]
    assert ReplannedShop(ON, "spread: 30%", history([0.95, 1.05] * 20)).situation().shop.spread == 0.3


def test_a_machine_that_is_steadily_slower_is_told_and_promised_for_but_planned_as_given():
    site = ReplannedShop(ON, history([1.25, 1.35] * 15))
    site.drop(history([0.5, 1.7] * 6, "N").replace("now: 12000", "now: 30000"))
    assert [
        (each.machine, round(each.mean, 2)) for each in site.plan.experience.times if each.differ_steadily
    ] == [("M", 1.3)]
    assert site.drop(orders(single("A", "{M: 100}", due=30_110)))["A/1"][1:3] == (30_000, 30_100)
    assert promise(site)[0] < 0.5


def test_what_was_seen_is_counted_once_and_outlasts_its_files_and_a_restart():
    site = ReplannedShop(ON, history([1.2] * 12))
    seen = site.plan.experience.times
    site.drop("now: 13000")
    site.plan = decode_plan(encode_plan(site.plan))
    site.drop("snapshot: true", orders(single("A", "{M: 100}")))
    assert site.plan.experience.times == seen and seen[0].count == 12


def promise_after(event):
    site = ReplannedShop(ON, "machines: [{id: M}, {id: N}]", orders(single("first", "{N: 1}")))
    for now in range(0, 3000, 300):
        site.drop(f"now: {now}", event(now))
    site.drop(
        "now: 3000\nsnapshot: true",
        "jobs: [{id: A, due: 3300, operations: [{machines: {M: 100}}, {machines: {M: 100}}]}]",
    )
    assert site.rows["A/2"][2] == 3200
    return promise(site)


@pytest.mark.parametrize(
    ("event", "counts"),
    [
        (lambda now: orders(single(f"J{now}", "{M: 240}")), True),
        (lambda now: orders(single(f"J{now}", "{N: 240}")), False),
        (lambda now: f"downtime: [{{machine: M, from: {now}, to: {now + 90}}}]", True),
        (lambda now: f"downtime: [{{machine: M, from: {now + 100}, to: {now + 190}}}]", False),
    ],
    ids=["orders", "orders for another machine", "breakdowns", "planned maintenance"],
)
def test_promises_allow_for_what_the_shop_has_seen(event, counts):
    quiet, (chance, safe_end) = promise_after(lambda _: "strict: false"), promise_after(event)
    assert (chance < quiet[0] - 0.1 and safe_end > quiet[1] + 30) if counts else (chance, safe_end) == quiet


def test_a_due_date_that_comes_nearer_is_searched_for_even_if_it_is_kept():
    site = ReplannedShop(ON, orders(single("A", "{M: 100}", due=260), single("B", "{M: 100}", due=9000)))
    assert site.rows["A/1"][1] == 0
    assert (
        site.drop(orders(single("A", "{M: 100}", due=260), single("B", "{M: 100}", due=201, weight=3)))[
            "B/1"
        ][1]
        == 0
    )


def test_time_that_running_work_stands_does_not_vary():
    def margin(floor):
        site = ReplannedShop(
            ON,
            orders(single("A", "{M: 1000}", due=5000)),
            f"now: 900\nprogress: [{{job: A, operation: 1, status: running, start: 0}}]\n{floor}",
        )
        return promise(site)[1] - site.plan.operations[0].end

    assert margin("downtime: [{machine: M, from: 950, to: 2000}]") < 1.5 * margin("")
