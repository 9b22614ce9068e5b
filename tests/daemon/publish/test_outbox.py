import subprocess
import sys

import pytest

from fjsp_daemon.plan import Cause
from fjsp_daemon.publish import Outbox
from fjsp_daemon.publish.report.index_entry import read_index_entry
from tests.support.plans import plan_of, small_plan

REASON = "bad.yaml, line 3: there is no machine LATE."


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_plan_is_three_files_and_an_entry_in_the_index(tmp_path):
    Outbox(tmp_path).publish_plan(small_plan(), {})
    assert names(tmp_path) == ["index.html", "main"]
    assert names(tmp_path / "main") == ["gantt.html", "plan.json", "schedule.csv"]
    assert 'href="./main/gantt.html"' in (tmp_path / "index.html").read_text()


def test_plan_json_is_not_written_until_the_others_are(tmp_path):
    (tmp_path / "main" / "schedule.csv").mkdir(parents=True)
    with pytest.raises(OSError, match=r"schedule\.csv"):
        Outbox(tmp_path).publish_plan(small_plan(), {})
    assert names(tmp_path / "main") == ["gantt.html", "schedule.csv"]


def test_a_rejection_comes_and_goes_while_the_plan_stands(tmp_path):
    outbox, plan, folder = Outbox(tmp_path), small_plan(), tmp_path / "main"
    outbox.publish_plan(plan, {})
    standing = (folder / "plan.json").stat().st_ino
    outbox.publish_rejections("main", {"bad.yaml": REASON, "other.fjs": "cut off"}, plan)
    assert (folder / "rejected" / "bad.yaml.txt").read_text() == f"{REASON}\n"
    assert REASON in (folder / "gantt.html").read_text()
    assert "2 files rejected" in (tmp_path / "index.html").read_text()
    outbox.publish_rejections("main", {"other.fjs": "cut off"}, plan)
    assert names(folder / "rejected") == ["other.fjs.txt"]
    outbox.publish_rejections("main", {}, plan)
    assert names(folder) == ["gantt.html", "plan.json", "schedule.csv"]
    assert REASON not in (folder / "gantt.html").read_text()
    assert (folder / "plan.json").stat().st_ino == standing


def test_the_index_lists_shops_from_before_a_restart_and_passes_over_strangers(tmp_path):
    Outbox(tmp_path).publish_rejections("hall #2", {"bad.yaml": REASON}, None)
    (tmp_path / "stranger").mkdir()
    (tmp_path / "stranger" / "gantt.html").write_text("<p>not ours")
    Outbox(tmp_path).publish_plan(small_plan(), {})
    index = (tmp_path / "index.html").read_text()
    assert 'href="./hall%20%232/gantt.html"' in index
    assert "No plan yet" in index
    assert "stranger" not in index


def test_awkward_names_stay_inside_the_outbox(tmp_path):
    outbox = Outbox(tmp_path)
    outbox.publish_rejections("index.html", {"ü" * 127: "long", "../up.yaml": "climbs"}, None)
    assert names(tmp_path) == ["index.html", "index.html_"]
    assert len(names(tmp_path / "index.html_" / "rejected")) == 2
    for shop in ("..", "a/b", ".state", ""):
        with pytest.raises(ValueError, match="cannot name a folder"):
            outbox.publish_rejections(shop, {}, None)


def test_a_file_name_that_is_not_utf8_does_not_stop_a_plan(tmp_path):
    Outbox(tmp_path).publish_plan(small_plan(causes=(Cause(summary="new", file="f\udcfcr.yaml"),)), {})
    assert "f?r.yaml" in (tmp_path / "main" / "plan.json").read_text()


def test_the_index_shows_what_the_report_leads_with(tmp_path):
    Outbox(tmp_path).publish_plan(small_plan(makespan=130_000, lower_bound=100_000), {})
    card = read_index_entry(tmp_path / "main" / "gantt.html")
    # Of 195 open minutes after now, the mill is busy for 100 and the lathe for 50.125.
    assert [figure.value for figure in card.figures] == ["130 min", "30.0%", "1 of 2", "77%"]
    assert card.alerts == [("bad", "1 job blocked")]
    assert "No plan has a makespan under 100 min, given" in (tmp_path / "index.html").read_text()


def test_a_shop_with_no_work_has_a_report_too(tmp_path):
    Outbox(tmp_path).publish_plan(plan_of(), {})
    assert read_index_entry(tmp_path / "main" / "gantt.html").figures[0].note == "nothing is planned"


def test_plotly_is_bundled_without_being_imported():
    program = (
        "import sys; from fjsp_daemon.publish.report.assets import plotly_bundle as bundle;"
        "print(bundle()[:20], 'plotly' in sys.modules);"
        "assert b'</script' not in bundle().lower() and b'<!--' not in bundle()"
    )
    printed = subprocess.run(
        [sys.executable, "-c", program], check=True, capture_output=True, text=True
    ).stdout
    assert "plotly.js" in printed
    assert printed.endswith("False\n")


def test_the_reason_names_the_files_of_a_burst_together(tmp_path):
    files = (Cause(summary="accepted", file=name) for name in ("a.yaml", "<b>.yaml"))
    Outbox(tmp_path).publish_plan(small_plan(causes=(Cause(summary="2 jobs added"), *files)), {})
    page = (tmp_path / "main/gantt.html").read_text()
    assert "Reason: 2 jobs added; accepted (a.yaml, &lt;b&gt;.yaml)</p>" in page


def test_the_index_follows_the_report_while_the_schedule_is_locked(tmp_path):
    (tmp_path / "main" / "schedule.csv").mkdir(parents=True)
    with pytest.raises(OSError, match=r"schedule\.csv"):
        Outbox(tmp_path).publish_plan(small_plan(revision=77), {})
    assert "Revision 77" in (tmp_path / "index.html").read_text()


def test_a_locked_notice_or_index_does_not_hold_up_the_plan(tmp_path):
    for name in ("main/rejected/bad.yaml.txt", "index.html"):
        (tmp_path / name).mkdir(parents=True)
    outbox = Outbox(tmp_path)
    with pytest.raises(OSError, match=r"bad\.yaml\.txt"):
        outbox.publish_plan(small_plan(), {"bad.yaml": REASON})
    assert (tmp_path / "main" / "plan.json").exists()
    assert not outbox.index_is_intact()


def test_outputs_are_intact_as_long_as_their_content_is(tmp_path):
    outbox, schedule = Outbox(tmp_path), tmp_path / "main" / "schedule.csv"
    outbox.publish_plan(small_plan(), {})
    content = schedule.read_bytes()
    schedule.unlink()
    schedule.write_bytes(content)
    assert outbox.is_intact("main")
    (tmp_path / "other").write_bytes(content.swapcase())
    (tmp_path / "other").replace(schedule)
    assert not outbox.is_intact("main")
