"""A calendar's `dates`, and its ranges of closed days."""

from datetime import datetime
from zoneinfo import ZoneInfo

from fjsp_daemon.time.open_time import OpenTime
from fjsp_daemon.time.spans import gaps
from tests.support.shop_files import state_of

BERLIN = ZoneInfo("Europe/Berlin")


def open_times(keys, first, last):
    """Of a machine on this calendar, in 2026, with their hours."""
    state = state_of(
        f"timezone: Europe/Berlin\ncalendars: [{{id: c, {keys}}}]\nmachines: [{{id: M, calendar: c}}]"
    )
    window = [
        int(datetime.fromisoformat(f"2026-{day}").replace(tzinfo=BERLIN).timestamp()) for day in (first, last)
    ]
    time = OpenTime.of(state.shop.machines[0])
    return [
        (*(f"{datetime.fromtimestamp(tick, BERLIN):%m-%d %H}" for tick in span), (span[1] - span[0]) / 3600)
        for span in gaps([*time.off_shift(*window), *time.down(*window)], *window)
    ]


def test_a_date_beats_the_week_and_the_closed_days():
    keys = (
        "hours: {mon-fri: 08:00-16:00}, closed: [2026-03-02, {from: 2026-03-04, to: 2026-03-06}], "
        "dates: {2026-03-03: [], "
        "05.03.2026: 10:00-11:00, 2026-03-07: [09:00-12:00, 06:00-09:00], 2026-03-10: }"
    )
    assert open_times(keys, "03-02", "03-11") == [
        ("03-05 10", "03-05 11", 1),
        ("03-07 06", "03-07 12", 6),
        ("03-09 08", "03-09 16", 8),
    ]


def test_a_night_shift_belongs_to_the_day_that_it_starts_on():
    keys = "hours: {daily: 22:00-06:00}, closed: {from: 2026-03-04, to: 2026-03-05}, "
    keys += "dates: {2026-03-03: 04:00-09:00}"
    assert open_times(keys, "03-02 12:00", "03-07 12:00") == [
        ("03-02 22", "03-03 09", 11),
        ("03-06 22", "03-07 06", 8),
    ]


def test_an_extra_night_across_a_clock_change_is_an_hour_shorter_or_longer():
    keys = "hours: {mon: 08:00-16:00}, dates: {2026-03-28: 22:00-06:00, 2026-10-24: 22:00-06:00}"
    assert open_times(keys, "03-28", "03-30") == [("03-28 22", "03-29 06", 7)]
    assert open_times(keys, "10-24", "10-26") == [("10-24 22", "10-25 06", 9)]


def test_a_short_day_in_a_plant_that_never_closes():
    assert open_times("dates: {2026-12-24: 00:00-12:00}", "12-23", "12-26") == [
        ("12-23 00", "12-24 12", 36),
        ("12-25 00", "12-26 00", 24),
    ]


def test_a_roster_is_open_on_its_dates_alone():
    keys = "hours: {}, dates: {2026-03-03: 08:00-12:00, 2026-03-05: 22:00-02:00, 2026-03-09: []}"
    assert open_times(keys, "01-01", "12-31") == [("03-03 08", "03-03 12", 4), ("03-05 22", "03-06 02", 4)]
