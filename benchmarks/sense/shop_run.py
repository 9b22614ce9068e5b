"""One shop's weeks, checked plan by plan."""

import json
import traceback
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.sense.checks import FAILURE, Checker, Violation
from benchmarks.sense.simulation import Effort, Simulation

CHARTED_STEPS = 40
"""One in so many."""


@dataclass
class Step:
    """Up to a final plan, or to a failure."""

    interim_plans: int = 0
    final: bool = False
    violations: list[Violation] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    events: Counter[str] = field(default_factory=Counter)
    """These two are the shop's totals at the final plan, and are empty without one."""


def run_shop(seed: int, most_steps: int, all_rules: bool, effort: Effort, charts: Path | None) -> list[Step]:
    steps, checker = [Step()], Checker()
    with TemporaryDirectory() as folder:
        simulation = Simulation(seed, Path(folder), all_rules=all_rules)
        try:
            for plan in simulation.plans(effort):
                step, number = steps[-1], len(steps)
                step.interim_plans += not plan.final
                step.violations += (found := checker.check(plan))
                if charts and (found or number == most_steps or (plan.final and number % CHARTED_STEPS == 0)):
                    simulation.daemon.publish(
                        charts / f"{seed}-{number}-{'final' if plan.final else 'interim'}"
                    )
                if plan.final:
                    step.final = True
                    step.counts, step.events = checker.counts.copy(), simulation.events.copy()
                    if number == most_steps:
                        break
                    steps.append(Step())
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            steps[-1].violations.append(Violation(FAILURE, f"{error!r} at {place.filename}:{place.lineno}"))
    if charts:
        charts.mkdir(parents=True, exist_ok=True)
        (charts / f"{seed}-files.jsonl").write_text("".join(f"{json.dumps(d)}\n" for d in simulation.drops))
    return steps if steps[-1].final or steps[-1].violations else steps[:-1]
