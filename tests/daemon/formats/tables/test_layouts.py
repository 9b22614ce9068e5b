"""Finding the table in a file, and the rows in the table."""

import pytest

from fjsp_daemon.errors import InputError, Unrecognised
from fjsp_daemon.formats import parse_file
from fjsp_daemon.ledger import Ledger
from tests.support.shop_files import drop, job_ids, rejection, state_of, times
from tests.support.tables import shop_of

PLAIN = "job,operation,machine,duration\n007,0010,Säge,1.5\n007,0020,M,20\n"
TIMES = {("007", "0010"): {"Säge": 1.5}, ("007", "0020"): {"M": 20}}
HEAD, FIRST, SECOND = PLAIN.splitlines(keepends=True)


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.rstrip(),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", " , "),
        PLAIN.replace("\n", ",\n"),
        "sep=^\n" + PLAIN.replace(",", "^"),
        PLAIN.replace("1.5", '"1,5"').replace("007", '="007"'),
        f"Routings; hall 2; by job\nMachine:,all\n\n{PLAIN}",
        "\n" * 300 + PLAIN,
        f"{PLAIN}\nTotal,,,21.5\n",
        f"{PLAIN},,,21.5\n\nPrinted on 2 March\nPage 1",
        f"{HEAD}{FIRST}007 Total,,,1.5\n{SECOND}",
        f"Report\n{HEAD}---,---,---,---\n{FIRST}\nReport\n{HEAD.upper()}{SECOND}",
        HEAD + FIRST + SECOND + FIRST,
        f'Job ID,OPERATION *,"Ma-\nchine",Duration (min)\n{FIRST}{SECOND}',
        ",job,operation,machine,duration\n0,007,0010,Säge,1.5\n1,007,0020,M,20\n",
    ],
)
def test_the_same_table_however_it_is_laid_out(data):
    state = state_of(data, suffix="csv")
    assert (times(state), state.warnings, state.job_extra) == (TIMES, (), {})


@pytest.mark.parametrize(
    ("headings", "row", "key"),
    [
        ("job,machine,Unit-Duration,status", "A,M,5,x", "jobs"),
        ("job,due,customer", "A,5,x", "job_rows"),
        ("machine,capacity,serial", "M,2,x", "machines"),
        ("resource,groups", "R,g", "resources"),
        ("machine,from,to,duration", "M,a,b,5", "setups"),
        ("calendar,days,from,to", "c,mon,6,14", "calendars"),
        ("machine,from,to", "M,1,2", "downtime"),
        ("resource,from,to,reason", "R,1,2,x", "downtime"),
        ("job,operation,machine", "A,1,M", "pins"),
        ("job,operation,machine,start", "A,1,M,4", "pins"),
        ("job,operation,status,machine,start", "A,1,Done,M,4", "progress"),
        ("key,value", "Unit,Hours", "unit"),
    ],
)
def test_a_table_is_known_by_its_headings(headings, row, key):
    assert getattr(parse_file("export.csv", f"{headings}\n{row}\n".encode()).content, key)


def test_a_name_settles_what_headings_leave_open_but_does_not_overrule_them():
    assert parse_file("2-Machines (1).csv", b"id,serial\nM,7\n").content.machines[0].id == "M"
    assert job_ids(shop_of(jobs=PLAIN)) == ["007"]
    assert parse_file("downtime.csv", b"machine,from,to,duration\nM,1,3,2\n").content.downtime
    assert parse_file("a.csv", b"machine,from,to,duration\nM,2026-03-02,2026-03-03,2\n").content.downtime
    with pytest.raises(InputError, match="no column 'duration'"):
        parse_file("setups.csv", b"machine,from,to,length\nM,1,3,2\n")


