from fjsp_daemon.publish import publish_plan
from tests.support.browser import PATIENCE_MS
from tests.support.chart import bar_boxes
from tests.support.firefox import firefox_tab
from tests.support.plans import plan_of, row, small_plan

OPEN_EVERY_TAB = """async () => {
  const lengths = [];
  for (const tab of [1, 2, 3, 4, 5, 0]) {
    document.querySelectorAll("#tabs a")[tab].click();
    await new Promise(requestAnimationFrame);
    lengths.push(document.querySelector("main > section:not([hidden])").innerText.length);
  }
  return lengths;
}"""
AWAIT_REVISION_3 = f"""() => new Promise((resolve) => {{
  setInterval(() => document.title.endsWith("revision 3") && resolve(true), 50);
  setTimeout(() => resolve(false), {PATIENCE_MS // 2});
}})"""


def test_the_chart_is_drawn_and_keeps_up_with_no_script_error(tmp_path):
    publish_plan(small_plan(), tmp_path)
    with firefox_tab(tmp_path / "profile") as tab:
        tab.open((tmp_path / "gantt.html").as_uri())
        boxes = bar_boxes(tab)
        assert len(boxes) == 6
        assert boxes["B", "1"]["width"] > 100
        assert abs(boxes["B", "1"]["width"] / 25 - boxes["B", "2"]["width"] / 30) < 0.1
        assert all(tab.evaluate(OPEN_EVERY_TAB))

        publish_plan(plan_of(row("RUSH", "1", "MILL", 50, 60), revision=3), tmp_path)
        assert tab.evaluate(AWAIT_REVISION_3)
        assert set(bar_boxes(tab)) == {("RUSH", "1")}
        assert tab.problems == []
