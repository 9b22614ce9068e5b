"""Makes one run, and sends many to workers."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future
from queue import Empty, SimpleQueue
from threading import Event

from fjsp_daemon.trials.execution.result_cache import ResultCache
from fjsp_daemon.trials.results.measures import MeasureTracker
from fjsp_daemon.trials.results.outcomes import Failure, Outcome, Success
from fjsp_daemon.trials.results.snapshots import PlanSnapshots
from fjsp_daemon.trials.simulator.simulation import Decision, Simulation
from fjsp_daemon.trials.simulator.verification import verify_execution
from fjsp_daemon.trials.spec.trial import VERSION, Run
from fjsp_solver import precompile

STOP_CHECK_SECONDS = 0.2

OnDecision = Callable[[Decision], None]


def attempt(run: Run, on_decision: OnDecision | None = None) -> Outcome:
    """A failure comes back as text, since a plug-in's own exception may not be picklable."""
    if run.version != VERSION:
        return Failure(f"the worker has fjsp-daemon {VERSION}, but the trial was started with {run.version}")
    try:
        return perform(run, on_decision)
    except (Exception, SystemExit) as error:
        return Failure.of(error)


def perform(run: Run, on_decision: OnDecision | None = None) -> Success:
    # Loading the kernel would otherwise count as a worker's first planning time.
    precompile(run.policy.search.algorithm)
    simulation = Simulation(run)
    tracker, snapshots = MeasureTracker(run), PlanSnapshots() if run.replication == 1 else None
    for decision in simulation.decisions():
        tracker.add(decision)
        if on_decision:
            on_decision(decision)
        if snapshots:
            snapshots.add(decision)
    verify_execution(simulation)
    return Success(
        measures=tracker.measures(simulation),
        objective=decision.plan.objective,
        snapshots=snapshots.packed(simulation) if snapshots else None,
    )


def run_all(
    runs: Sequence[Run], executor: Executor, cache: ResultCache, stop: Event
) -> Iterator[tuple[Run, Outcome]]:
    """In the order in which they end. Failures are not stored, so the next start tries them again."""
    waiting = {executor.submit(attempt, run): run for run in runs}
    ended: SimpleQueue[Future[Outcome]] = SimpleQueue()
    for future in waiting:
        future.add_done_callback(ended.put)
    while waiting and not (stop.is_set() and ended.empty()):
        try:
            future = ended.get(timeout=STOP_CHECK_SECONDS)
        except Empty:
            continue
        run, outcome = waiting.pop(future), _outcome(future)
        if isinstance(outcome, Success):
            cache.put(run, outcome)
        yield run, outcome


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except CancelledError:
        return Failure("the scheduler was lost, or cancelled it")
    except Exception as error:
        return Failure.of(error)
