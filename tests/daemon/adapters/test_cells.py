"""number(), instant() and duration(), and the cells that a query's values become."""

import math
from datetime import UTC, date, datetime
from fractions import Fraction

import pytest

from fjsp_daemon.adapters.sql.results import float_text
from fjsp_daemon.adapters.sql.spellings import read_instant, read_number
from fjsp_daemon.errors import BadValue
from tests.support.adapters import faults, query, rows

pytestmark = pytest.mark.usefixtures("in_process")

US = ("us.csv", 'k,n,d\na,"1,200",03/04/2026\n', "dates: mdy")
DE = ("de.csv", "k;n;d\na;1,200;03/04/2026\n", "decimal: comma", "dates: dmy")


def test_spellings_of_numbers():
    point = {
        "1,200": 1200,
        "1,20,000.5": 120000.5,
        "1 200": 1200,
        ".5": 0.5,
        "12-": -12,
        "(3)": -3,
        "85%": 0.85,
    }
    comma = {
        "1,200": 1.2,
        "1.200": 1200,
        "1.234.567,5": 1234567.5,
        "1'200,5": 1200.5,
        "１２": 12,
        "1,5E+2": 150,
    }
    for decimal, cases in (("point", point), ("comma", comma)):
        assert {text: read_number(text, decimal) for text in cases} == cases
    for text, decimal in [
        ("1,5", "point"),
        ("1.5", "comma"),
        ("0,200", "point"),
        ("nan", "point"),
        ("1e999", "point"),
    ]:
        with pytest.raises(BadValue):
            read_number(text, decimal)


def test_spellings_of_instants():
    day, evening = date(2026, 3, 4), datetime(2026, 3, 4, 19)
    cases = {
        ("03/04/2026 7:00 PM", "mdy"): evening,
        ("3/4/26 7 p.m.", "mdy"): evening,
        ("3/4/2026 12:00:00 AM", "mdy"): datetime(2026, 3, 4),
        ("04-03-2026", "dmy"): day,
        ("26/03/04", "ymd"): day,
        ("04.03.26 19:00 Uhr", None): evening,
        ("2026-03-04", "dmy"): day,
        ("20260304", None): day,
        ("20260304190000", None): evening,
        ("04-MAR-26", None): day,
        ("2026年3月4日 下午7:00", None): evening,
        ("/Date(1772650800000)/", None): evening.replace(tzinfo=UTC),
        ("00000000", None): None,
        ("0001-01-01T00:00:00Z", None): None,
    }
    assert {case: read_instant(*case) for case in cases} == cases
    for case in [
        ("03/04/2026", None),
        ("03/25/2026", "dmy"),
        ("46085", None),
        ("/Date(9999999999999999)/", None),
    ]:
        with pytest.raises(BadValue):
            read_instant(*case)


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT number(us.n), instant(us.d), number(de.n), instant(de.d) FROM us JOIN de USING (k)",
        """WITH a(x, y) AS (SELECT n, d FROM us), b AS (SELECT * RENAME (n AS m) FROM de)
           SELECT number(trim(x) || ''), y.instant(), (SELECT number(max(m)) FROM b), instant(e)
           FROM a, (SELECT upper(d) AS e FROM b)""",
        """SELECT list_transform([us.n], x -> number(x))[1], instant(CASE WHEN de.d > '' THEN us.d END),
                  number(v), instant(de.d)
           FROM us, de, (UNPIVOT de ON COLUMNS(* EXCLUDE (k, d)) INTO NAME h VALUE v)""",
        """SELECT number(u), instant(us.d), number(w), instant(de.d)
           FROM us, de, unnest([us.n]) t(u), (SELECT unnest(string_split(n, '|')) AS w FROM de)""",
    ],
)
def test_each_cell_is_read_by_its_own_source(sql):
    assert rows(sql, us=US, de=DE) == ["1200 2026-03-04 1.2 2026-04-03"]


def test_cells_of_two_sources_in_one_column_are_told_apart_or_refused():
    sql = "SELECT number(n) FROM (SELECT n FROM us UNION ALL SELECT n FROM de)"
    assert rows(sql, us=US, de=("de.csv", "k;n\na;2,500\n", "decimal: comma")) == ["1200", "2.5"]
    assert "'1,200' may come from the source de or us" in faults(sql, us=US, de=DE)[0]
    assert rows(sql.replace("(n)", "(n, 'comma')"), us=US, de=DE) == ["1.2", "1.2"]


