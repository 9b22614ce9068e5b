"""What `fjsp trial` does, from the trial file to the exit status."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from threading import Event

from fjsp_daemon.atomic_files import replace_files
from fjsp_daemon.cli.failures import FAILED, say
from fjsp_daemon.cli.trial_display import progress_bar, show_summary
from fjsp_daemon.errors import refusal
from fjsp_daemon.trials.execution.cluster import ClusterError, check_installed, cluster_workers
from fjsp_daemon.trials.execution.local_workers import LocalWorkers
from fjsp_daemon.trials.execution.replay import write_replay
from fjsp_daemon.trials.execution.result_cache import ResultCache
from fjsp_daemon.trials.execution.runs import run_all
from fjsp_daemon.trials.loading import load_trial, read_trial_file
from fjsp_daemon.trials.results.outcomes import Failure, Outcome, Success, failed_runs, results_csv
from fjsp_daemon.trials.results.report.page import report_html
from fjsp_daemon.trials.results.summary import summarise
from fjsp_daemon.trials.spec.trial import Run, Trial
from fjsp_daemon.wording import counted
from fjsp_solver import precompile, usable_cores

FAILURES_SHOWN = 10


@dataclass(frozen=True, slots=True)
class Options:
    out: Path
    scheduler: str | None = None
    workers: int | None = None
    fresh: bool = False
    drops: int | None = None


def run_trial(path: Path, options: Options, interruptible: Callable[[], Event] = Event) -> int:
    """`interruptible` is called once there are runs to keep, and gives the event that asks for a stop."""
    _check(options)
    loaded = read_trial_file(path)
    # Compiled here, the kernel is in its cache before the workers want it.
    precompile(
        on_compile=lambda: say("Compiling the solver. This happens once, and takes up to half a minute.")
    )
    trial = load_trial(loaded)
    for warning in trial.warnings:
        say(f"Warning: {warning}")
    if options.drops is not None:
        return _replay(trial, options.drops, options.out)
    try:
        outcomes = _outcomes(trial, options, interruptible)
    except ClusterError as error:
        say(str(error))
        return FAILED
    return _write_results(trial, outcomes, options.out)


def _check(options: Options) -> None:
    if options.out.exists() and not options.out.is_dir():
        raise refusal(str(options.out), None, "this is a file", "Give --out a folder.")
    if options.scheduler is not None:
        if options.workers is not None:
            raise refusal("--workers", None, "a cluster brings its own workers", "Leave this out.")
        check_installed()


def _replay(trial: Trial, number: int, out: Path) -> int:
    runs = trial.runs
    if number > len(runs):
        mend = "Give a number from the column 'run' of results.csv."
        raise refusal("--drops", None, f"the trial has only {counted(len(runs), 'run')}", mend)
    run = runs[number - 1]
    written = write_replay(run, out)
    if isinstance(written, Failure):
        say(f"Failed: {run.label}: {written.cause}")
        return FAILED
    print(f"Wrote {run.label} to {written}. README.txt there says how to replay it.")
    return 0


def _outcomes(trial: Trial, options: Options, interruptible: Callable[[], Event]) -> dict[int, Outcome]:
    cache, runs = ResultCache(options.out), trial.runs
    if options.fresh:
        cache.clear(runs)
    outcomes = cache.get_all(runs)
    if outcomes:
        say(f"Resuming: {len(outcomes)} of {counted(len(runs), 'run')} already made.")
    if not (waiting := [run for run in runs if run.number not in outcomes]):
        return outcomes
    if unused := cache.count_unused(runs):
        say(f"The trial or its shop files have changed. Not used: {counted(unused, 'stored run')}.")
    with _workers(waiting, options) as executor, progress_bar(len(outcomes), len(runs)) as advance:
        for run, outcome in run_all(waiting, executor, cache, interruptible()):
            outcomes[run.number] = outcome
            advance()
    if len(outcomes) < len(runs):
        say("Interrupted. The same command carries on from here.")
    return outcomes


def _workers(runs: Sequence[Run], options: Options) -> AbstractContextManager[Executor]:
    if options.scheduler is not None:
        return cluster_workers(options.scheduler, say)
    threads = max(run.policy.search.workers or 1 for run in runs)
    return LocalWorkers(options.workers or max(1, usable_cores() // threads))


def _write_results(trial: Trial, outcomes: dict[int, Outcome], out: Path) -> int:
    results, report = out / "results.csv", out / "report.html"
    replace_files({results: results_csv(trial, outcomes), report: report_html(trial, outcomes)})
    for summary in summarise(trial, outcomes):
        show_summary(summary, trial.baseline)
    runs = trial.runs
    failed = failed_runs(trial, outcomes)
    for run, cause in failed[:FAILURES_SHOWN]:
        say(f"Failed: {run.label}: {cause}")
    if failed:
        say(f"{len(failed)} of {counted(len(runs), 'run')} failed. The same command tries them again.")
    print(f"Results: {results}\nReport:  {report}")
    return 0 if all(isinstance(outcomes.get(run.number), Success) for run in runs) else FAILED
