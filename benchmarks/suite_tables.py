"""The suite's results, and how they stand against the targets."""

from collections.abc import Sequence
from statistics import fmean

from benchmarks.instances import Instance
from benchmarks.markdown import Bar, table
from benchmarks.run_log import OURS, PEER, RunLog, Setting

SEEDS = 3
QUICK, STANDARD, PATIENT_PEER = Setting(OURS, 1), Setting(OURS, 10), Setting(PEER, 60)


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


def bars(instances: Sequence[Instance], log: RunLog) -> list[Bar]:
    return [
        _gap_bar(instances, log, STANDARD, 0.0025),
        _gap_bar(instances, log, QUICK, 0.009),
        _peer_bar(instances, log),
        _brandimarte_bar([each for each in instances if each.name.startswith("mk")], log),
    ]


def _cell(instance: Instance, log: RunLog, setting: Setting) -> str:
    makespans = log.makespans(instance.name, setting)
    if not makespans:
        return "no plan" if log.runs(instance.name, setting) else "-"
    return f"{fmean(makespans):.1f} ({min(makespans)})" if len(set(makespans)) > 1 else str(makespans[0])


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.2%}"


def _in_full(instances: Sequence[Instance], log: RunLog, setting: Setting) -> bool:
    needed = SEEDS if setting.solver == OURS else 1
    return all(len(log.runs(each.name, setting)) >= needed for each in instances)


def _gap_bar(instances: Sequence[Instance], log: RunLog, setting: Setting, most: float) -> Bar:
    gap = mean_gap(instances, log, setting)
    met = (gap is not None and gap <= most) if _in_full(instances, log, setting) else None
    return Bar(
        f"Mean gap on all {len(instances)}, {setting.budget:g} s", f"at most {most:.2%}", _percent(gap), met
    )


def _peer_bar(instances: Sequence[Instance], log: RunLog) -> Bar:
    pairs = [
        (ours, log.mean(each.name, PATIENT_PEER))
        for each in instances
        if (ours := log.mean(each.name, QUICK)) is not None and log.runs(each.name, PATIENT_PEER)
    ]
    level = sum(peer is None or ours <= peer for ours, peer in pairs)
    in_full = _in_full(instances, log, QUICK) and _in_full(instances, log, PATIENT_PEER)
    what, target = "Ours in 1 s against CP-SAT in 60 s", "as good or better on at least 25"
    return Bar(what, target, f"{level} of {len(pairs)}", level >= 25 if in_full else None)


def _brandimarte_bar(instances: Sequence[Instance], log: RunLog) -> Bar:
    targets = {each.name: each.best_known for each in instances} | {"mk10": 196}
    best = {name: min(found) for name in targets if (found := log.makespans(name, STANDARD))}
    missed = [f"{name} {makespan}" for name, makespan in best.items() if makespan > targets[name]]
    measured = f"{len(best) - len(missed)} of {len(best)} reached; mk10 {best.get('mk10', '-')}"
    return Bar(
        "Brandimarte, 10 s, best of the seeds",
        "best known on mk01 to mk09; mk10 at most 196",
        f"{measured}; missed: {', '.join(missed)}" if missed else measured,
        not missed if len(best) == len(targets) and _in_full(instances, log, STANDARD) else None,
    )
