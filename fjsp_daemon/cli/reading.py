"""Reads the schedule that `solve --warm-start` and `check --schedule` name."""

from pathlib import Path

from fjsp_daemon.config import Config
from fjsp_daemon.formats.schedule_csv_reader import read_schedule
from fjsp_daemon.formats.text import read_bytes
from fjsp_daemon.shop_state import ShopState
from fjsp_solver import Schedule


def load_schedule(path: Path, state: ShopState, config: Config) -> Schedule:
    data = read_bytes(path)
    return read_schedule(
        str(path), data, state.timescale, shop=state.shop, legacy_encoding=config.legacy_encoding
    )
