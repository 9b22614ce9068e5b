"""What an operator sees and does on one report."""

import csv
import re
from datetime import datetime

import pytest
from playwright.sync_api import expect

from fjsp_daemon.plan import Cause, Change
from fjsp_daemon.publish import publish_plan
from tests.support.chart import axis_labels, bar_boxes, drawn, point_at, shown_range, visible_jobs
from tests.support.plans import machine, night_plan, plan_of, row, small_plan, tick

MARKUP = "<b>x</b>&amp;%{y}</script><img src=x onerror=alert(1)>"


def open_report(page, folder, plan, view="", **options):
    publish_plan(plan, folder, **options)
    page.goto((folder / "gantt.html").as_uri() + view)


def assert_bars_agree_with_csv(page, folder, read_time):
    """Measures the painted bars against the painted axis."""
    with (folder / "schedule.csv").open(encoding="utf-8-sig") as file:
        rows = [each for each in csv.DictReader(file) if each["status"] != "blocked"]
    boxes, area, (first, last) = bar_boxes(page), page.locator(".nsewdrag").bounding_box(), shown_range(page)
    machines = axis_labels(page, "y")
    assert len(boxes) == len(rows) > 0
    for each in rows:
        box = boxes[each["job"], each["operation"]]
        edges = [(read_time(each[key]) - first) / (last - first) * area["width"] for key in ("start", "end")]
        assert [box["left"] - area["x"], box["right"] - area["x"]] == pytest.approx(edges, abs=2)
        assert box["top"] < dict(machines)[each["machine"]] < box["bottom"]
    return boxes


def test_bars_agree_with_the_csv_in_plain_numbers_and_nothing_is_requested(page, tmp_path):
    open_report(page, tmp_path, small_plan())
    boxes = assert_bars_agree_with_csv(page, tmp_path, lambda text: tick(float(text)))
    assert dict(axis_labels(page, "x"))["80"] == pytest.approx(boxes["0010", "3"]["left"], abs=2)
    assert {
        "closed",
        "downtime",
        "pauses",
        "setup",
        "running",
        "frozen",
        "pinned",
        "late",
        "due",
        "now",
    } <= drawn(page)
    labels = " ".join(page.locator("#gantt .textpoint").all_text_contents())
    assert all(label in labels for label in ("✓ 0010", "▶! 0010", "❄ B", "◆ C"))
    expect(page.locator("#head")).to_contain_text("3 jobs added (orders.yaml)")
    expect(page.get_by_role("alert")).to_contain_text("1 job blocked")
    expect(page.locator(".legend li:has(.key):visible")).to_have_count(10)  # All but the old positions.
    assert page.locator(".modebar-btn").count() == 0
    assert {url.split("?")[0] for url in page.requests} == {(tmp_path / "gantt.html").as_uri()}


@pytest.mark.parametrize(
    ("instants", "hours"),
    [
        (["2026-03-02T00:00+01:00", "2026-03-02T03:00+01:00", "2026-03-02T14:00+01:00"], "00 01 02 03 04"),
        (["2026-03-29T00:00+01:00", "2026-03-29T03:00+02:00", "2026-03-29T14:00+02:00"], "00 01 03 04 05"),
        (["2026-10-25T00:00+02:00", "2026-10-25T03:00+01:00", "2026-10-25T14:00+01:00"], "00 01 02 02 03"),
    ],
    ids=["an ordinary day", "clocks go forward", "clocks go back"],
)
def test_bars_agree_with_the_csv_in_the_shops_zone(page, tmp_path, instants, hours):
    open_report(page, tmp_path, night_plan(*instants))
    boxes = assert_bars_agree_with_csv(page, tmp_path, lambda text: datetime.fromisoformat(text).timestamp())
    marks = [(text[-5:-3], place) for text, place in axis_labels(page, "x") if text.endswith(":00")]
    assert [hour for hour, _ in marks[:5]] == hours.split()
    assert dict(marks)["03"] == pytest.approx(boxes["N0", "1"]["right"], abs=2)
    point_at(page, "N0", "1")
    expect(page.get_by_role("tooltip")).to_contain_text(re.compile(r"End\w+ \d+ \w+ 03:00"))


def test_search_click_and_the_toggles(page, tmp_path):
    open_report(page, tmp_path, small_plan())
    point_at(page, "B", "2")
    expect(page.get_by_role("tooltip")).to_contain_text("B · Shaft")
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#route")).to_contain_text("Following B")
    assert visible_jobs(page) == {"B"}
    page.keyboard.press("Escape")
    assert visible_jobs(page) == {"0010", "B", "C"}

    page.get_by_role("searchbox").fill("flange")
    expect(page.locator("#chart-note")).to_have_text("3 operations found")
    assert visible_jobs(page) == {"0010"}
    page.keyboard.press("Escape")

    assert not {"previous", "chain"} & drawn(page)
    page.get_by_label("Old positions").check()
    page.get_by_label("Critical path").check()
    assert {"previous", "chain"} <= drawn(page)
    assert visible_jobs(page) == {"0010", "B"}

    page.get_by_role("button", name="By job").click()
    assert [text for text, _ in axis_labels(page, "y")] == ["0010 · Flange", "B · Shaft", "C"]
    for name, minutes in (("Shift", 480), ("Day", 1440), ("Week", 10080), ("Zoom in", 5040)):
        page.get_by_role("button", name=name, exact=True).click()
        first, last = shown_range(page)
        assert last - first == pytest.approx(tick(minutes), abs=2)


