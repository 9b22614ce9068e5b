import pytest

from tests.support.adapters import adapter_of, converted

pytestmark = pytest.mark.usefixtures("in_process")

EXPORTS = {
    "o.csv": "no,part,state,qty\nA,x,open,1\nB,y,open,1\nC,z,closed,1\nD,,open,1\nTotal,,,\n",
    "s.csv": "part,no,machine\nx,A,SAW\nw,Q,SAW\nw,Q,MILL\n",
}


def warnings(sql, more=""):
    text = adapter_of({"o": "file: o.csv", "s": "file: s.csv"}, tables={"operations": sql})
    return converted(text + more, EXPORTS).warnings


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT o.no AS job, machine FROM o JOIN s USING (part) WHERE state IS DISTINCT FROM 'closed'",
        "WITH j AS (SELECT o.no AS job, * FROM s, o WHERE upper(s.part) = upper(o.part)) "
        "SELECT job, machine FROM j WHERE state = 'open' AND machine = 'SAW'",
    ],
)
def test_orders_that_only_the_join_leaves_out_are_named(sql):
    assert warnings(sql) == [
        "o.csv: the plan lacks 2 rows with no match in s.csv: job 'B' (row 3, part 'y'), "
        "job 'D' (row 5, part ''). Send the matching rows."
    ]


def test_steps_of_orders_that_are_not_listed_are_no_loss():
    (warning,) = warnings(
        "SELECT s.no AS job, machine FROM s JOIN o USING (no) WHERE qty = '1' AND state = 'open'"
    )
    assert "2 rows" in warning
    assert "'Q'" not in warning


def test_a_check_that_warns_takes_the_place_of_that_warning():
    check = "SELECT no FROM o ANTI JOIN s USING (part) WHERE state = 'open'"
    check = f"checks:\n  no routing: {{warn: true, sql: {check}}}"
    found = warnings("SELECT o.no AS job, machine FROM o JOIN s USING (part) WHERE state = 'open'", check)
    assert found == ["o.csv, row 3: no routing: no 'B'.", "o.csv, row 5: no routing: no 'D'."]