def test_a_cell_that_is_passed_on_is_read_by_its_source_too():
    source = ("de.csv", "n;d\n1.200;03/04/2026\n", "decimal: comma", "dates: dmy")
    assert rows("SELECT n AS Qty, d AS due, n AS job FROM de", de=source) == ["1200 2026-04-03 1.200"]


def test_numbers_that_are_not_text_have_a_point_in_any_source():
    source = ("s.json", '[{"a": 1.125, "b": "1.250"}]', "decimal: comma")
    assert rows("SELECT number(a), number(b), number(number(b) / 1000) FROM s", s=source) == [
        "1.125 1250 1.25"
    ]


def test_instants_keep_their_day_or_their_offset():
    source = "day,zoned,odata\n2026-03-04,2026-03-04T06:00:00Z,/Date(1772582400000)/\n,2026-03-04 09:00,\n"
    result = query(
        "SELECT instant(day), instant(day) + duration('PT6H30M'), "
        "instant(zoned) + INTERVAL 1 HOUR, instant(odata) FROM s",
        zone="Europe/Berlin",
        s=source,
    )
    assert result.tables[0].rows == [
        ("2026-03-04", "2026-03-04T06:30:00", "2026-03-04T08:00:00+01:00", "2026-03-04"),
        ("", "", "2026-03-04T10:00:00+01:00", ""),
    ]
    assert result.uses_zone


def test_values_of_any_type_become_cells():
    sql = """SELECT 1.50::DECIMAL(9, 3), 100::HUGEINT, 0.1::FLOAT, 1e-7, true, DATE '2026-03-04',
                    TIME '06:00', INTERVAL 90 MINUTE, ['a', NULL, 'b'], [1.0::DOUBLE], '["M1", 2]'::JSON,
                    '"x"'::JSON, {'a': 1}, NULL
             FROM s"""
    assert rows(sql, s="a\n1\n") == [
        '1.5 100 0.1 0.0000001 true 2026-03-04 06:00 PT5400S a|b 1 M1|2 x {"a": 1} -'
    ]


def test_no_error_of_floats_adds_a_second():
    for rate in range(1, 1500):
        assert math.ceil(Fraction(float_text(60 / rate)) * rate * 3 * 60) == 3 * 3600
        assert float_text(60 / rate * (2 * rate)) == "120"
        assert math.ceil(rate / Fraction(float_text(rate / 1501, True))) == 1501


ORDERS = "no,qty,status\nA,5,open\nB,lots,closed\nC,7,open\n"


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT no FROM o WHERE number(qty) > 0 AND upper(status) || '' LIKE '%PE%'",
        "WITH t AS MATERIALIZED (SELECT *, number(qty) AS n FROM o) "
        "SELECT no FROM t WHERE status = 'open' AND n < 9",
        "SELECT no FROM (SELECT no, sum(number(qty)) AS n FROM o GROUP BY no) "
        "JOIN (VALUES ('A'), ('C')) v(no) USING (no) WHERE n > 1",
        "SELECT no FROM o WHERE TRY(number(qty)) IS NOT NULL",
    ],
)
def test_a_bad_cell_in_a_row_that_is_left_out_is_no_fault(sql):
    assert rows(sql, o=ORDERS) == ["A", "C"]


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT no, 60 / number(qty) AS duration FROM o WHERE status = 'open'",
        "SELECT no FROM o WHERE number(qty) = 7 AND status = 'open'",
        "SELECT coalesce(number(upper(qty)), 0) FROM o WHERE status = 'open'",
        "SELECT status, sum(number(qty)) FROM o GROUP BY status HAVING max(no) = 'D'",
    ],
)
def test_a_bad_cell_that_matters_is_named_and_its_twin_is_not(sql):
    (fault,) = faults(sql, o=ORDERS + "D,lots,open\n")
    assert fault.lower().startswith("o.csv, row 5, column 'qty': 'lots' is not a number")


def test_a_cast_that_fails_names_its_cell():
    (fault,) = faults("SELECT CAST(qty AS INTEGER) FROM o", o=ORDERS)
    assert fault.startswith("o.csv, row 3, column 'qty': ")


def test_text_that_is_spelt_like_a_true_number_keeps_its_own_mark():
    records = '[{"time": 1.125, "qty": "1.125", "both": 1.125}, {"both": "1.125"}]'
    source = ("s.json", records, "decimal: comma")
    assert rows("SELECT number(time), number(coalesce(qty, '0.5')) FROM s", s=source) == [
        "1.125 1125",
        "- 0.5",
    ]
    assert "'1.125' is ambiguous" in faults('SELECT number("both") FROM s', s=source)[0]
