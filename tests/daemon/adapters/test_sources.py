import io
import json

import pytest
import xlsxwriter

from tests.support.adapters import adapter_of, converted, faults, query, rows

pytestmark = pytest.mark.usefixtures("in_process")


def table(source, sql="FROM s"):
    (result,) = query(sql, s=source).tables
    return [list(result.headings), *map(list, result.rows)]


def test_headings_that_are_repeated_empty_broken_or_like_sql():
    text = '"Order\nNo",Qty,qty,,_row,"a""); DROP TABLE s; --"\n0010,1,,3,4,\');--\n'
    assert table(text) == [
        ["Order No", "Qty", "qty_2", "column4", "_row_2", 'a"); DROP TABLE s; --'],
        ["0010", "1", "", "3", "4", "');--"],
    ]
    assert rows('SELECT "Order\nNo", qty_2 IS NULL, _row + 0 FROM s', s=text) == ["0010 true 2"]


def test_the_headings_are_found_by_the_names_that_the_queries_use():
    text = "Plant,North,Week,10\n\nPart,Op,Note,By\nx,10,,\nPart,Op,Note,By\ny,20,,\n"
    assert rows("SELECT Part, Op, _row + 0 FROM s", s=text) == ["x 10 4", "y 20 6"]
    assert table(("s.csv", text, "header_row: 1"))[0] == ["Plant", "North", "Week", "10"]


def test_a_workbook_gives_its_numbers_and_names_its_sheet():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Of", "no use"])
        sheet = book.add_worksheet("Routing")
        for at, row in enumerate([["Part", "Time", "Qty"], ["", 1.125, "1.125"], ["", "2,5", "tbd"]]):
            sheet.write_row(at, 0, row)
        sheet.merge_range("A2:A3", "x")
    source = ("plant.xlsx", file.getvalue(), "decimal: comma")
    assert rows("SELECT Part, number(Time), TRY(number(Qty)) FROM s", s=source) == ["x 1.125 1125", "x 2.5 -"]
    (fault,) = faults("SELECT number(Qty) FROM s", s=(*source, "sheet: routing"))
    assert fault.startswith("plant.xlsx, sheet 'Routing', row 3, column 'Qty': 'tbd'")


ORDERS = [
    {"id": "007", "item": {"code": "x"}, "rush": True, "steps": [{"id": 10, "on": ["A", "B"]}, {"id": 20.0}]},
    {"id": "008", "item": None, "steps": []},
]
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<m:Export xmlns:m="urn:mes" xmlns="urn:other"><Orders>
  <Order no="007"><Qty unit="kg">5</Qty><Step id="10"><id>Säge</id></Step><Step id="20"/></Order>
  <Order no="008"><Qty>6</Qty><Step id="10"/></Order>
