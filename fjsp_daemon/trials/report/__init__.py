"""report.html: one file that needs no network."""

from importlib.resources import files

from markupsafe import Markup

from fjsp_daemon.publish.report import assets
from fjsp_daemon.trials.report.content import page_data, policy_text, shop_texts
from fjsp_daemon.trials.results import Outcomes
from fjsp_daemon.trials.runs import VERSION, Failure
from fjsp_daemon.trials.summary import summarise
from fjsp_daemon.trials.trial import Trial
from fjsp_daemon.wording import counted

PACKAGE = "fjsp_daemon.trials.report"
SCRIPTS = ("figures", "overview", "pairs", "trade_off", "stepper", "page")


def report_html(trial: Trial, outcomes: Outcomes) -> bytes:
    runs = trial.runs
    failures = [(run, one.cause) for run in runs if isinstance(one := outcomes.get(run.number), Failure)]
    template = assets.environment(PACKAGE).get_template("report.html")
    page = template.render(
        trial=trial,
        version=VERSION,
        counted=counted,
        runs=len(runs),
        missing=len(runs) - len(outcomes),
        failures=failures,
        policies=[(policy.name, policy_text(policy)) for policy in trial.policies],
        shops=[(setting.name, shop_texts(setting)) for setting in trial.settings],
        data=assets.json_script(page_data(trial, summarise(trial, outcomes))),
        style=assets.styles("base", "gantt") + _asset("styles/report.css"),
        plotly=assets.plotly_source(),
        shared_scripts=assets.scripts(*assets.GANTT_SCRIPTS),
        scripts=Markup("\n").join(_asset(f"scripts/{name}.js") for name in SCRIPTS),
    )
    return page.encode("utf-8", "replace")


def _asset(path: str) -> Markup:
    return Markup((files(PACKAGE) / path).read_text(encoding="utf-8"))
