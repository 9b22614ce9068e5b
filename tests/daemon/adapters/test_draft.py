import json

import pytest

from fjsp_daemon.adapters.draft.text import draft_adapter
from fjsp_daemon.adapters.messages import Export
from tests.support.adapters import converted

pytestmark = pytest.mark.usefixtures("in_process")


def drafted(files, encoding="utf-8"):
    """The draft, and the rows that it gives as it stands."""
    exports = {name: text.encode(encoding) for name, text in files.items()}
    text = draft_adapter([Export(*each) for each in exports.items()], "cp1252")
    (table,) = converted(text, exports).tables
    return text, [dict(zip(table.headings, row, strict=True)) for row in table.rows]


def test_orders_are_joined_to_their_routings_with_a_check():
    text, rows = drafted(
        {
            "orders_2026-03-02.csv": 'Order No,Part,Qty,Due Date,Status\n007,P,"1,200",03/14/2026,REL\n'
            "Total,,,,\n",
            "routings.csv": 'Part,Op,Work Center,Pcs/Hr,Setup Hrs\nP,10,"M 1, M2",600,0.5\n',
        }
    )
    step = {"job": "007", "operation": "10", "sequence": "10", "quantity": "1200", "setup": "30"}
    step |= {"unit_duration": "0.1", "due": "2026-03-14"}
    assert rows == [step | {"machine": "M 1"}, step | {"machine": "M2"}]
    assert '{file: "orders*.csv", dates: mdy}' in text
    assert "an order has no routing" in text
    assert "'REL'" in text


def test_a_german_report_is_read_as_it_is_written():
    report = (
        "Arbeitsplan Halle 2\n\nAuftragsnummer;Vorgang;Arbeitsplatz;Dauer (Std);Termin\n"
        "A;0010;Säge;1,5;04.03.2026\n;0020;Fräse;0,25;\n"
    )
    text, rows = drafted({"plan.txt": report}, "cp1252")
    assert [(row["job"], row["machine"], row["duration"], row["due"]) for row in rows] == [
        ("A", "Säge", "90", "2026-03-04"),
        ("A", "Fräse", "15", "2026-03-04"),
    ]
    assert "header_row: 3" in text
    assert "encoding: cp1252" in text


def test_nested_records_get_their_path():
    orders = [{"工单号": "A", "steps": [{"设备": "车床", "工时": "PT5M"}, {"设备": "铣床", "工时": "PT6M"}]}]
    text, rows = drafted({"mes.json": json.dumps({"d": {"results": orders}})})
    assert "path: d.results.steps" in text
    assert [list(row.values()) for row in rows] == [["A", "车床", "PT5M"], ["A", "铣床", "PT6M"]]


def test_what_cannot_be_guessed_is_left_to_fill_in():
    text, rows = drafted({"null.csv": '"a"": x\n# y",Order,when\n1,A,03/04/2026\n'})
    assert "Fill in machine, duration" in text
    assert "Add `dates: dmy` or `dates: mdy`" in text
    assert rows == [{"job": "A", "machine": "", "duration": ""}]
