"""What the report shows. All statistics are worked out here, and the page only draws them."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

from fjsp_daemon.publish.report import assets
from fjsp_daemon.publish.report.time_text import UNIT_SIGNS, length_text
from fjsp_daemon.trials.results.outcomes import Outcomes, failed_runs
from fjsp_daemon.trials.results.summary import LABELS, LENGTHS, ShopSummary, summarise
from fjsp_daemon.trials.spec.policy import Policy
from fjsp_daemon.trials.spec.trial import VERSION, Trial, TrialShop
from fjsp_daemon.wording import counted

PACKAGE = "fjsp_daemon.trials.results.report"
SCRIPTS = ("figures", "overview", "pairs", "trade_off", "stepper", "page")

_KINDS = {
    "right-shift": "Keeps machines and order, and delays what it must",
    "spt": "Dispatches by shortest processing time",
    "edd": "Dispatches by earliest due date",
    "atc": "Dispatches by apparent tardiness cost",
    "mwkr": "Dispatches by most work remaining",
    "cold": "Searches from scratch",
    "warm": "Searches from the last plan",
}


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
        policies=[(policy.name, _policy_text(policy)) for policy in trial.policies],
        shops=[(shop.name, _shop_texts(shop)) for shop in trial.shops],
        data=assets.json_script(_page_data(trial, summarise(trial, outcomes))),
        style=assets.styles("base", "gantt") + assets.styles("report", package=PACKAGE),
        plotly=assets.plotly_source(),
        shared_scripts=assets.scripts(*assets.GANTT_SCRIPTS),
        scripts=assets.scripts(*SCRIPTS, package=PACKAGE),
    )
    return page.encode("utf-8", "replace")


def _page_data(trial: Trial, summaries: Sequence[ShopSummary]) -> dict[str, object]:
    return {
        "policies": [policy.name for policy in trial.policies],
        "baseline": trial.baseline,
        "labels": LABELS,
        "shops": [_shop_data(summary) for summary in summaries],
    }


def _shop_data(summary: ShopSummary) -> dict[str, object]:
    """Policies go in lists and not under their names, which as keys could mean something to a script."""
    sign = UNIT_SIGNS[summary.shop.timeline.timescale.unit]
    return {
        "name": summary.shop.name,
        "mainMeasure": summary.main_measure,
        "units": dict.fromkeys(LENGTHS, sign) | {"planning_seconds": "s"},
        "policies": [_policy_data(summary, policy) for policy in summary.runs],
    }


def _policy_data(summary: ShopSummary, policy: str) -> dict[str, object]:
    runs = summary.runs[policy]

    def against(baseline: str) -> dict[str, object]:
        pairs = {measure: summary.against(policy, baseline, measure) for measure in LABELS}
        return {measure: asdict(pair) for measure, pair in pairs.items() if pair}

    return {
        "name": policy,
        "replications": list(runs),
        "values": {measure: list(summary.values(policy, measure).values()) for measure in LABELS},
        "means": {measure: asdict(summary.mean(policy, measure)) for measure in LABELS},
        "against": [against(baseline) for baseline in summary.runs],
        "unfinished": sum(run.measures.operations_unfinished > 0 for run in runs.values()),
        "snapshots": runs[1].snapshots if 1 in runs else None,
    }


def _policy_text(policy: Policy) -> str:
    when = f"every {policy.every}" if policy.every else "at each event"
    parts = [f"{_KINDS[policy.type]}, {when}."]
    if policy.type == "right-shift":
        parts.append(f"First plan: {_search_text(policy)}.")
    if policy.type in ("cold", "warm"):
        stability, freeze = (value or "as in the shop" for value in (policy.stability, policy.freeze))
        parts.append(f"Search: {_search_text(policy)}; stability {stability}; freeze {freeze}.")
    if policy.tolerance != "0" and not policy.every:
        parts.append(f"Tolerance {policy.tolerance}.")
    return " ".join(parts)


def _search_text(policy: Policy) -> str:
    search = policy.search
    budgets = [counted(search.iterations, "iteration")] if search.iterations else []
    budgets += [f"{search.time_limit:g} s"] if search.time_limit else []
    return f"{search.algorithm}, {' or '.join(budgets)}"


def _shop_texts(shop: TrialShop) -> Iterator[str]:
    yield f"Horizon: {length_text(shop.timeline.timescale, shop.timeline.horizon)}"
    for source in shop.sources:
        for kind, entries in source.disturbances.model_dump(exclude_unset=True).items():
            for entry in entries:
                given = (f"{key.replace('_', ' ')} {_value_text(value)}" for key, value in entry.items())
                yield f"{kind.replace('_', ' ').capitalize()}: {', '.join(given)}"


def _value_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return " / ".join(value)
    return f"{value:g}" if isinstance(value, float) else str(value)
