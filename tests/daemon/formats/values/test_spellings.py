from datetime import datetime
from fractions import Fraction

import pytest

from fjsp_daemon.errors import BadValue
from fjsp_daemon.formats.values.durations import parse_duration
from fjsp_daemon.formats.values.instants import parse_day, parse_instant
from fjsp_daemon.formats.values.numbers import parse_number, parse_share
from fjsp_daemon.formats.values.shifts import parse_days, parse_shifts
from fjsp_daemon.formats.values.zones import parse_zone
from fjsp_daemon.time.timescale import Timescale

BERLIN = Timescale("minute", "Europe/Berlin")
PLAIN = Timescale("minute")


def tick(text):
    return int(datetime.fromisoformat(text).timestamp())


@pytest.mark.parametrize(
    "text",
    [
        "90",
        "90.0",
        "90,0",
        "+90",
        "9e1",
        "1h30m",
        "1H 30M",
        "1h30",
        "1.5h",
        "1,5 hours",
        "90 min",
        "5400s",
        "01:30",
        "1:30:00",
        "PT1H30M",
        "pt90m",
        "P0DT1.5H",
        "９０",
    ],
)
def test_ninety_minutes(text):
    assert parse_duration(text).ticks(BERLIN) == 5400
    assert parse_duration(text).ticks(PLAIN) == 90_000


def test_only_bare_numbers_follow_the_unit():
    hours = Timescale("hour", "UTC")
    assert [parse_duration(text).ticks(hours) for text in ("2", "2m", "1d", "P1W")] == [
        7200,
        120,
        86400,
        604800,
    ]


def test_durations_round_up_and_exact_ones_do_not():
    assert parse_duration("0.001").ticks(BERLIN) == 1
    assert parse_duration("1s").ticks(PLAIN) == 17
    assert parse_duration("1.1").ticks(Timescale("hour", "UTC")) == 3960  # In floats, 3960.0000000000005.


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        (".5", 0.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1 234", 1234),
        ("1'234", 1234),
        ("1,234,567", 1234567),
        ("1.500", 1.5),
        ("010", 10),
        ("-0", 0),
    ],
)
def test_numbers(text, value):
    assert parse_number(text) == Fraction(str(value))


@pytest.mark.parametrize(("text", "share"), [("1%", 0.01), ("2,5 %", 0.025), ("0.02", 0.02), ("0", 0)])
def test_shares(text, share):
    assert parse_share(text) == share


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-25 18:00",
        "2026-03-25T18:00:00",
        "2026/03/25 18:00",
        "25.03.2026 18:00",
        "25.3.2026, 18:00",
        "25/03/2026 18:00",
        "3/25/2026 6:00 PM",
        "25 Mar 2026 18:00",
        "March 25, 2026 18:00",
        "20260325T180000",
        "2026-03-25T17:00:00.000Z",
        "2026-03-25 17:00 UTC",
        "2026-03-25T12:00-05:00",
        "2026-03-25 22:30:00 +0530",
    ],
)
def test_one_instant(text):
    assert parse_instant(text).tick(BERLIN) == tick("2026-03-25T18:00+01:00")


def test_a_bare_date_is_its_start_or_its_end_across_a_clock_change():
    day = parse_instant("2026-03-29")
    assert day.tick(BERLIN) == tick("2026-03-29T00:00+01:00")
    assert day.tick(BERLIN, end_of_day=True) == tick("2026-03-30T00:00+02:00")
    assert parse_instant("2026-03-29 24:00").tick(BERLIN) == tick("2026-03-30T00:00+02:00")


def test_a_day_whose_midnight_is_skipped_starts_at_the_change():
    assert parse_instant("2026-03-08").tick(Timescale("minute", "America/Havana")) == tick(
        "2026-03-08T01:00-04:00"
    )


@pytest.mark.parametrize(("text", "word"), [("2026-03-29 02:30", "skips"), ("2026-10-25 02:30", "repeats")])
def test_a_time_that_a_clock_change_touches_needs_its_offset(text, word):
    with pytest.raises(BadValue, match=rf"{word}.*Add the offset"):
        parse_instant(text).tick(BERLIN)
    assert parse_instant(f"{text}+01:00").tick(BERLIN) == tick(f"{text}+01:00")


def test_days_and_shifts():
    assert parse_days("Mon – Wed") == [0, 1, 2]
    assert parse_days("fri-mon") == [4, 5, 6, 0]
    assert parse_days("tuesday, thu") == [1, 3]
    assert parse_shifts("22:00-06:00") == ((22 * 3600, 30 * 3600),)
    assert parse_shifts("0:00 - 24:00") == parse_shifts("00:00-00:00") == ((0, 86400),)
    assert parse_shifts("closed") == ()


@pytest.mark.parametrize("text", ["Europe/Berlin", "europe/berlin", "W. Europe Standard Time"])
def test_zones(text):
    assert parse_zone(text) == "Europe/Berlin"


@pytest.mark.parametrize(
    ("parse", "text", "words"),
    [
        (parse_duration, "-5", "negative"),
        (parse_duration, "1,500", "ambiguous.*1.500 or 1500"),
        (parse_duration, "P1M", "not a duration"),
        (parse_duration, "PT", "not a duration"),
        (parse_duration, "1:75", "not a duration"),
        (parse_duration, ".inf", "not a duration"),
        (parse_duration, "1e999", "too large"),
        (parse_duration, "9" * 5000, "too long"),
        (parse_number, "nan", "not a number"),
        (parse_share, "5", "write 5%"),
        (parse_instant, "03/04/2026", "ambiguous.*2026-04-03 or 2026-03-04"),
        (parse_instant, "2026-02-30", "not a day of the calendar"),
        (parse_instant, "9999-12-31", "outside the years"),
        (parse_instant, "2026-03-02 25:00", "not a date"),
        (parse_instant, "02.03.26", "not a date"),
        (parse_instant, "14:00", "not a date"),
        (parse_day, "2026-03-02 12:00", "not a whole day"),
        (parse_days, "mon-xyz", "days of the week"),
        (parse_shifts, "06:00-25:00", "not a shift"),
        (parse_zone, "Europe/Berln", "Did you mean 'Europe/Berlin'"),
        (parse_zone, "Europe", "not a time zone"),
        (parse_zone, "../../etc/passwd", "not a time zone"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_refusals_name_the_cause(parse, text, words):
    with pytest.raises(BadValue, match=words):
        parse(text)
