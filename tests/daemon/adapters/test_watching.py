"""Adapters in the daemon. Each `once` is also a restart."""

import os
import threading

import pytest

from fjsp_daemon.adapters import sandbox
from fjsp_daemon.adapters.messages import Conversion, Writing
from fjsp_daemon.errors import InputError
from tests.support.daemon import jobs_in, one_job
from tests.support.service import Served

ADAPTER = """
sources:
  orders: {file: "orders*.csv"}
  steps: {file: routings.txt}
tables:
  operations: |
    SELECT no AS job, machine, number(qty) AS quantity, time AS unit_duration
    FROM orders JOIN steps USING (part)
"""
CHECK = "checks:\n  an order has no routing: SELECT no FROM orders ANTI JOIN steps USING (part)\n"
STEPS = "part,machine,time\nx,SAW,5\n"


def orders(*rows):
    return "no,part,qty\n" + "".join(f"{row}\n" if "," in row else f"{row},x,1\n" for row in rows)


class Shop(Served):
    def __init__(self, root, adapter=ADAPTER, **settings):
        self.adapter = root / "mes.yaml"
        self.adapter.write_text(adapter)
        super().__init__(root, adapters=[self.adapter], settle_seconds=0, **settings)

    def after(self, **files):
        """The jobs that are planned once these files have come. A name's last underscore is its dot."""
        for name, content in files.items():
            path = ".".join(name.rsplit("_", 1))
            self.drop(path, content) if content is not None else (self.inbox / path).unlink()
        self.outcome = self.once()
        return "".join(sorted(jobs_in(self.plan()))) if self.plan() else None

    @property
    def notices(self):
        return {path.stem: path.read_text() for path in (self.outbox / "main" / "rejected").glob("*.txt")}

    @property
    def report(self):
        return (self.outbox / "main" / "gantt.html").read_text(encoding="utf-8")


def runs(requests):
    return sum(isinstance(request, Conversion) for request in requests)


def test_it_waits_for_its_exports_and_keeps_those_that_leave(tmp_path, in_process):
    shop = Shop(tmp_path)
    assert shop.after(routings_txt=STEPS) is None
    assert "has routings.txt, and waits for orders*.csv" in shop.report
    assert shop.after(routings_txt=None, ORDERS1_CSV=orders("A", "B")) == "AB"
    assert "Waiting for exports" not in shop.report
    assert [path.name for path in shop.outbox.iterdir() if path.is_dir() and path.name[0] != "."] == ["main"]

    shop.drop("orders2.csv", orders("X"))
    os.utime(shop.inbox / "orders2.csv", (1, 1))
    assert shop.after(orders3_csv=orders("B", "C")) == "BC"
    assert shop.history()[-1].causes[0].file == "orders3.csv"
    revision = shop.plan()["revision"]
    assert shop.after(orders3_csv=None) == "BC"
    assert (shop.plan()["revision"], runs(in_process)) == (revision, 2)

    shop.adapter.write_text(ADAPTER.replace("no AS job", "lower(no) AS job"))
    assert shop.after() == "bc"


def test_a_fault_rejects_its_export_until_that_is_mended_or_deleted(tmp_path, in_process):
    shop = Shop(tmp_path, ADAPTER + CHECK)
    assert shop.after(orders_csv=orders("A"), routings_txt=STEPS) == "A"
    assert shop.after(orders2_csv=orders("A", "B,y,1")) == "A"
    assert shop.notices == {"orders2.csv": "orders2.csv, row 3: an order has no routing: no 'B'.\n"}
    assert (shop.after(), shop.outcome, runs(in_process)) == ("A", "rejected", 2)
    assert (shop.after(routings_txt=STEPS + "y,MILL,5\n"), shop.notices) == ("AB", {})

    assert shop.after(routings_txt="part,machine,time\ny,MILL,5\n") == "AB"
    assert shop.notices["routings.txt"].startswith("orders2.csv, row 2: an order has no routing")
    assert (shop.after(routings_txt=None), shop.notices, shop.outcome) == ("AB", {}, "done")

    assert shop.after(routings_txt=STEPS + "y,MILL,tbd\n") == "AB"
    assert shop.notices["routings.txt"].startswith("routings.txt, row 3, column 'time': job 'B'")


@pytest.mark.usefixtures("in_process")
def test_a_result_is_a_file_like_any_other(tmp_path):
    shop = Shop(tmp_path)
    plant = "{machines: [{id: SAW}], withdrawal_limit: 50%, on_error: skip}"
    floor = "progress: [{job: A, operation: 1, status: done, start: 0, end: 5, machine: SAW}]"
    files = {"floor_yaml": floor, "orders_csv": orders(*"ABC", "D,y,1"), "routings_txt": STEPS + "y,MILL,5\n"}
    assert shop.after(plant_yaml=plant, **files) == "ABC"
    assert "'MILL'" in shop.notices["routings.txt"]
    assert (shop.after(mill_yaml="machines: [{id: MILL}]"), shop.notices) == ("ABCD", {})

    assert shop.after(orders_csv=orders("A")) == "ABCD"
    assert "withdrawal_limit" in shop.notices["orders.csv"]
    assert shop.after(orders_csv=orders("A", "B,x,lots", "C", "E")) == "ABCE"
    assert shop.notices["orders.csv"].startswith("orders.csv, row 3, column 'qty': 'lots' is not a number")
    assert shop.notices["orders.csv"].endswith("The rest of the file was accepted.\n")


