"""Tables that need each other: jobs and operations, setups and machines, dates and their order."""

import subprocess
import sys
from pathlib import Path

import pytest

from fjsp_daemon.errors import InputError
from fjsp_daemon.ledger import IncomingFile, Ledger
from tests.support.daemon import jobs_in
from tests.support.service import Served
from tests.support.shop_files import drop, job_ids, ledger_of, restarted, times
from tests.support.tables import facts, shop_of, workbook

STEPS = "job,machine,unit_duration,quantity\nA,M,2,\nA,M,1,3\nB,M,1,\n"
DATED = "job,machine,duration,job_release\nA,M,5,03/04/2026 07:00\n"


def dues(ledger):
    return {job.id: job.due and job.due / 1000 for job in ledger.state().shop.jobs}


def release(ledger):
    return ledger.state().timescale.text(ledger.state().shop.jobs[0].release)[:16]


def test_a_jobs_table_completes_operations_whichever_comes_first():
    jobs = "job,quantity,due\nA,10,50\n"
    ledger = shop_of(jobs=jobs, operations=STEPS)
    assert facts(ledger) == facts(shop_of(operations=STEPS, jobs=jobs))
    assert list(times(ledger.state()).values()) == [{"M": 20}, {"M": 3}, {"M": 1}]
    ledger = drop(restarted(ledger), "jobs.csv", "job,due\nB,7\n", 3.0)
    assert dues(ledger) == {"A": None, "B": 7}
    assert dues(drop(ledger, "operations.csv", STEPS.replace("A,", "C,"), 4.0)) == {"C": None, "B": 7}


def test_the_later_file_wins_a_key_and_each_has_its_own_unit():
    routed = "{unit: hour, jobs: [{id: A, due: 9, release: 1, operations: [{machines: {M: 1}}]}]}"
    book = workbook({"jobs": [["job", "due"], ["A", 30]], "settings": [["key", "value"], ["unit", "minute"]]})
    ledger = drop(ledger_of(routed), "dates.xlsx", book, 2.0)
    assert (dues(ledger), ledger.state().shop.jobs[0].release) == ({"A": 30}, 60_000)
    assert dues(drop(ledger, "1.yaml", routed + "\n", 3.0)) == {"A": 9}


def test_a_job_without_operations_is_named():
    (warning,) = shop_of(operations=STEPS, jobs="job,due\nA,5\n0B,5\n").state().warnings
    assert "jobs.csv: jobs without operations are not planned: '0B'" in warning


def test_a_cancelled_job_stays_out_when_its_operations_are_exported_again():
    ledger = shop_of(jobs="job,cancelled\nA,yes\nB,\n", operations=STEPS)
    assert (job_ids(ledger), ledger.state().warnings) == (["B"], ())
    assert job_ids(drop(ledger, "jobs.csv", "job,cancelled\nA,no\n", 3.0)) == ["A", "B"]
    assert job_ids(shop_of(operations=STEPS, settings="key,value\ncancel,A|B\n")) == []


def test_skipped_rows_keep_their_last_good_versions_and_their_places():
    ledger = shop_of(settings="key,value\non_error,skip\n", operations=STEPS, jobs="job,due\nA,5\nB,6\n")
    ledger = drop(ledger, "jobs.csv", "job,due\nA,soon\nB,8\n", 4.0)
    ledger = restarted(drop(ledger, "operations.csv", "job,machine,duration\nA,#N/A,1\nB,M,9\n", 5.0))
    assert (dues(ledger), list(times(ledger.state()).values())) == (
        {"A": 5, "B": 8},
        [{"M": 6}, {"M": 3}, {"M": 9}],
    )
    assert "jobs.csv, row 2, column 'due'" in str(ledger.skipped("jobs.csv"))
    assert "operations.csv, row 2, column 'machine'" in str(ledger.skipped("operations.csv"))


def test_a_fault_that_a_later_file_causes_names_the_stored_cell():
    book = workbook(
        {"Routing": [["Hall 2"], [], ["Job", "Machine", "Duration"], ["A", "M", 1], ["A", "N", 1]]}
    )
    with pytest.raises(InputError) as caught:
        drop(restarted(drop(Ledger(), "plan.xlsx", book)), "machines.csv", "machine\nM\n", 2.0)
    assert (
        "machines.csv, row 1: this file does not fit plan.xlsx, sheet 'Routing', row 5, column 'Machine'"
        in str(caught.value)
    )


