from hypothesis import given
from hypothesis import strategies as st

from fjsp_daemon.publish.analysis.summary import analyse
from fjsp_daemon.time.spans import SpanSet
from tests.support.plans import MINUTE, machine, plan_of, row, tick

SPANS = st.lists(st.tuples(st.integers(0, 60), st.integers(0, 60)), max_size=4)


def account(plan, job):
    (late,) = [entry for entry in analyse(plan).late if entry.job.id == job]
    return {tuple(filter(None, part[:3])): part.ticks / MINUTE for part in late.parts}


def path(*rows, **step):
    return [(each.job, each.step.id) for each, *_ in analyse(plan_of(*rows, **step)).critical_path]


@given(SPANS, st.integers(0, 60), st.integers(0, 60))
def test_span_sets_agree_with_counting_ticks(spans, start, end):
    covered = {each for span in spans for each in range(*span)}
    stops = SpanSet(spans)
    assert stops.within(start, end) == len(covered & set(range(start, end)))
    free = stops.outside(start, end, 9)
    assert [each for span in free for each in range(*span)] == sorted(set(range(start, end)) - covered)
    last = stops.outside(start, end, 1)
    assert last == free[len(free) - len(last) :]
    assert min(1, len(free)) <= len(last) <= 2
    assert stops.forward(start, 5) == [each for each in range(start, 99) if each not in covered][4] + 1
    assert stops.back(end, 5) == [each for each in range(-9, end) if each not in covered][-5]


def test_every_minute_of_a_late_job_has_its_cause():
    plan = plan_of(
        row("AHEAD", "1", "SAW", 0, 30),
        row("PART", "1", "DRILL", 0, 90),
        row("LATE", "1", "SAW", 35, 70, setup=30),
        row("LATE", "2", "BENCH", 110, 120, status="pinned"),
        jobs={"LATE": {"release": tick(10), "due": tick(100)}},
        steps={("LATE", "1"): {"lag": tick(8)}, ("LATE", "2"): {"after": ("PART",)}},
        machines=[machine("SAW", closed=[(40, 50)], down=[(45, 57, None)])],
    )
    assert account(plan, "LATE") == {
        ("release",): 10,
        ("queue", "SAW", "AHEAD"): 20,
        ("setup",): 5,
        ("closed",): 10,
        ("downtime", "SAW"): 7,
        ("work",): 28,
        ("lag",): 8,
        ("assembly", "PART"): 12,
        ("held", "BENCH"): 20,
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


@st.composite
def unruly_plans(draw):
    """Reported progress may overlap, run out of order, or lie in closed time."""
    times = st.integers(0, 60)
    rows = []
    for job in "ABC":
        for step in "123":
            setup, start, end = sorted(draw(times) for _ in range(3))
            rows.append(row(job, step, draw(st.sampled_from("MN")), start, end, setup=setup))
    down = [(*span, None) for span in draw(SPANS)]
    return plan_of(
        *rows,
        now=tick(draw(times)),
        jobs={job: {"due": -1, "release": tick(draw(times))} for job in "ABC"},
        steps={("A", "1"): {"lag": tick(draw(times))}, ("B", "2"): {"after": ("A", "C")}},
        machines=[machine("M", closed=draw(SPANS), down=down)],
    )


@given(unruly_plans())
def test_the_parts_always_add_up(plan):
    late = analyse(plan).late
    assert len(late) == 3
    for entry in late:
        assert sum(part.ticks for part in entry.parts) == entry.end - entry.since
        assert all(part.ticks > 0 for part in entry.parts)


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