def test_dragging_moves_the_window_and_the_address_keeps_it(page, tmp_path):
    open_report(page, tmp_path, small_plan())
    before = shown_range(page)
    point_at(page, "B", "2")
    page.mouse.down()
    page.mouse.move(300, 400, steps=3)
    page.mouse.up()
    expect(page).to_have_url(re.compile("from="))
    moved = shown_range(page)
    assert moved[0] > before[0]
    page.reload()
    assert shown_range(page) == moved


def test_the_lists_and_one_machine_to_a_printed_page(page, tmp_path):
    open_report(page, tmp_path, small_plan(), "#machine=LATHE")
    expect(page.locator(".dispatch tbody tr")).to_have_text(
        [re.compile("0010.*running"), re.compile("C.*pinned")]
    )
    expect(page.locator(".dispatch")).to_contain_text("Down 100 – 115: spindle")
    page.get_by_role("link", name="All machines").click()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2

    page.get_by_role("link", name="Why late").click()
    expect(page.locator(".late-job")).to_contain_text("Waiting behind B on MILL34.875 min")
    expect(page.locator(".late-job")).to_contain_text("It could be on time if it were the only job")
    page.get_by_role("link", name="What changed").click()
    changes = ["LATHE → MILL", "added", "removed", "10 min later"]
    expect(page.locator("#changes-panel td strong")).to_have_text(changes)
    page.get_by_role("link", name="Bottleneck").click()
    expect(page.locator("#bottleneck-panel")).to_contain_text("MILL bottleneck")
    page.get_by_role("link", name="Solver").click()
    expect(page.locator("#convergence .scatterlayer .trace")).to_have_count(2)
    page.go_back()
    expect(page.locator("#bottleneck-panel")).to_be_visible()


def test_markup_in_names_shows_literally(page, tmp_path):
    plan = plan_of(
        row(MARKUP, MARKUP, "<i>M</i>", 0, 10),
        shop=MARKUP,
        jobs={MARKUP: {"name": MARKUP, "due": 0}},
        machines=[machine("<i>M</i>", down=[(10, None, MARKUP)])],
        changes=(Change(kind="removed", job=MARKUP, operation=MARKUP),),
        causes=(Cause(summary=MARKUP, file=MARKUP),),
        warnings=(MARKUP,),
        algorithm=MARKUP,
    )
    open_report(page, tmp_path, plan, rejections={MARKUP: MARKUP})
    assert [text for text, _ in axis_labels(page, "y")] == ["<i>M</i>"]
    point_at(page, MARKUP, MARKUP)
    for place in ("#gantt .textpoint", "h1", ".why", "#banner", ".tooltip", "#glance"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    for tab in ("dispatch", "late", "changes", "bottleneck", "search"):
        page.locator(f"#tabs a[href*='tab={tab}']").click()
        expect(page.locator(f"#{tab}-panel")).to_contain_text(MARKUP)
        assert page.locator("img, b").count() == 0


def test_the_first_warnings_show_and_fifty_do_not_bury_the_chart(page, tmp_path):
    warnings = tuple(f"Warning {number}. Do this." for number in range(50))
    rejections = {"a.yaml": "a.yaml, line 1: first.\na.yaml, line 2: second."}
    open_report(page, tmp_path, small_plan(warnings=warnings), rejections=rejections)
    banner = page.get_by_role("alert")
    expect(banner.locator("strong")).to_have_text(["1 file rejected", "1 job blocked", "50 warnings"])
    expect(banner.locator(".warn li:visible")).to_have_text(warnings[:3])
    expect(banner.get_by_text("line 2: second")).to_be_hidden()
    expect(page.locator("#gantt")).to_be_in_viewport(ratio=1)
    banner.get_by_text("1 file rejected").click()
    expect(banner.get_by_text("line 2: second")).to_be_visible()
    banner.get_by_text("50 warnings").click()
    expect(banner.locator(".warn li:visible")).to_have_count(50)


def test_a_blocked_job_is_not_passed_off_as_on_time(page, tmp_path):
    rows, jobs = (row("A", "1", "M", 0, 10), row("B", "1")), {job: {"due": tick(50)} for job in "AB"}
    open_report(page, tmp_path, plan_of(*rows, jobs=jobs, objective="tardiness", optimal=True))
    expect(page.locator("#head .proven")).to_have_text("No job is late, not counting 1 blocked job.")
    expect(page.locator("#glance")).to_contain_text("B✕ blocked")
    page.get_by_role("link", name="Solver").click()
    expect(page.locator("#search-panel")).to_contain_text("no job is late, not counting 1 blocked job")
    expect(page.locator("body")).not_to_contain_text(re.compile("optimal|bound"), use_inner_text=True)


def test_on_a_phone_no_part_of_a_dispatch_list_is_out_of_sight(page, tmp_path):
    page.set_viewport_size({"width": 360, "height": 740})
    open_report(page, tmp_path, small_plan(), "#machine=MILL")
    edges = "(parts) => parts.map((part) => part.getBoundingClientRect().right)"
    assert max(page.locator("td, #tabs a, .figure").evaluate_all(edges)) <= 360


def test_a_large_plan_shows_less_at_a_time(page, tmp_path):
    rows = [row(f"J{turn}", str(m), f"M{m}", turn, turn + 1) for turn in range(130) for m in range(60)]
    open_report(page, tmp_path, plan_of(*rows), "#zoom=all")
    expect(page.locator("#chart-note")).to_have_text("Zoom in to see single operations")
    assert "blocks" in drawn(page)
    page.get_by_role("button", name="Next page").click()
    assert [text for text, _ in axis_labels(page, "y")] == [f"M{m}" for m in range(50, 60)]
    assert len(bar_boxes(page)) == 1300
