"""One run as drop files, with the plans that a daemon should make of them."""

import shlex
import shutil
from pathlib import Path

from fjsp_daemon.formats.schedule_csv.writer import schedule_csv
from fjsp_daemon.trials.execution.runs import attempt
from fjsp_daemon.trials.results.outcomes import Failure
from fjsp_daemon.trials.simulator.simulation import Decision
from fjsp_daemon.trials.spec.trial import Run

SHOP_FOLDER = "trial"


def write_replay(run: Run, out: Path) -> Path | Failure:
    """Makes the run again, since its files hold the progress that its own plans led to."""
    decisions: list[Decision] = []
    if isinstance(outcome := attempt(run, decisions.append), Failure):
        return outcome
    folder = out / f"replay-{run.number}"
    shutil.rmtree(folder, ignore_errors=True)
    for number, decision in enumerate(decisions):
        for file in decision.files:
            _write(folder / ("drops" if number else f"inbox/{SHOP_FOLDER}") / file.name, file.data)
        _write(folder / "expected" / f"{number:05}.csv", schedule_csv(decision.plan))
    _write(folder / "README.txt", _instructions(run, decisions).encode())
    return folder


def watch_command(run: Run) -> list[str]:
    search = run.search
    flags = {
        "--algorithm": search.algorithm,
        "--iterations": search.iterations,
        "--time-limit": search.time_limit,
        "--seed": search.seed,
        "--workers": search.workers,
    }
    given = [str(word) for flag, value in flags.items() if value is not None for word in (flag, value)]
    return ["fjsp", "watch", "inbox", "outbox", *given]


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def _instructions(run: Run, decisions: list[Decision]) -> str:
    if run.policy.type == "warm" and run.policy.search.time_limit is None:
        promise = f"After each file, outbox/{SHOP_FOLDER}/schedule.csv equals its namesake in expected/."
    else:
        promise = (
            "The daemon's plans will differ from those in expected/: they are only the same\n"
            "for a warm policy with an iteration budget."
        )
    event_texts = [
        f"{decision.files[0].name}  {' '.join(decision.event_texts)}" for decision in decisions[1:]
    ]
    lines = [
        f"The files of {run.label}. In this folder, start a daemon:",
        "",
        f"    {shlex.join(watch_command(run))}",
        "",
        f"Copy the files of drops/ into inbox/{SHOP_FOLDER}/ in order, each once the plan before it",
        f'is final ("final": true in outbox/{SHOP_FOLDER}/plan.json). The first plan is expected/00000.csv.',
        promise,
        "",
        *event_texts,
    ]
    return "\n".join(lines) + "\n"
