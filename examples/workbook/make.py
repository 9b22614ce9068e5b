"""Writes shop.xlsx, a workbook that a planner can fill in and drop into the inbox."""

import sys
from datetime import date, datetime, time
from pathlib import Path

import xlsxwriter

GUIDE = [
    ("How to use it", "Replace the example rows, save the workbook, and copy it into the inbox."),
    ("", "Only Operations must be filled in. Empty or delete any other sheet that you do not need."),
    (
        "",
        "After a change, copy it again under the same name. Jobs that it no longer lists leave the plan.",
    ),
    (
        "",
        "If a cell is wrong, the last plan stands, and a note in the outbox's rejected folder names it.",
    ),
    ("Cells", "Dark headings must be filled in. Select a heading for a hint."),
    ("", "Times are minutes, or written like 1h30m. Several names in one cell are separated by |."),
    ("", "Add columns of your own to Operations and Jobs, like Customer. They show in the schedule."),
    (
        "Operations",
        "A row for each step. If several machines can do it, name their group, or repeat the row.",
    ),
    ("", "A step takes its Duration, plus its Unit duration for each piece of the job's Quantity."),
    ("Jobs", "Due dates, quantities and families. A bare date is due at the end of that day."),
    ("Machines", "If you list any, list all. A machine without a calendar is always open."),
    ("Resources", "Operators and tools, which machines and operations can ask for under Needs."),
    ("Shifts", "A row for each shift. A date with no times is a holiday; one with times has just those."),
    ("Setups", "The time to change from one family to another. Without a machine, it holds for all."),
    ("Downtime", "When a machine or a resource is away. Without To, until further notice."),
    ("Pins", "What you fix by hand: an operation's machine or its start."),
    ("Progress", "What has started or is done."),
    (
        "Settings",
        "The example's clock stands still. To plan from the real time, delete the rows clock and now.",
    ),
]

