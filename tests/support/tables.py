"""Tables as CSV files and workbooks, for the tests that read them."""

import csv
import io
import zipfile
from dataclasses import replace

import xlsxwriter
import yaml

from fjsp_daemon.ledger import Ledger
from tests.support.shop_files import drop


def shop_of(**files):
    """The ledger of CSV files, which are named after their keywords and arrive one by one."""
    ledger = Ledger()
    for arrival, (name, text) in enumerate(files.items(), 1):
        ledger = drop(ledger, f"{name}.csv", text, float(arrival))
    return ledger


def facts(ledger):
    return replace(ledger.state(), warnings=(), urgent_warnings=())


def csv_bytes(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def workbook(sheets, edit=lambda book: None, **options):
    data = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm", **options}
    with xlsxwriter.Workbook(data, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        edit(book)
    return data.getvalue()


def with_part(data, name, change):
    """The workbook with one of its parts changed."""
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return changed.getvalue()


class _TextLoader(yaml.BaseLoader):
    """Every value stays text, but merge keys work."""

    def construct_mapping(self, node, deep=False):
        mapping = super().construct_mapping(node, deep)
        return mapping.pop("<<", {}) | mapping


def tables_of(paths):
    """The YAML files' shop as rows by table, written by the manual and without the daemon's code."""
    shop = {}
    for path in paths:
        shop |= yaml.load(path.read_text(encoding="utf-8"), _TextLoader)
    shifts = [row for calendar in shop.pop("calendars") for row in _shifts(calendar)]
    machines, jobs = shop.pop("machines"), shop.pop("jobs")
    setups = [
        {"machine": machine["id"], "from": before, "to": after, "duration": time}
        for machine in machines
        for before, row in machine.pop("setups", {}).items()
        for after, time in row.items()
    ]
    operations = [row for job in jobs for step in job.pop("operations") for row in _operation(job, step)]
    tables = {
        "operations": operations,
        "jobs": [_named("job", job) for job in jobs],
        "machines": [_named("machine", machine) for machine in machines],
        "resources": [_named("resource", resource) for resource in shop.pop("resources")],
        "shifts": shifts,
        "setups": setups,
        **{kind: shop.pop(kind) for kind in ("downtime", "pins", "progress") if kind in shop},
    }
    tables["settings"] = [{"key": key, "value": value} for key, value in shop.items()]
    return {name: _grid(rows) for name, rows in tables.items() if rows}


def _named(kind, entry):
    return {kind: entry.pop("id"), **entry.pop("extra", {}), **entry}


def _shifts(calendar):
    for days, shifts in (calendar["hours"] | calendar.get("dates", {})).items():
        for start, end in (shift.split("-") for shift in shifts):
            yield {"calendar": calendar["id"], "days": days, "from": start, "to": end}
    for days in calendar.get("closed", ()):
        yield {
            "calendar": calendar["id"],
            "days": days if isinstance(days, str) else "..".join(days.values()),
        }


def _operation(job, step):
    machines, row = step.pop("machines"), {"job": job["id"], **_named("operation", step)}
    for machine, time in machines.items() if isinstance(machines, dict) else [(machines, {})]:
        own = {"machine": machine, **({"duration": time} if isinstance(time, str) else time)}
        by = [{"by": name, "duration": time} for name, time in own.pop("by", {}).items()]
        yield from (row | own | each for each in by or [{}])


def _grid(rows):
    headings = list(dict.fromkeys(key for row in rows for key in row))
    return [headings, *([_cell(row.get(key, "")) for key in headings] for row in rows)]


def _cell(value):
    if isinstance(value, dict):
        return " | ".join(f"{name}: {count}" for name, count in value.items())
    return ("|".join(map(_cell, value)) or "none") if isinstance(value, list) else value
