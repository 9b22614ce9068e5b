"""A schedule named on the command line: a CSV file, or one of our plan.json files."""

from dataclasses import replace
from pathlib import Path

from fjsp_daemon.errors import refusal
from fjsp_daemon.formats.encoding import read_bytes
from fjsp_daemon.formats.schedule_csv.reader import read_schedule
from fjsp_daemon.formats.schedule_json import read_plan_rows
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Schedule


def load_schedule(path: Path, state: ShopState, now: int | None, legacy_encoding: str) -> Schedule:
    name, data = str(path), read_bytes(path)
    if path.suffix.lower() == ".json" and b"{" in data[:16]:
        return read_plan_rows(name, data, state.timescale, legacy_encoding)
    if data.startswith(b"PK\x03\x04"):
        raise refusal(name, None, "a schedule is not read from a workbook", "Give schedule.csv or plan.json.")
    shop = replace(state.shop, now=(state.now or 0) if now is None else now)
    return read_schedule(name, data, state.timescale, shop=shop, legacy_encoding=legacy_encoding)