</Orders></m:Export>""".encode("latin-1")


def test_json_records_and_lists_within_them():
    text = json.dumps({"d": {"results": ORDERS}})
    sql = "SELECT id, s.item.code, rush, steps ->> '$[0].id' FROM s"
    assert rows(sql, s=("s.json", text)) == ["007 x true 10", "008 - - -"]
    sql = 'SELECT "results.id", parent.id, id, "item.code", "on" AS machine FROM s'
    assert rows(sql, s=("s.json", text, "path: d.results.steps")) == ["007 007 10 x A|B", "007 007 20.0 x -"]
    lines = "\n".join(map(json.dumps, ORDERS))
    assert rows("SELECT id FROM s", s=("s.jsonl", lines)) == ["007", "008"]


@pytest.mark.parametrize("path", ["Export.Orders.Order", "Orders", "'//m:Order'"])
def test_xml_records_have_attributes_and_no_namespaces(path):
    sql = 'SELECT no, "@no", Qty, "Qty.unit", Qty.unit FROM s'
    assert rows(sql, s=("s.xml", XML, f"path: {path}")) == ["007 007 5 kg kg", "008 008 6 - -"]


def test_an_xml_path_may_lead_through_a_list():
    sql = 'SELECT "Order.no", "@id", id FROM s'
    assert rows(sql, s=("s.xml", XML, "path: Order.Step")) == ["007 10 Säge", "007 20 -", "008 10 -"]


def test_a_field_that_no_record_has_is_empty():
    assert rows("SELECT a FROM s", s=("s.json", '{"value": []}', "path: value")) == []
    assert rows("SELECT a FROM s", s=("s.xml", "<Orders/>", "path: Orders.Order")) == []
    result = query("SELECT id, s.dew FROM s", s=("s.json", '[{"id": 1, "due": 2}]'))
    assert result.tables[0].rows == [("1", "")]
    assert "no record has the field 'dew'" in result.warnings[0]


BOMB = '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><a><r>&c;</r></a>'


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (
            "Part,Qtty\nx,1\n",
            "s.csv: it has no column 'Qty', which 'operations' in mes.yaml reads. Did you mean 'Qtty'?",
        ),
        ("Part,Qty,Due\nx,1,2\ny,1", "s.csv, row 3: the file ends within this row"),
        (("s.csv", "Part,Qty\nx,1\n", "fill_down: [Prat]"), "no column 'Prat' to fill down"),
        (("s.json", '[{"Qty": 1},\n{"Qt'), "s.json, line 2: this is not JSON"),
        (("s.json", '{"error": {}}', "path: d.results"), "there is no 'd'. At that point it has 'error'"),
        (("s.json", "[" * 100_000), "nested more than 50 deep"),
        (("s.json", "[" * 60 + "]" * 60), "nested more than 50 deep"),
        (("s.xml", "<a>" * 60 + "</a>" * 60), "nested more than 50 deep"),
        (("s.xml", BOMB), "declares XML entities"),
        (("s.xml", "<a><r>"), "s.xml, line 1: this is not XML"),
    ],
)
def test_a_faulty_export_is_refused(source, words):
    assert words in faults("SELECT Qty FROM s", s=source)[0]


def test_xml_gives_the_same_fields_for_one_child_as_for_several():
    text = """<All>
      <Job id="A"><Tag>x</Tag><Tag>y</Tag><On><M id="1"/><M id="2"/></On><Op>10</Op></Job>
      <Job id="B"><Tag>z</Tag><On><M id="3"/></On><Op>20</Op></Job>
    </All>"""
    sql = """SELECT id, "On.M.id", json_array_length("On.M") FROM s"""
    assert rows(sql, s=("s.xml", text, "path: All.Job")) == ["A 1|2 2", "B 3 1"]
    assert rows('SELECT "Job.Tag", value FROM s', s=("s.xml", text, "path: Job.Op")) == ["x|y 10", "z 20"]
    lone = "<All><Job><Head><No>A</No></Head></Job></All>"
    assert rows('SELECT "Head.No" FROM s', s=("s.xml", lone, "path: All.Job")) == ["A"]


def test_xml_that_is_of_something_else_is_not_silently_empty():
    (warning,) = query("FROM s", s=("s.xml", "<Error><Code>500</Code></Error>", "path: All.Job")).warnings
    assert "leads nowhere: there is no 'All', so it counts as empty" in warning


def test_a_field_that_no_record_has_is_empty_in_later_tables_too():
    tables = {"open": "FROM s WHERE number(id) > 0", "jobs": "SELECT id AS job, due, number(id) FROM open"}
    result = converted(adapter_of({"s": "file: s.json"}, tables=tables), {"s.json": '[{"id": 7}]'})
    assert result.tables[0].rows == [("7", "", "7")]
    assert len(result.warnings) == 1


def test_one_page_of_several_gets_a_warning():
    (warning,) = query(
        "FROM s", s=("s.json", '{"value": [{"id": 1}], "@odata.nextLink": "s?$skip=1"}')
    ).warnings
    assert "links to a next page" in warning
