"""report.html: one file that needs no network."""

from fjsp_daemon.publish.report import assets
from fjsp_daemon.trials.results.outcomes import Outcomes, failed_runs
from fjsp_daemon.trials.results.report.content import page_data, policy_text, shop_texts
from fjsp_daemon.trials.results.summary import summarise
from fjsp_daemon.trials.spec.trial import VERSION, Trial
from fjsp_daemon.wording import counted

PACKAGE = "fjsp_daemon.trials.results.report"
SCRIPTS = ("figures", "overview", "pairs", "trade_off", "stepper", "page")


def report_html(trial: Trial, outcomes: Outcomes) -> bytes:
    runs = trial.runs
    template = assets.environment(PACKAGE).get_template("report.html")
    page = template.render(
        trial=trial,
        version=VERSION,
        counted=counted,
        runs=len(runs),
        missing=len(runs) - len(outcomes),
        failures=failed_runs(trial, outcomes),
        policies=[(policy.name, policy_text(policy)) for policy in trial.policies],
        shops=[(shop.name, shop_texts(shop)) for shop in trial.shops],
        data=assets.json_script(page_data(trial, summarise(trial, outcomes))),
        style=assets.styles("base", "gantt") + assets.styles("report", package=PACKAGE),
        plotly=assets.plotly_source(),
        shared_scripts=assets.scripts(*assets.GANTT_SCRIPTS),
        scripts=assets.scripts(*SCRIPTS, package=PACKAGE),
    )
    return page.encode("utf-8", "replace")
