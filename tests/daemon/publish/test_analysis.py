from hypothesis import given
from hypothesis import strategies as st

from fjsp_daemon.publish.analysis.summary import analyse
from fjsp_daemon.time.spans import SpanSet
from tests.support.plans import MINUTE, machine, plan_of, row, tick

SPANS = st.lists(st.tuples(st.integers(0, 60), st.integers(0, 60)), max_size=4)


def account(plan, job):
    (late,) = [entry for entry in analyse(plan).late if entry.job.id == job]
    return {(*filter(None, (*part[:4], part.reason)),): part.ticks / MINUTE for part in late.parts}


def path(*rows, **step):
    return [(each.job, each.step.id) for each, *_ in analyse(plan_of(*rows, **step)).critical_path]


@given(SPANS, st.integers(0, 60), st.integers(0, 60))
def test_span_sets_agree_with_counting_ticks(spans, start, end):
    covered = {each for span in spans for each in range(*span)}
    stops = SpanSet(spans)
    assert stops.within(start, end) == len(covered & set(range(start, end)))
    free = sorted(set(range(start, end)) - covered)
    assert [each for span in stops.outside(start, end) for each in range(*span)] == free
    assert stops.free(start, end) == len(free)
    assert stops.forward(start, 5) == [each for each in range(start, 99) if each not in covered][4] + 1


def test_every_open_minute_of_a_late_job_has_its_cause():
    plan = plan_of(
        row("AHEAD", "1", "SAW", 0, 30),
        row("PART", "1", "SAW", 35, 70, setup=30),
        row("LATE", "1", "BENCH", 110, 120, status="pinned"),
        jobs={"PART": {"release": tick(10)}, "LATE": {"due": tick(100)}},
        steps={("PART", "1"): {"lag": tick(8)}, ("LATE", "1"): {"after": ("PART",)}},
        machines=[machine("SAW", closed=[(40, 50)], down=[(45, 57, "blade")])],
    )
    assert account(plan, "LATE") == {
        ("material", "PART"): 10,
        ("queue", "SAW", "AHEAD"): 20,
        ("setup",): 5,
        ("outage", "SAW", "blade"): 7,
        ("assembly", "PART"): 18,
        ("lag",): 8,
        ("pin", "BENCH", "LATE", "1"): 32,
        ("work",): 10,
    }


def test_time_lost_before_now_is_told_from_time_left_free_ahead():
    rows = row("A", "1", "M", 0, 10, status="done"), row("A", "2", "M", 45, 50)
    plan = plan_of(*rows, now=tick(40), jobs={"A": {"due": 0}})
    assert account(plan, "A") == {("work",): 15, ("unstarted",): 30, ("idle", "M"): 5}


def test_a_long_queue_names_the_longest_waits_and_sums_the_rest():
    ahead = [row(f"J{n}", "1", "M", n, n + 1) for n in range(40)] + [row("BIG", "1", "M", 40, 60)]
    parts = account(plan_of(*ahead, row("A", "1", "M", 60, 61), jobs={"A": {"due": 0}}), "A")
    assert (parts["queue", "M", "BIG"], parts["queue", "M"], len(parts)) == (20, 35, 8)


def test_late_jobs_come_worst_first_and_say_whether_an_empty_shop_would_help():
    due = tick(10)
    plan = plan_of(
        row("ON-TIME", "1", "M", 0, 10),
        row("QUEUED", "1", "M", 10, 20),
        row("HOPELESS", "1", "M", 20, 50),
        row("BLOCKED", "1", "M", 50, 60),
        row("BLOCKED", "2"),
        jobs={
            "ON-TIME": {"due": due},
            "QUEUED": {"due": due, "earliest_end": due},
            "HOPELESS": {"due": due, "earliest_end": tick(30)},
            "BLOCKED": {"due": due},
        },
    )
    verdicts = [(entry.job.id, entry.late_by, entry.avoidable) for entry in analyse(plan).late]
    assert verdicts == [("HOPELESS", tick(40), False), ("QUEUED", tick(10), True)]


def test_the_critical_path_follows_machines_routings_and_assembly():
    assert path(
        row("PART", "1", "SAW", 0, 10),
        row("A", "1", "MILL", 10, 20),
        row("A", "2", "LATHE", 20, 40),
        row("B", "1", "DRILL", 0, 42),
        row("B", "2", "LATHE", 45, 60, setup=40),
        steps={("A", "1"): {"after": ("PART",)}},
    ) == [("PART", "1"), ("A", "1"), ("A", "2"), ("B", "2")]


def test_the_critical_path_crosses_closed_time_and_lags():
    rows = row("A", "1", "N", 0, 10), row("A", "2", "M", 50, 60), row("B", "1", "M", 0, 20)
    step = {"machines": [machine("M", closed=[(30, 50)])], "steps": {("A", "1"): {"lag": tick(25)}}}
    assert path(*rows, **step) == [("A", "1"), ("A", "2")]


def test_the_critical_path_begins_at_a_release_a_pin_or_now():
    first = row("A", "1", "M", 0, 10)
    assert path(first, row("B", "1", "M", 30, 40), jobs={"B": {"release": tick(30)}}) == [("B", "1")]
    assert path(first, row("B", "1", "M", 30, 40, status="pinned")) == [("B", "1")]
    assert path(row("A", "1", "M", 0, 10, status="done"), row("B", "1", "M", 10, 20)) == [("B", "1")]


def test_utilisation_counts_open_time_from_now_and_a_barely_open_machine_is_no_bottleneck():
    analysis = analyse(
        plan_of(
            row("A", "1", "M", 0, 70),
            row("B", "1", "N", 70, 110, setup=60),
            row("C", "1", "RARE", 10, 15),
            now=tick(10),
            machines=[machine("M", closed=[(30, 50)]), machine("RARE", down=[(15, None, None)])],
        )
    )
    assert analysis.loads == {
        "M": (tick(40), tick(80)),
        "N": (tick(50), tick(100)),
        "RARE": (tick(5), tick(5)),
    }
    assert analysis.bottleneck == "N"
