"""What the report shows of promises and of reported times."""

from playwright.sync_api import expect

from fjsp_daemon.plan import Experience, ReportedTimes
from tests.daemon.publish.test_report_in_browser import MARKUP, open_report
from tests.support.plans import plan_of, row, small_plan, tick


def test_the_orders_at_risk_are_listed_with_the_likeliest_to_be_late_first(page, tmp_path):
    promises = {
        "safe": (40, 0.95, 15),
        "doubtful": (24, 0.7, 28),
        MARKUP: (31, 0.4, 45),
        "late": (35, 0.1, 60),
    }
    times = [ReportedTimes(machine="M", count=30, mean=1.25, variance=0.01)]
    times += [ReportedTimes(machine="N", count=12, mean=1.2, variance=0.3)]
    plan = plan_of(
        *(row(name, "1", "M", 10 * at, 10 * at + 10) for at, name in enumerate(promises)),
        jobs={
            name: {"due": tick(due), "on_time_chance": chance, "safe_end": tick(safe)}
            for name, (due, chance, safe) in promises.items()
        },
        objective="tardiness",
        experience=Experience(since=0, times=tuple(times)),
    )
    open_report(page, tmp_path, plan)
    expect(page.locator("#head")).to_contain_text("2 at risk")
    page.get_by_role("link", name="2 at risk").click()
    risks, machines = (page.locator("#risk-panel table").nth(at).locator("tbody tr") for at in range(2))
    expect(risks.locator("td:nth-child(1)")).to_have_text([MARKUP, "doubtful"])
    expect(risks.locator("td:nth-child(3)")).to_have_text(["40%", "70%"])
    expect(machines.locator("td")).to_have_text(["M", "25% longer", "±10%", "30"])


def test_a_plan_without_promises_has_no_such_tab(page, tmp_path):
    open_report(page, tmp_path, small_plan(), "#tab=risk")
    expect(page.locator("#chart-panel")).to_be_visible()
    expect(page.locator("#tabs")).not_to_contain_text("At risk")
