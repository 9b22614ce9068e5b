"""One shop is the same as YAML, as CSV files, as a workbook and as the output of `fjsp convert`."""

import random
import runpy
import sys
from pathlib import Path

import pytest
import yaml

from fjsp_daemon.cli import main
from fjsp_daemon.formats.tables.sheets import read_sheets
from fjsp_daemon.ledger import IncomingFile, Ledger
from fjsp_daemon.ledger.loading import load_ledger
from fjsp_daemon.ledger.one_file import as_one_file
from tests.support.service import Served
from tests.support.shop_files import drop, ledger_of, restarted
from tests.support.tables import csv_bytes, facts, shop_of, tables_of, workbook

ROOT = Path(__file__).parents[4]
MACHINE_SHOP = sorted(ROOT.glob("examples/machine-shop/*.yaml"))
ALL_RULES = [ROOT / "tests/fixtures/all-rules.yaml"]
EXAMPLE = ROOT / "examples/workbook/shop.xlsx"


def converted(ledger):
    text, warnings = as_one_file(ledger)
    assert warnings == []
    return text


def test_the_example_shop_gives_one_plan_in_every_form(tmp_path, monkeypatch, capsys):
    site, tables = Served(tmp_path), tables_of(MACHINE_SHOP)
    for path in MACHINE_SHOP:
        site.drop(f"yaml/{path.name}", path.read_bytes())
    files = [site.drop(f"csv/{name}.CSV", csv_bytes(rows)) for name, rows in tables.items()]
    site.drop("xlsx/shop.XLSX", workbook(tables, strings_to_numbers=False))
    monkeypatch.setattr(sys, "argv", ["fjsp", "convert", *map(str, files)])
    with pytest.raises(SystemExit, match="0"):
        main()
    printed = capsys.readouterr()
    assert printed.err == ""
    site.drop("converted/shop.yaml", printed.out)
    site.once()
    first, *others = (site.outbox / shop / "schedule.csv" for shop in ("yaml", "csv", "xlsx", "converted"))
    assert first.read_bytes().count(b"\n") > 100
    assert [path.read_bytes() for path in others] == [first.read_bytes()] * 3


def test_every_rule_has_a_spelling_in_cells():
    tables, expected = tables_of(ALL_RULES), facts(load_ledger(ALL_RULES)[0])
    ledger = restarted(drop(Ledger(), "shop.xlsx", workbook(tables)))
    assert (facts(ledger), ledger.state().warnings) == (expected, ())
    assert facts(ledger_of(converted(ledger))) == expected


@pytest.mark.parametrize("seed", range(4))
def test_files_add_up_in_any_order_and_when_one_is_exported_again(seed):
    files = [(f"{name}.csv", csv_bytes(rows)) for name, rows in tables_of(MACHINE_SHOP).items()]
    random.Random(seed).shuffle(files)
    files += [(name, data + b"\r\n") for name, data in files[:3]]
    ledger, waiting = Ledger(), []
    for arrival, (name, data) in enumerate(files):
        drops = [*waiting, IncomingFile(name, data, float(arrival))]
        ledger, rejected = ledger.accept_all(drops)
        assert all(error.retryable for error in rejected.values()), rejected
        waiting = [each._replace(retry=True) for each in drops if each.name in rejected]
    assert (waiting, ledger.state().warnings) == ([], ())
    assert facts(restarted(ledger)) == facts(load_ledger(MACHINE_SHOP)[0])


def test_convert_keeps_text_as_text_for_any_yaml_reader():
    names = [
        "0010",
        "no",
        "1e3",
        "0080",
        "null",
        "~",
        "1:30",
        "a: b",
        "#7",
        "2026-03-02",
        "Säge",
        "*x",
        "1_0",
    ]
    ledger = shop_of(
        routing=csv_bytes([["job", "machine", "duration", "Note"], *([n, n, 5, n] for n in names)])
    )
    jobs = yaml.safe_load(converted(ledger))["jobs"]
    assert [(job["id"], job["extra"]["Note"], *job["operations"][0]["machines"]) for job in jobs] == [
        (name, name, name) for name in names
    ]


def test_convert_writes_out_what_each_file_meant():
    ledger = ledger_of(
        """
        unit: hour
        timezone: America/Chicago
        now: 2026-03-02 01:00
        jobs:
          - {id: A, due: 2026-03-04, operations: [{machines: {M: 2.5}}]}
          - {id: B, operations: [{machines: {M: 1}, after: [C]}]}
          - {id: C, operations: [{machines: {M: 1}}]}
        progress: [{job: A, operation: 1, status: running, machine: M, start: 2026-03-02 00:30, remaining: 2}]
        """,
        "{unit: minute, timezone: Europe/Berlin, clock: files, now: 2026-03-02 08:30, cancel: [C]}",
    )
    shop = yaml.safe_load(converted(ledger_of(converted(ledger))))
    assert [job["id"] for job in shop["jobs"]] == ["A", "B"]
    assert shop["jobs"][0]["due"] == "2026-03-05 07:00:00+01:00"
    assert shop["jobs"][0]["operations"] == [{"machines": {"M": "2.5h"}}]
    assert shop["progress"][0]["remaining"] == "5400s"


def test_convert_says_what_one_file_cannot():
    ledger = ledger_of(
        '{timezone: Asia/Tokyo, calendars: [{id: c, hours: {mon: ["06:00-14:00"]}}]}',
        "{timezone: Europe/Berlin, machines: [{id: M, calendar: c}]}",
    )
    assert "differs from the files in: machines" in as_one_file(ledger)[1][0]


def test_the_example_workbook_is_a_shop_and_is_what_its_script_writes(tmp_path):
    state = load_ledger([EXAMPLE])[1]
    assert ([job.id for job in state.shop.jobs], state.warnings) == (["004711", "004712", "004713"], ())
    runpy.run_path(str(EXAMPLE.with_name("make.py")))["write"](tmp_path / "new.xlsx")
    new, shipped = (read_sheets("a.xlsx", path.read_bytes()) for path in (tmp_path / "new.xlsx", EXAMPLE))
    assert new == shipped
