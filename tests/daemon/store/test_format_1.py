"""What a release has once read or stored, every later one must read alike."""

import sqlite3
import zlib
from contextlib import closing
from datetime import date, datetime
from pathlib import Path

import pytest

from fjsp_daemon.ledger import load_files
from fjsp_daemon.shop_state import ProgressReport, ShopState
from fjsp_daemon.store.errors import StoreError
from fjsp_daemon.store.migrations import MIGRATIONS
from fjsp_daemon.store.migrations.runner import migrate
from fjsp_daemon.store.reader import STORE_FILE
from fjsp_daemon.store.stored_ledger import decode_ledger
from fjsp_daemon.store.writer import Store
from fjsp_daemon.time.timescale import Timescale
from fjsp_daemon.time.weekly_shifts import WeeklyCalendar
from fjsp_solver import Downtime, Job, Machine, Operation, Pin, Shop

FIXTURES = Path(__file__).parents[2] / "fixtures" / "format-1"
HOUR = 3600


def march(day, time="00:00"):
    return int(datetime.fromisoformat(f"2026-03-{day:02}T{time}+01:00").timestamp())


NOW = march(2, "08:30")
WEEKDAY = ((6 * HOUR, 14 * HOUR), (22 * HOUR, 26 * HOUR))
EARLY = WeeklyCalendar(
    "Europe/Berlin", (*[WEEKDAY] * 5, ((6 * HOUR, 12 * HOUR),), ()), frozenset([date(2026, 4, 3)])
)
FLANGE = (
    Operation("0010", {"NO": 1800, "1.10": 5400}, family="steel", lag=900),
    Operation("0020", {"NO": 7200, "1.10": 7200}, family="brass", interruptible=False, after=("B",)),
)
SHOP = Shop(
    (
        Job("0010", FLANGE, release=march(2), due=march(5), weight=2.5),
        Job("B", (Operation("1", {"NO": 5400}), Operation("2", {"1.10": 0}))),
    ),
    (
        Machine(
            "NO",
            calendar=EARLY,
            downtime=(Downtime(march(2, "10:00"), march(2, "13:00")),),
            family="steel",
            default_setup=1200,
            setups={("steel", "brass"): 2100, ("steel", "steel"): 90},
        ),
        Machine("1.10", downtime=(Downtime(march(9)),)),
    ),
    objective="flow_time",
    handover=3600,
    pins=(Pin("0010", "0020", machine="NO", start=march(3, "06:00")),),
)


def report(job, operation, status, **details):
    return ProgressReport(job=job, operation=operation, status=status, reported_at=NOW, **details)


STATE = ShopState(
    shop=SHOP,
    timescale=Timescale("minute", "Europe/Berlin"),
    now=NOW,
    clock="files",
    tracking="assumed",
    stability=0.05,
    freeze=2700,
    hold=900,
    progress=(
        report("B", "1", "done", machine="NO", start=march(2, "06:00"), end=march(2, "07:30")),
        report("0010", "0010", "running", machine="NO", start=march(2, "08:05"), remaining=720),
        report("B", "2", "open"),
    ),
    job_names={"0010": "Flansch Größe 50"},
    quantities={"0010": 40},
    downtime_reasons={("NO", march(2, "10:00")): "spindle"},
)


def test_a_shop_file_with_every_key():
    assert load_files([FIXTURES / "shop.yaml"]) == STATE


def stored_by_schema_1(folder, ledger):
    with closing(sqlite3.connect(folder / STORE_FILE)) as connection, connection:
        migrate(connection, MIGRATIONS[:1])
        connection.execute("INSERT INTO shops VALUES ('main', '[]', ?)", [zlib.compress(ledger)])


def test_a_stored_ledger(tmp_path):
    stored_by_schema_1(tmp_path, (FIXTURES / "ledger.bin").read_bytes())
    with closing(Store(tmp_path)) as store:
        assert decode_ledger(store.ledger("main")[0]).state() == STATE


@pytest.mark.parametrize(("old", "new"), [(b"spindle", b"spindel"), (b"{", b"[")])
def test_a_damaged_ledger_is_not_migrated(tmp_path, old, new):
    stored_by_schema_1(tmp_path, (FIXTURES / "ledger.bin").read_bytes().replace(old, new, 1))
    before = (tmp_path / STORE_FILE).read_bytes()
    with pytest.raises(StoreError, match="damaged"):
        Store(tmp_path)
    assert (tmp_path / STORE_FILE).read_bytes() == before
