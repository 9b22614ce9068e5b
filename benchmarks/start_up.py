"""How long the commands take on a small YAML shop, for `benchmarks.reading --start-up`."""

import os
import shutil
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path

SHOP = Path(__file__).parents[1] / "examples" / "first-shop.yaml"
USES = {
    "check": ["check", "in/shop.yaml"],
    "solve": ["solve", "in/shop.yaml", "--out", "out", "--iterations", "1"],
    "watch": ["watch", "in", "out", "--iterations", "1"],
}


def start_up(commands: list[str], repeats: int, clock: Callable[[], float]) -> None:
    """The commands take turns, and have bytecode as if installed. `watch` is stopped at its first plan."""
    seconds: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as bytecode:
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": bytecode}
        for _, use, command in product(range(repeats + 1), USES, commands):
            seconds[use, command].append(_timed(command, use, environment, clock))
    for (use, command), (_, *runs) in seconds.items():
        print(f"{command} {use}: median {statistics.median(runs):.3f} s, least {min(runs):.3f} s")


def _timed(command: str, use: str, environment: Mapping[str, str], clock: Callable[[], float]) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder, quiet = Path(name), subprocess.DEVNULL
        (folder / "in").mkdir()
        shutil.copy2(SHOP, folder / "in" / "shop.yaml")
        started = clock()
        with subprocess.Popen(
            [command, *USES[use]], cwd=folder, env=environment, stdout=quiet, stderr=quiet
        ) as process:
            while use == "watch" and process.poll() is None:
                if (folder / "out" / "main" / "plan.json").exists():
                    process.kill()
                    process.wait()
                    return clock() - started
                time.sleep(0.005)
        if process.returncode or use == "watch":
            raise RuntimeError(f"{command} {use} ended with status {process.returncode}")
        return clock() - started
