"""A trial's results, shop by shop."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from fjsp_daemon.trials.results.outcomes import Outcomes, Success
from fjsp_daemon.trials.results.statistics import Comparison, Estimate, compare, estimate
from fjsp_daemon.trials.spec.trial import Trial, TrialShop

LABELS = {
    "weighted_tardiness": "Weighted tardiness",
    "makespan": "Makespan",
    "flow_time": "Flow time",
    "late_jobs": "Late jobs",
    "operations_moved": "Operations moved",
    "operations_shifted": "Operations shifted",
    "start_shift": "Start shift",
    "start_deviation": "Start deviation",
    "replans": "Replans",
    "planning_seconds": "Planning time",
}
LENGTHS = ("weighted_tardiness", "makespan", "flow_time", "start_shift", "start_deviation")


@dataclass(frozen=True, slots=True)
class ShopSummary:
    shop: TrialShop
    runs: Mapping[str, Mapping[int, Success]]
    """By policy and replication. A policy without a successful run is left out."""

    @property
    def main_measure(self) -> str:
        """The measure that the plans were made for. An arrival can bring a shop its first due date."""
        objectives = {run.objective for runs in self.runs.values() for run in runs.values()}
        return "weighted_tardiness" if "tardiness" in objectives else min(objectives)

    def values(self, policy: str, measure: str) -> dict[int, float]:
        return {number: getattr(run.measures, measure) for number, run in self.runs.get(policy, {}).items()}

    def mean(self, policy: str, measure: str) -> Estimate:
        return estimate(list(self.values(policy, measure).values()))

    def against(self, policy: str, baseline: str, measure: str) -> Comparison | None:
        return compare(self.values(policy, measure), self.values(baseline, measure))


def summarise(trial: Trial, outcomes: Outcomes) -> list[ShopSummary]:
    """Shops count time differently and are never pooled."""
    found: dict[str, dict[str, dict[int, Success]]] = defaultdict(lambda: defaultdict(dict))
    for run in trial.runs:
        if isinstance(outcome := outcomes.get(run.number), Success):
            found[run.shop.name][run.policy.name][run.replication] = outcome
    return [
        ShopSummary(shop, {one.name: runs[one.name] for one in trial.policies if one.name in runs})
        for shop in trial.shops
        if (runs := found.get(shop.name))
    ]


def number_text(value: float, sign: str = "") -> str:
    """Three digits are more than any trial can support, but whole numbers are never cut."""
    decimals = 0 if abs(value) >= 100 or value == 0 else 1 if abs(value) >= 1 else 2
    return f"{value:{sign if value else ''},.{decimals}f}"


def summary_table(summary: ShopSummary, baseline: str) -> list[list[str]]:
    """The main figures, with a row of headings."""
    main_measure, others = summary.main_measure, ("operations_moved", "start_shift", "replans")
    rows = [
        ["Policy", LABELS[main_measure], f"Against {baseline} (95% CI)", *(LABELS[name] for name in others)]
    ]
    for policy in summary.runs:
        paired = None if policy == baseline else summary.against(policy, baseline, main_measure)
        quality, *rest = (number_text(summary.mean(policy, name).mean) for name in (main_measure, *others))
        rows.append([policy, quality, _interval_text(paired.difference) if paired else "", *rest])
    return rows


def _interval_text(value: Estimate) -> str:
    mean = number_text(value.mean, "+")
    return mean if value.margin is None else f"{mean} ± {number_text(value.margin)}"
