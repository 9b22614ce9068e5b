"""The suite's mean gap against time."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from benchmarks.instances import Instance
from benchmarks.run_log import OURS, PEER, Run, RunLog, Setting
from benchmarks.suite_tables import mean_gap, planned_by_all

STYLES = {OURS: ("glvssa-tabu", "#0072b2", "o"), PEER: ("CP-SAT (PyJobShop)", "#d55e00", "s")}


def plot_gaps(instances: Sequence[Instance], log: RunLog, path: Path) -> None:
    """A point for each solver and budget, and the course of the longest runs where they have a trace."""
    common = planned_by_all(instances, log)
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    for solver in STYLES:
        if common and (settings := [setting for setting in log.settings() if setting.solver == solver]):
            _draw_points(axes, common, log, settings)
            _draw_course(axes, common, log, settings[-1])
            axes.legend(frameon=False)
    axes.set(xscale="log", xlabel="Seconds", ylabel="Mean gap to the best known makespan")
    axes.set_title(f"Instances on which every run found a plan: {len(common)}")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}%"))
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.margins(0.1)
    axes.grid(alpha=0.25)
    figure.savefig(path, dpi=130)


def _draw_points(axes: Axes, instances: Sequence[Instance], log: RunLog, settings: Sequence[Setting]) -> None:
    label, colour, marker = STYLES[settings[0].solver]
    points = [(it.budget, 100 * gap) for it in settings if (gap := mean_gap(instances, log, it)) is not None]
    axes.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    for point in points:
        axes.annotate(f"{point[1]:.2f}%", point, xytext=(7, 5), textcoords="offset points", color=colour)


def _draw_course(axes: Axes, instances: Sequence[Instance], log: RunLog, setting: Setting) -> None:
    runs = [(instance, run) for instance in instances for run in log.runs(instance.name, setting)]
    if not all(run.trace for _, run in runs):
        return
    first_plans = max(0.01, *(run.trace[0][0] for _, run in runs))
    times = np.geomspace(first_plans, max(first_plans, setting.budget), 80)
    gaps = [100 * fmean(instance.gap(_makespan_at(run, time)) for instance, run in runs) for time in times]
    label, colour, _ = STYLES[setting.solver]
    axes.plot(
        times, gaps, color=colour, linewidth=1.2, label=f"{label}, during its {setting.budget:g} s runs"
    )


def _makespan_at(run: Run, time: float) -> float:
    return min((makespan for seconds, makespan in run.trace if seconds <= time), default=run.trace[0][1])
