import pickle
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.shop_files import state_of

HOUR = 3600


def calendar(hours, closed="[]", zone="Europe/Berlin"):
    text = f"timezone: {zone}\ncalendars: [{{id: c, hours: {hours}, closed: {closed}}}]\n"
    return state_of(text + "machines: [{id: M, calendar: c}]").shop.machines[0].calendar


def tick(text):
    return int(datetime.fromisoformat(text).timestamp())


def hours_open(calendar, first_day, last_day):
    openings = calendar.openings(tick(f"{first_day}T00:00Z"), tick(f"{last_day}T12:00Z"))
    return [(end - start) / HOUR for start, end in openings]


def test_shifts_follow_the_wall_clock_without_a_horizon():
    days = calendar("{mon-fri: 06:00-14:00}")
    for monday, offset in (("2026-03-23", "+01:00"), ("2026-03-30", "+02:00"), ("4026-01-05", "+01:00")):
        start = tick(f"{monday}T06:00{offset}")
        assert list(days.openings(start - 40 * HOUR, start + HOUR)) == [(start, start + HOUR)]


def test_a_night_shift_loses_and_gains_the_hour_of_a_clock_change():
    nights = calendar("{sat: 22:00-06:00}")
    assert hours_open(nights, "2026-03-21", "2026-03-29") == [8, 7]
    assert hours_open(nights, "2026-10-17", "2026-10-25") == [8, 9]


def test_an_edge_that_a_clock_change_skips_or_repeats_falls_on_its_first_chance():
    sundays = calendar("{sun: [01:00-02:30, 03:15-05:00]}")
    assert hours_open(sundays, "2026-03-28", "2026-03-29") == [1, 1.75]
    assert hours_open(sundays, "2026-10-24", "2026-10-25") == [1.5, 1.75]


def test_no_shift_starts_on_a_holiday_but_one_runs_into_it():
    nights = calendar("{daily: 22:00-06:00}", closed="[2026-04-03]", zone="UTC")
    assert list(nights.openings(tick("2026-04-03T00:00Z"), tick("2026-04-04T23:00Z"))) == [
        (tick("2026-04-03T00:00Z"), tick("2026-04-03T06:00Z")),
        (tick("2026-04-04T22:00Z"), tick("2026-04-04T23:00Z")),
    ]


@pytest.mark.parametrize(
    ("hours", "longest"),
    [
        ("{mon-fri: [06:00-14:00, 14:30-22:00]}", 8 * HOUR),
        ("{mon-fri: [06:00-14:00, 14:00-22:00, 22:00-06:00]}", 120 * HOUR),
        ("{sun: 20:00-24:00, mon: 00:00-03:00}", 7 * HOUR),
        ("{daily: 06:00-06:00}", None),
        ("null", None),
        ("{}", 0),
    ],
)
def test_longest_opening(hours, longest):
    assert calendar(hours).longest_opening == longest


def test_it_can_be_sent_to_another_process():
    days = calendar("{mon: 06:00-14:00}", closed="2026-04-06")
    assert pickle.loads(pickle.dumps(days)) == days


@given(
    st.lists(st.tuples(st.integers(0, 23), st.integers(0, 24)), min_size=1, max_size=3),
    st.sampled_from(["Europe/Berlin", "America/Havana", "Pacific/Kiritimati", "Australia/Lord_Howe"]),
    st.integers(0, 35 * 24),
)
def test_openings_are_in_order_and_the_same_however_they_are_asked_for(shifts, zone, cut):
    days = calendar(f"{{fri-sun: [{', '.join(f'{start}:00-{end}:00' for start, end in shifts)}]}}", zone=zone)
    start, end = tick("2026-03-03T00:00Z"), tick("2026-04-07T00:00Z")
    middle = start + cut * HOUR
    whole, parts = (
        list(days.openings(start, end)),
        [*days.openings(start, middle), *days.openings(middle, end)],
    )
    edges = [edge for span in whole for edge in span]
    assert edges == sorted(set(edges))
    assert [edge for span in parts for edge in span if edge != middle] == [
        edge for edge in edges if edge != middle
    ]
