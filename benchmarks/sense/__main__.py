"""Lives through weeks of random dated shops, and checks every plan for sense."""

import argparse
import sys
from collections import Counter
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.markdown import note, table
from benchmarks.sense.checks import KINDS, Checker
from benchmarks.sense.shop_floor import timestamp
from benchmarks.sense.simulation import Simulation


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sense", description=__doc__)
    parser.add_argument("--plans", type=int, default=5000, help="final plans to check")
    parser.add_argument("--seed", type=int, default=0, help="of the first shop; the next has one more")
    parser.add_argument("--all-rules", action="store_true", help="with operators, tools, places and branches")
    options = parser.parse_args()
    plans, events, violations = Counter[bool](), Counter[str](), Counter[str]()
    seeds = count(options.seed)
    while plans[True] < options.plans:
        with TemporaryDirectory() as folder:
            seed, checker = next(seeds), Checker()
            simulation = Simulation(seed, Path(folder), all_rules=options.all_rules)
            for plan in simulation.plans():
                plans[plan.final] += 1
                for kind, text in checker.check(plan):
                    violations[kind] += 1
                    note(f"seed {seed}, {timestamp(plan.now)}: {kind}: {text}")
                if plans[True] == options.plans:
                    break
        events += simulation.events
    shops = next(seeds) - options.seed
    print(table(["Shops", "Final plans", "Interim plans"], [[shops, plans[True], plans[False]]]))
    print(table(["Violation", "Count"], ([kind, violations[kind]] for kind in KINDS)))
    print(table(["Event", "Count"], events.most_common()))
    return 1 if violations else 0


if __name__ == "__main__":
    sys.exit(main())