def test_the_most_specific_setup_wins_and_declares_no_machine():
    setups = "machine,from,to,duration\nM,a,b,1\ng,a,b,2\n,a,b|c,3\n,*,*,4\nX,a,b,5\n"
    ledger = shop_of(setups=setups, operations="job,machine,duration\nA,M|N|O,5\n")
    assert [machine.setups["a", "b"] for machine in ledger.state().shop.machines] == [1000, 3000, 3000]
    ledger = drop(ledger, "machines.csv", "machine,groups,default_setup\nM,g,\nN,g,9\nO,,\n", 3.0)
    found = [
        (each.setups["a", "b"], each.setups["a", "c"], each.default_setup)
        for each in ledger.state().shop.machines
    ]
    assert found == [(1000, 3000, 4000), (2000, 3000, 9000), (3000, 3000, 4000)]
    assert ["'X' are not used" in warning for warning in ledger.state().warnings] == [True]


@pytest.mark.parametrize(("order", "day"), [("dmy", "2026-04-03"), ("MDY", "2026-03-04")])
def test_date_order_may_be_in_another_file_before_or_after(order, day):
    settings = f"key,value\ndate order,{order}\n"
    drops = [IncomingFile("a.csv", DATED.encode(), 1.0), IncomingFile("b.csv", settings.encode(), 2.0)]
    together, rejected = Ledger().accept_all(drops)
    assert (release(restarted(together)), rejected) == (f"{day}T07:00", {})
    assert release(shop_of(settings=settings, routing=DATED.replace("2026", "26"))) == f"{day}T07:00"
    in_yaml = "jobs: [{id: A, release: 3/4/2026, operations: [{machines: {M: 1}}]}]"
    assert release(ledger_of(f"date_order: {order}", in_yaml)) == f"{day}T00:00"


def test_a_date_against_the_order_is_an_error_and_a_new_order_a_warning():
    ledger = shop_of(settings="key,value\ndate_order,mdy\n", routing=DATED)
    with pytest.raises(
        InputError, match=r"column 'job_release'.*'13/04/2026' does not fit date_order mdy"
    ) as caught:
        drop(ledger, "routing.csv", DATED.replace("03/", "13/"), 3.0)
    assert len(caught.value.faults) == 1
    changed = restarted(drop(ledger, "settings.csv", "key,value\ndate_order,dmy\n", 3.0))
    assert release(changed) == release(ledger)
    assert "routing.csv: its dates were read as mdy" in changed.state().warnings[0]


def test_progress_counts_from_the_now_of_the_settings_whichever_comes_first():
    progress, settings = "job,operation,status,start,remaining\nB,1,running,0,5\n", "key,value\nnow,7\n"
    ledger = shop_of(operations=STEPS, progress=progress, settings=settings)
    assert facts(ledger) == facts(shop_of(operations=STEPS, settings=settings, progress=progress))
    assert drop(ledger, "settings.csv", "key,value\nnow,9\n", 4.0).state().progress[0].reported_at == 7000


def test_the_inbox(tmp_path, caplog):
    site, book = Served(tmp_path), workbook({"Sheet1": [["job", "machine", "duration"], ["B", "M", 5]]})
    site.drop("routing.csv", DATED)
    site.drop("orders.xlsx", book)
    site.drop("other/canteen.csv", "day,dish\nmonday,soup\n")
    for lock in ("~$orders.xlsx", ".~lock.orders.xlsx#"):
        site.drop(lock, "someone")
    site.once()
    assert "date_order: dmy or mdy" in site.rejection("routing.csv")
    assert (caplog.text.count("canteen.csv"), "lock" in caplog.text) == (1, False)
    assert not (site.outbox / "other").exists()

    site.drop("settings.csv", "key,value\ndate_order,dmy\nclock,files\nnow,2026-03-02\n")
    site.drop("orders.xlsx", book[: len(book) // 2])
    ours = ("schedule.csv", "jobs.csv", "schedule.xlsx", "plan.json")
    for name in ours:
        site.drop(name, (site.outbox / "main" / name).read_bytes())
    site.once()
    assert jobs_in(site.plan()) == {"A", "B"}
    assert [path.name for path in site.outbox.glob("main/rejected/*")] == ["orders.xlsx.txt"]
    assert "cut off" in site.rejection("orders.xlsx")
    assert all(f"Ignored {name}" in caplog.text for name in ours)


def test_a_yaml_shop_loads_nothing_for_tables():
    program = """if True:
        import atexit, sys
        from fjsp_daemon.cli import main
        import fjsp_daemon.watch.service.loop
        atexit.register(lambda: print(*sys.modules))
        main()
    """
    shop = Path(__file__).parents[4] / "examples" / "first-shop.yaml"
    done = subprocess.run(
        [sys.executable, "-c", program, "check", shop], capture_output=True, text=True, check=True
    )
    loaded = set(done.stdout.split())
    assert "yaml" in loaded
    assert not loaded & {
        "duckdb",
        "python_calamine",
        "xlsxwriter",
        "chardet",
        "fjsp_daemon.formats.tables.shop",
    }
