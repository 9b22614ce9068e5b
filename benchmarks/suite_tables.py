"""The suite's results as tables."""

from collections.abc import Sequence
from statistics import fmean

from benchmarks.instances import Instance
from benchmarks.markdown import Figure, table
from benchmarks.run_log import OURS, PEER, RunLog, Setting

OURS_1_S, PEER_60_S = Setting(OURS, 1), Setting(PEER, 60)


def mean_gap(instances: Sequence[Instance], log: RunLog, setting: Setting) -> float | None:
    """None unless the setting has a plan for each of the instances."""
    gaps = [each.gap(mean) for each in instances if (mean := log.mean(each.name, setting)) is not None]
    return fmean(gaps) if gaps and len(gaps) == len(instances) else None


def planned_by_all(instances: Sequence[Instance], log: RunLog) -> list[Instance]:
    return [
        each for each in instances if all(log.makespans(each.name, setting) for setting in log.settings())
    ]


def results_table(instances: Sequence[Instance], log: RunLog) -> str:
    settings, common = log.settings(), planned_by_all(instances, log)
    rows = [[each.name, each.best_known, *(_cell(each, log, it) for it in settings)] for each in instances]
    groups = {f"Mean gap, all {len(instances)}": instances}
    if 0 < len(common) < len(instances):
        groups[f"Mean gap, the {len(common)} that all planned"] = common
    for title, group in groups.items():
        rows.append([title, "", *(_percent(mean_gap(group, log, setting)) for setting in settings)])
    legend = "Makespans: the mean of the seeds, with the best in brackets where it differs.\n"
    return f"{table(['Instance', 'Best known', *map(str, settings)], rows)}\n{legend}"


def against_peer(instances: Sequence[Instance], log: RunLog) -> Figure:
    """Counts only the instances on which both have run."""
    pairs = [
        (ours, log.mean(each.name, PEER_60_S))
        for each in instances
        if (ours := log.mean(each.name, OURS_1_S)) is not None and log.runs(each.name, PEER_60_S)
    ]
    level = sum(peer is None or ours <= peer for ours, peer in pairs)
    return Figure("Ours in 1 s as good as CP-SAT in 60 s, or better", f"{level} of {len(pairs)}")


def _cell(instance: Instance, log: RunLog, setting: Setting) -> str:
    makespans = log.makespans(instance.name, setting)
    if not makespans:
        return "no plan" if log.runs(instance.name, setting) else "-"
    return f"{fmean(makespans):.1f} ({min(makespans)})" if len(set(makespans)) > 1 else str(makespans[0])


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.2%}"
