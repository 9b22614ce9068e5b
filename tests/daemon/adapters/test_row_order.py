import pytest

from tests.support.adapters import adapter_of, converted, query, rows

pytestmark = pytest.mark.usefixtures("in_process")

ORDERS = "no,part\nB,y\nA,x\nC,y\n"
STEPS = "part,op,machines\nx,saw,S\ny,turn,L2 L1\nx,drill,D\ny,mill,M\ny,mill,M\n"
JOINED = ["B turn", "B mill", "B mill", "A saw", "A drill", "C turn", "C mill", "C mill"]
ONCE = list(dict.fromkeys(JOINED))


@pytest.mark.parametrize(
    ("sql", "wanted"),
    [
        ("SELECT no, op FROM o JOIN s USING (part)", JOINED),
        ("SELECT * EXCLUDE (part, machines) FROM o NATURAL JOIN s", JOINED),
        ("SELECT no, op FROM o, (SELECT * FROM s) t WHERE o.part = t.part", JOINED),
        (
            "WITH t(p, name) AS (SELECT part, op FROM s) "
            "SELECT o.no, t.* EXCLUDE (p) FROM o LEFT JOIN t ON p = part WHERE (p, name) IN (FROM t)",
            JOINED,
        ),
        ("SELECT DISTINCT no, op FROM o JOIN s USING (part)", ONCE),
        ("SELECT no, op FROM o JOIN (SELECT DISTINCT * FROM s) USING (part)", ONCE),
        ("SELECT no, max(op) FROM o JOIN s USING (part) GROUP BY no, op", ONCE),
        ("SELECT no, op FROM o JOIN s USING (part) UNION SELECT 'A', 'saw'", ONCE),
        (
            "SELECT op FROM s WHERE part = 'y' UNION ALL BY NAME SELECT no AS op FROM o LIMIT 4",
            "turn,mill,mill,B",
        ),
        ("SELECT no, op FROM o JOIN s USING (part) ORDER BY no LIMIT 4", "A saw,A drill,B turn,B mill"),
        ("SELECT no, op FROM o JOIN (FROM s ORDER BY op) USING (part) WHERE no = 'A'", "A drill,A saw"),
        ("SELECT no, row_number() OVER (), op FROM o JOIN s USING (part) LIMIT 2", "B 1 turn,B 2 mill"),
        (
            "SELECT no, list(op) FROM o JOIN s USING (part) GROUP BY ALL LIMIT 2",
            "B turn|mill|mill,A saw|drill",
        ),
        ("SELECT m FROM s, unnest(string_split(machines, ' ')) AS t(m) LIMIT 4", "S,L2,L1,D"),
        (
            "SELECT m FROM o JOIN (SELECT part, unnest(string_split(machines, ' ')) AS m FROM s) "
            "USING (part) WHERE no = 'B'",
            "L2,L1,M,M",
        ),
        ("SELECT k, v FROM (UNPIVOT o ON COLUMNS(*) INTO NAME k VALUE v) LIMIT 3", "no B,part y,no A"),
        ("SELECT #1, #4 FROM o JOIN s ON o.part = s.part", JOINED),
        ("SELECT no, concat(*COLUMNS('^op|tag')) FROM o JOIN s USING (part)", JOINED),
        ("SELECT DISTINCT COLUMNS('no|op') FROM o JOIN s USING (part)", ONCE),
        ("SELECT json_keys(to_json(o)) FROM o LIMIT 1", "no|part"),
        (
            "SELECT no, m FROM o JOIN s USING (part), unnest(string_split(machines, ' ')) m LIMIT 3",
            "B L2,B L1,B M",
        ),
        ("SELECT no, v FROM o, (VALUES (2), (1)) t(v) LIMIT 3", "B 2,B 1,A 2"),
        (
            "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2) "
            "SELECT no, i FROM o, n LIMIT 3",
            "B 1,B 2,A 1",
        ),
    ],
)
def test_rows_follow_those_of_the_sources(sql, wanted):
    assert rows(sql, o=ORDERS, s=STEPS) == (wanted.split(",") if isinstance(wanted, str) else wanted)


@pytest.mark.parametrize(
    ("sql", "wanted"),
    [
        ("SELECT COLUMNS('.*') FROM o", ["B y", "A x", "C y"]),
        ("SELECT no FROM o EXCEPT SELECT 'A'", ["B", "C"]),
        ("SELECT DISTINCT COLUMNS('part') FROM o", ["x", "y"]),
        ("SELECT * FROM (PIVOT o ON part IN ('x') USING count(*))", ["A 1", "B 0", "C 0"]),
        (
            "WITH t AS (FROM o WHERE no <> '(ü)') PIVOT t ON part USING count(*) -- c",
            ["A 1 0", "B 0 1", "C 0 1"],
        ),
        ("SELECT number(length(no)) FROM o GROUP BY number(length(no))", ["1"]),
        ("SELECT round(geomean(2), 3) FROM o", ["2"]),
    ],
)
def test_what_cannot_be_followed_keeps_its_result(sql, wanted):
    assert sorted(rows(sql, o=ORDERS)) == sorted(wanted)


def test_a_table_reads_earlier_ones_and_a_shared_name_means_the_source():
    tables = {
        "jobs": "SELECT no AS job FROM jobs WHERE no <> 'A'",
        "open": "SELECT j.* FROM jobs j JOIN tables.jobs ON job = no ORDER BY no DESC",
        "operations": "SELECT no, op, open._row AS line FROM open JOIN s USING (part) WHERE op = 'turn'",
    }
    text = adapter_of({"jobs": "file: o.csv", "s": "file: s.csv"}, tables=tables)
    jobs, operations = converted(text, {"o.csv": ORDERS, "s.csv": STEPS}).tables
    assert jobs.rows == [("B",), ("C",)]
    assert operations.rows == [("C", "turn", "4"), ("B", "turn", "2")]


def test_a_warning_says_when_the_order_of_operations_is_lost():
    sql = "SELECT part AS job, op AS operation FROM s EXCEPT SELECT 'x', 'drill'"
    (warning,) = query(sql, s=STEPS).warnings
    assert "its rows do not keep the exports' order, as in job 'y'" in warning
    assert not query(f"{sql} ORDER BY operation", s=STEPS).warnings