# A column is its heading, with a star if it is required, its kind and its hint.
JOB, STEP = ("Job*", "id", "The order's number."), ("Operation*", "id", "The step's number, like 0010.")
NEEDS = ("Needs", "text", "Resources or their groups, like DIE-7 | turners: 2.")
CALENDAR, GROUPS = ("Calendar", "id", "From Shifts."), ("Groups", "text", "Names to ask for it by.")
SHEETS = {
    "Operations": (
        [
            JOB,
            ("Operation", "id", "The step's number. Steps run in the order of the rows."),
            ("Name", "text", "Shown in the schedule."),
            ("Machine*", "id", "A machine or a group."),
            ("Duration", "number", "Minutes for the whole lot."),
            ("Unit duration", "number", "Minutes for each piece."),
            ("Setup", "number", "Saved if the machine is set up for the family."),
            ("Lag", "number", "Minutes before the next step may start."),
            NEEDS,
        ],
        [
            ("004711", "0010", "Saw", "SAW", 5, 1),
            ("004711", "0020", "Turn", "LATHE-1", 10, 4, 20),
            ("004711", "0020", "Turn", "LATHE-2", 10, 6, 15),
            ("004711", "0030", "Mill", "MILL", 15, 3, None, None, "VICE"),
            ("004712", "0010", "Saw", "SAW", 5, 0.5),
            ("004712", "0020", "Turn", "turning", 15, 2.5, None, 30),
            ("004713", "0010", "Mill", "MILL", 60, 12, None, None, "VICE"),
            ("004713", "0020", "Turn", "turning", 45),
        ],
    ),
    "Jobs": (
        [
            JOB,
            ("Name", "text", "Shown in the schedule."),
            ("Quantity", "number", "Pieces. Default: 1."),
            ("Family", "id", "What machines must be set up for."),
            ("Release", "moment", "Its earliest start."),
            ("Due", "day", "Due at the end of this day, or at the time given."),
            ("Weight", "number", "How much its lateness counts. Default: 1."),
            ("Customer", "text", "A column of your own."),
        ],
        [
            ("004711", "Flange DN50", 40, "steel", None, date(2026, 3, 2), 2, "Aquatec Pumps"),
            ("004712", "Bearing bush", 80, "brass", None, date(2026, 3, 3), None, "Nordgetriebe"),
            (
                "004713",
                "Housing",
                6,
                "steel",
                datetime(2026, 3, 2, 9),
                date(2026, 3, 4),
                None,
                "Nordgetriebe",
            ),
        ],
    ),
    "Machines": (
        [
            ("Machine*", "id", "Its id."),
            ("Name", "text", "Shown in the report."),
            GROUPS,
            CALENDAR,
            ("Capacity", "number", "Operations at once, or unlimited. Default: 1."),
            ("Efficiency", "share", "Work takes its time divided by this. Default: 100%."),
            ("Default setup", "number", "Minutes between two different families."),
            NEEDS,
        ],
        [
            ("SAW", "Band saw", None, "days"),
            ("LATHE-1", "CNC lathe", "turning", "days", None, None, 20, "turners"),
            ("LATHE-2", "Old lathe", "turning", "days", None, 0.8, 20, "turners"),
            ("MILL", "Machining centre", None, "days", None, None, 25),
        ],
    ),
    "Resources": (
        [
            ("Resource*", "id", "Its id."),
            ("Name", "text", "Shown in the report."),
            ("Kind", "id", "Operator or tool. Another operator can carry work on."),
            GROUPS,
            CALENDAR,
            ("Capacity", "number", "How many there are. Default: 1."),
        ],
        [
            ("TURNER", "Turners on shift", "operator", "turners", "days", 2),
            ("VICE", "Hydraulic vice", "tool"),
        ],
    ),
    "Shifts": (
        [
            ("Calendar*", "id", "Rows with one name add up."),
            ("Days*", "day", "Like mon-fri or mon|wed, or a date."),
            ("From", "clock", "Leave From and To empty to close the day."),
            ("To", "clock", "A night shift ends on the next day."),
        ],
        [
            ("days", "mon-thu", time(7), time(12)),
            ("days", "mon-thu", time(12, 30), time(16)),
            ("days", "fri", time(7), time(13)),
            ("days", date(2026, 4, 3)),
        ],
    ),
    "Setups": (
        [
            ("Machine", "id", "A machine or a group. Empty: all."),
            ("From*", "id", "The family before."),
            ("To*", "id", "The family after."),
            ("Duration*", "number", "Minutes."),
        ],
        [("turning", "steel", "brass", 35), ("turning", "brass", "steel", 25)],
    ),
    "Downtime": (
        [
            ("Machine", "id", "A machine or a group."),
            ("Resource", "id", "In place of a machine."),
            ("From*", "moment", "When it begins."),
            ("To", "moment", "Empty: until further notice."),
            ("Reason", "text", "Shown in the report."),
        ],
        [("MILL", None, datetime(2026, 3, 3, 7), datetime(2026, 3, 3, 9), "Service")],
    ),
    "Pins": (
        [JOB, STEP, ("Machine", "id", "It must run here."), ("Start", "moment", "It must start then.")],
        [],
    ),
    "Progress": (
        [
            JOB,
            STEP,
            ("Status*", "text", "open, setup, running, paused or done."),
            ("Machine", "id", "Where it runs or ran."),
            ("Start", "moment", "When it began."),
            ("End", "moment", "When it was done."),
            ("Quantity done", "number", "Pieces finished so far."),
            ("Remaining", "number", "Minutes still to go."),
        ],
        [],
    ),
    "Settings": (
        [("Key*", "text", "A setting of the shop."), ("Value*", "text", "Its value.")],
        [("timezone", "Europe/Berlin"), ("unit", "minute"), ("clock", "files"), ("now", "2026-03-02 07:00")],
    ),
}
# Ids are text, or a spreadsheet program would turn 0010 into 10.
FORMATS = {
    "id": ("@", 13),
    "text": ("@", 20),
    "number": ("General", 14),
    "share": ("0%", 12),
    "day": ("yyyy-mm-dd", 13),
    "moment": ("yyyy-mm-dd hh:mm", 18),
    "clock": ("hh:mm", 9),
}


def write(path):
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"title": "A shop for fjsp", "created": datetime(2026, 3, 2)})
        write_guide(book)
        for name, (columns, rows) in SHEETS.items():
            write_table(book, name, columns, rows)


def page(book, name):
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


def write_guide(book):
    sheet, bold = page(book, "Guide"), book.add_format({"bold": True})
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 16)
    sheet.set_column(1, 1, 105)
    sheet.write(0, 0, "A shop for fjsp", book.add_format({"bold": True, "font_size": 16}))
    for row, (topic, text) in enumerate(GUIDE, 2):
        sheet.set_row(row, 24 if topic else 15)
        sheet.write(row, 0, topic, bold)
        sheet.write(row, 1, text)


def write_table(book, name, columns, rows):
    sheet = page(book, name)
    sheet.freeze_panes(1, 0)
    for at, (heading, kind, hint) in enumerate(columns):
        (number_format, width), required = FORMATS[kind], heading.endswith("*")
        align = {"align": "center" if kind in ("number", "share") else "left"}
        colours = {"bg_color": "#33415C", "font_color": "#FFFFFF"} if required else {"bg_color": "#DDE3EE"}
        cells = book.add_format({"num_format": number_format, **align})
        sheet.set_column(at, at, width + 1, cells)
        sheet.write(0, at, heading.removesuffix("*"), book.add_format({"bold": True, **align, **colours}))
        sheet.data_validation(0, at, 0, at, {"validate": "any", "input_message": hint})
        for row, values in enumerate(rows, 1):
            if at < len(values) and values[at] is not None:
                sheet.write(row, at, values[at], cells)
    if name == "Progress":
        statuses = ["open", "setup", "running", "paused", "done"]
        sheet.data_validation(1, 2, 9999, 2, {"validate": "list", "source": statuses})


if __name__ == "__main__":
    write(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("shop.xlsx"))
