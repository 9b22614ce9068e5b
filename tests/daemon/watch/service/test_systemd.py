import logging
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from fjsp_daemon.config import Config, load_config
from fjsp_daemon.watch.service.logs import LineFormatter
from fjsp_daemon.watch.service.systemd import Notifier

SYSTEMD = Path(__file__).parents[4] / "systemd"
UNIT = SYSTEMD / "fjsp-daemon.service"
needs_analyze = pytest.mark.skipif(
    not shutil.which("systemd-analyze"), reason="systemd-analyze is not installed"
)


def analyze(*arguments):
    return subprocess.run(["systemd-analyze", *map(str, arguments)], capture_output=True, text=True)


@needs_analyze
def test_the_unit_verifies(tmp_path):
    # The check wants the program to exist, so the unit is pointed at this install.
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/fjsp-daemon/bin", str(Path(sys.executable).parent)))
    result = analyze("verify", unit)
    assert (result.returncode, result.stdout + result.stderr) == (0, "")


@needs_analyze
def test_the_unit_is_hardened():
    result = analyze("security", "--offline=true", "--threshold=25", UNIT)
    assert result.returncode == 0, result.stdout + result.stderr


def test_nothing_in_the_unit_stops_the_service_when_a_share_goes_or_keeps_it_from_starting():
    settings = [line.partition("=") for line in UNIT.read_text().splitlines()]
    assert not {key for key, _, _ in settings} & {"RequiresMountsFor", "Requires", "BindsTo", "Requisite"}
    assert [value[0] for key, _, value in settings if key == "ReadWritePaths"] == ["-"]


def test_the_example_config_shows_every_setting_at_its_default():
    example = SYSTEMD / "config.yaml"
    assert load_config(example) == Config()
    assert [name for name in Config.model_fields if f"{name}:" not in example.read_text()] == []


def test_a_status_cannot_smuggle_in_another_field(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # A socket's path must be short.
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind("notify")
        Notifier({"NOTIFY_SOCKET": "notify"}).send(STATUS="north\nREADY=1")
        assert listener.recv(100) == b"STATUS=north READY=1\n"


def test_a_watchdog_meant_for_another_process_is_not_ours():
    environment = {"NOTIFY_SOCKET": "unused", "WATCHDOG_USEC": "3000000"}
    assert Notifier(environment | {"WATCHDOG_PID": str(os.getpid())}).watchdog_seconds == 3
    assert Notifier(environment | {"WATCHDOG_PID": str(os.getpid() + 1)}).watchdog_seconds is None


def test_a_journal_line_has_a_priority_and_stays_one_line():
    record = logging.makeLogRecord({"levelno": logging.WARNING, "msg": "job %s", "args": ("ä\n<0>\x1b[2J",)})
    assert LineFormatter(journal=True).format(record) == r"<4>job ä\n<0>\x1b[2J"
