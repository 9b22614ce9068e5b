"""When the routing lets an operation begin."""

from collections.abc import Iterator, Mapping

from fjsp_daemon.planner.routing import hands_on_lots
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.trials.simulator.clock import NEVER
from fjsp_daemon.trials.simulator.work import Work
from fjsp_solver import Job, OperationKey


class Material:
    """It is made anew when a job is cancelled or work is put aside."""

    def __init__(self, index: ShopIndex, jobs: Mapping[str, Job], work: Mapping[OperationKey, Work]) -> None:
        self._index, self._jobs, self._work = index, jobs, work
        self._ready: dict[OperationKey, int] = {}
        self._awaited: dict[OperationKey, list[tuple[OperationKey, int]]] = {}
        """What has yet to end, each with its lag."""

    def comes_at(self, work: Work) -> int:
        """Never, if that cannot be told yet."""
        key = work.key
        if key not in self._ready:
            releases = self._jobs[key[0]].release, work.step.release
            self._ready[key] = max((tick for tick in releases if tick is not None), default=-NEVER)
            self._awaited[key] = list(self._awaited_to_the_end(key))
        awaited = self._awaited[key]
        while awaited and (other := self._work[awaited[-1][0]]).is_done:
            self._ready[key] = max(self._ready[key], other.end + awaited.pop()[1])
        return NEVER if awaited else max(self._ready[key], work.pieces_come_at())

    def _awaited_to_the_end(self, key: OperationKey) -> Iterator[tuple[OperationKey, int]]:
        (job, name), steps = key, self._index.operations
        for other in self._index.predecessors(key):
            if other[0] != job and other[0] in self._jobs:
                yield other, steps[other].lag
                yield from (((other[0], step.id), 0) for step in self._jobs[other[0]].operations)
        # Work from before the trial may have been out of order, and then hands on no pieces.
        routing = self._index.routing(job)
        ancestors = [(job, earlier) for earlier in routing.ancestors(name)]
        passed_over = {
            (job, earlier)
            for other in ancestors
            if self._work[other].began_before_trial
            for earlier in routing.ancestors(other[1])
            if not _feeds((job, earlier), self._work[other])
        }
        for other in ancestors:
            if other in passed_over or not hands_on_lots(steps[other]):
                yield other, steps[other].lag
        for later in (self._work[job, each] for each in routing.descendants(name)):
            if later.began_before_trial and not _feeds(key, later):
                yield later.key, 0


def _feeds(key: OperationKey, work: Work) -> bool:
    return any(giver.key == key or _feeds(key, giver) for giver in work.givers)