@pytest.mark.usefixtures("in_process")
def test_a_first_result_takes_the_place_of_what_its_exports_gave_before(tmp_path):
    shop = Shop(tmp_path, "sources: {s: {file: a.csv}}\ntables: {operations: FROM s WHERE job <> 'B'}")
    shop.settings["adapters"] = []
    assert shop.after(a_csv="job,machine,duration\nA,M,1\nB,M,1\n") == "AB"
    shop.settings["adapters"] = [shop.adapter]
    assert shop.after() == "A"
    (renamed := tmp_path / "erp.yaml").write_text(shop.adapter.read_text().replace("'B'", "'A'"))
    shop.settings["adapters"] = [renamed]
    assert shop.after() == "B"


@pytest.mark.usefixtures("in_process")
def test_outputs_come_with_the_plan_and_never_hold_it_up(tmp_path):
    outputs = """outputs:
      dates.csv: SELECT job AS "Order No", strftime("end", '%m/%d/%Y %H:%M') AS Finish, -1.5 AS n FROM jobs
      broken.csv: SELECT customer FROM schedule
    """
    shop = Shop(tmp_path, ADAPTER + outputs)
    plant = "{timezone: America/Chicago, clock: files, now: 2026-03-02 06:00}"
    assert shop.after(plant_yaml=plant, orders_csv=orders("=A"), routings_txt=STEPS) == "=A"
    written = (shop.outbox / "main" / "dates.csv").read_bytes()
    assert written == b"Order No,Finish,n\r\n'=A,03/02/2026 06:05,-1.5\r\n"
    assert "Could not make broken.csv" in shop.report
    assert shop.outcome == "failed"


def test_an_interim_plan_gets_no_outputs(tmp_path, in_process):
    shop = Shop(tmp_path, ADAPTER + "outputs:\n  crews.csv: SELECT job, later_resources FROM schedule\n")
    shop.after(orders_csv=orders("A", "B"), routings_txt=STEPS)
    assert [record.final for record in shop.history()] == [False, True]
    assert sum(isinstance(request, Writing) for request in in_process) == 1
    assert (shop.outbox / "main" / "crews.csv").read_text().startswith("job,later_resources\n")


def test_the_shop_goes_on_while_its_adapter_runs_and_a_stop_ends_the_run(tmp_path, in_process, monkeypatch):
    quick, running, cancelled = sandbox.run, threading.Event(), threading.Event()

    def run(request, limits, cancel=None):
        if isinstance(request, Conversion) and "endless" in request.queries[0].sql:
            running.set()
            cancel.wait()
            cancelled.set()
            raise sandbox.Cancelled
        return quick(request, limits, cancel)

    monkeypatch.setattr(sandbox, "run", run)
    with Shop(tmp_path) as shop:
        shop.drop("orders.csv", orders("A"))
        shop.drop("routings.txt", STEPS)
        shop.final_plan(jobs={"A"})
        shop.adapter.write_text(ADAPTER + "    -- endless\n")
        shop.reload()
        shop.wait(running.is_set)
        shop.drop("rush.yaml", one_job("R"))
        shop.final_plan(jobs={"A", "R"})
    assert cancelled.is_set()
    assert not shop.notices


def test_an_adapter_in_the_inbox_is_refused(tmp_path):
    shop = Shop(tmp_path)
    shop.settings["adapters"] = [shop.drop("mes.yaml", ADAPTER)]
    with pytest.raises(InputError, match="lies in the inbox"):
        shop.once()


@pytest.mark.usefixtures("in_process")
def test_an_export_that_left_while_it_waited_is_not_lost_to_a_fault(tmp_path):
    shop = Shop(tmp_path, ADAPTER + CHECK)
    shop.after(orders_csv=orders("A", "B,y,1"))
    assert shop.after(orders_csv=None, routings_txt=STEPS) is None
    assert shop.notices["routings.txt"].startswith("orders.csv, row 3: an order has no routing")
    assert shop.after(routings_txt=STEPS + "y,MILL,5\n") == "AB"


@pytest.mark.usefixtures("in_process")
def test_an_optional_source_is_empty_until_it_comes(tmp_path):
    adapter = ADAPTER.replace("tables:", "  held: {file: held.csv, optional: true}\ntables:")
    shop = Shop(tmp_path, adapter + "    ANTI JOIN held USING (no)\n")
    assert shop.after(orders_csv=orders("A", "B"), routings_txt=STEPS) == "AB"
    assert shop.after(held_csv="no,reason\nB,no steel\n") == "A"


@pytest.mark.usefixtures("in_process")
def test_an_output_outlasts_the_values_of_its_extra_column_and_the_last_job(tmp_path):
    adapter = """
      sources: {s: {file: s.csv, optional_columns: Customer}}
      tables: {operations: "SELECT job, 'M' AS machine, 5 AS duration, due, Customer FROM s"}
      outputs:
        dates.csv: SELECT job, Customer, year(due) AS year FROM jobs
        x.csv: SELECT machine FROM jobs
    """
    shop = Shop(tmp_path, adapter)
    dates = shop.outbox / "main" / "dates.csv"
    shop.after(s_csv="job,due\nA,2030-01-01\n")
    assert dates.read_text() == "job,Customer,year\nA,,2030\n"
    assert "Could not make x.csv" in shop.report
    shop.after(s_csv="job,due\n")
    assert dates.read_text() == "job,Customer,year\n"