def test_an_entry_is_not_taken_for_a_total():
    machines = "machine,calendar\nTotal station,\nM,\n\nTotal,\n"
    ledger = shop_of(machines=machines, routing="job,machine,duration\nTotal,M,5\n")
    assert (job_ids(ledger), len(ledger.state().shop.machines)) == (["Total"], 2)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("canteen.csv", "day,dish\nmonday,soup\n"),
        ("canteen.csv", 'day,dish\nmonday,"soup\n'),
        ("staff.csv", "name,job,room\nAnn,turner,4\n"),
        ("assets.csv", "machine,name,serial\nM,Mill,4\n"),
        ("operation.csv", "name,item,duration\nSaw,Leg,5\n"),
        ("colours.csv", "key,value\nsky,blue\n"),
        ("other.csv", "job,operation,machine,start,end\nA,1,M,0,5\n"),
        ("schedule.csv", "job,operation,machine,setup_start,start,end,status\nA,1,M,,0,5,done\n"),
        ("jobs.csv", "job,start,end,due,lateness,status,name\nA,0,5,9,0,planned,\n"),
        ("notes.xlsx", "not a workbook"),
        ("list.json", "[1, 2]"),
        ("package.json", '{"name": "x", "version": 1, "format": "esm"}'),
        ("ci.json", '{"name": "x", "on": "push", "jobs": [{"run": "make"}]}'),
        ("half.json", '{"weather": ['),
    ],
)
def test_something_else_is_not_taken_for_a_shop(name, text):
    with pytest.raises(Unrecognised, match=name):
        parse_file(name, text.encode())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "job,operation,machin,duration\nA,1,M,5\n",
            "row 1, column 'machin': the table of operations has no column",
        ),
        ("job,operation,machine,hours\nA,1,M,5\n", "row 2: job 'A', operation '1': no time is given"),
        (HEAD + "A,1,M,1,5\n", "row 2, column E: '5' stands beyond the last heading"),
        (HEAD + 'A,1,"M,5\nA,2,M,5\n', "row 2: a quote is never closed"),
        (HEAD + FIRST + "007,0020,M", "row 3: the file ends within this row"),
        (HEAD + FIRST + "00", "row 3: the file ends within this row"),
        (HEAD + FIRST + ",0020,M,5\n", "row 3, column 'job': the cell is empty"),
        ("job,machine,duration,Duration\nA,M,1,2\n", "column 'Duration': two columns have this heading"),
        ('Title\njob,machine,duration,note\nA,M,1,"x\ny"\nA,M,z,\n', "row 4, column 'duration'"),
    ],
)
def test_a_broken_layout_is_named(text, words):
    error = rejection(text, suffix="csv")
    assert words in str(error) and not isinstance(error, Unrecognised)


def test_no_cut_within_a_row_loses_a_job():
    text = HEAD + "".join(f"{job},10,M,25\n" for job in "ABC")
    ledger = shop_of(routing=text)
    for length in (at for at in range(1, len(text) - 3) if text[at - 1] != "\n"):
        with pytest.raises(InputError) as caught:
            drop(ledger, "routing.csv", text[:length], 2.0)
        assert not isinstance(caught.value, Unrecognised)


def test_a_writer_that_never_ends_its_last_line_can_still_withdraw_a_job():
    ledger = shop_of(routing=HEAD + "A,1,M,5\nB,1,M,5")
    assert job_ids(drop(ledger, "routing.csv", HEAD + "B,1,M,5", 2.0)) == ["B"]


def test_json_is_a_shop_file_whose_faults_have_lines():
    text = '{"source": "MES",\n"jobs": [{"id": "\\ud83d\\ude00\\/7",\n'
    text += '\t"operations": [{"machines": {"M": %s}}]}]}'
    assert job_ids(drop(Ledger(), "A.JSON", text % "5e0")) == ["😀/7"]
    assert "1.json, line 3" in str(rejection(text % '"soon"', suffix="json"))
    assert "line 3: this is not JSON" in str(rejection((text % 5)[:-4], suffix="json"))


@pytest.mark.parametrize(
    ("names", "encoding", "named"),
    [
        ("车床 铣床 钻床", "gbk", True),
        ("Токарный Пила", "cp1251", True),
        ("Säge Fräse Prüfung", "cp1252", False),
    ],
)
def test_the_warning_names_a_likelier_encoding(names, encoding, named):
    text = HEAD + "".join(f"A,{at},{name},5\n" for at, name in enumerate(names.split()))
    (warning,) = state_of(text.encode(encoding), suffix="csv").warnings
    assert "read as cp1252" in warning
    assert (f"looks more like {encoding}" in warning) if named else "looks more like" not in warning
