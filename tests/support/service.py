"""The daemon's service on a thread of the test process: all of it but the signals, without the start-up."""

from fjsp_daemon.config import Config
from fjsp_daemon.store.reader import StoreReader
from fjsp_daemon.watch.background import in_background
from fjsp_daemon.watch.service.folders import ServiceFolders
from fjsp_daemon.watch.service.loop import Service
from fjsp_daemon.watch.service.signals import Requests
from tests.support.daemon import PATIENCE_SECONDS, Folders

QUICK = {"iterations": 1, "workers": 1, "settle_seconds": 0.02, "scan_seconds": 0.05}

PLUGINS = '''
import random
import time
from pathlib import Path


def obedient(search):
    """Goes by the names of the shop's jobs, so that one daemon can have shops that behave differently."""
    jobs = {job.id for job in search.shop.jobs}
    gate = Path(__file__).with_name("gate")
    with Path(__file__).with_name(f"searching-{len(jobs)}").open("a") as tally:
        print("time limit", search.time_limit, file=tally)
    if "FAIL" in jobs:
        raise RuntimeError("as ordered")
    while "HANG" in jobs and not gate.exists():
        time.sleep(0.01)
    while "SLOW" in jobs and search.next_generation():
        time.sleep(0.01)


def improving(search):
    """Finds one better plan than it was given, writes down its objective, and idles until it is stopped."""
    rng, plan = random.Random(1), list(search.best)
    first = found = search.offer(plan)
    while found >= first:
        trial = plan.copy()
        trial.insert(rng.randrange(len(plan)), (trial.pop(rng.randrange(len(plan)))[0], None))
        if (found := search.offer(trial)) <= first:
            plan = trial
    Path(__file__).with_name("improved").write_text(str(int(found)))
    while search.next_generation():
        time.sleep(0.01)
'''


def install_plugin(root):
    """Makes the algorithms above known to a process that has the returned folder on its path."""
    info = root / "plugins" / "obedient-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: obedient\nVersion: 1\n")
    points = "".join(f"{name} = obedient_plugin:{name}\n" for name in ("obedient", "improving"))
    (info / "entry_points.txt").write_text(f"[fjsp_solver.algorithms]\n{points}")
    (info.parent / "obedient_plugin.py").write_text(PLUGINS)
    return info.parent


def hard_shop(*names):
    """These jobs and three more. No bound proves a plan of it optimal, so its search is not skipped."""
    jobs = [*names, "A", "B", "C"]
    steps = "[{machines: {M1: 7, M2: 7}}, {machines: {M3: 3, M1: 9}}, {machines: {M2: 5, M3: 8}}]"
    return "jobs:\n" + "".join(f"  - {{id: {job}, operations: {steps}}}\n" for job in jobs)


class Served(Folders):
    def __init__(self, root, **settings):
        super().__init__(root)
        self.settings = QUICK | settings

    def __enter__(self):
        self._requests = Requests()
        service = self._service(self._requests)
        self._outcome = in_background("service", lambda: service.run(once=False), lambda: None)
        return self

    def __exit__(self, *exception):
        self._requests.stop.set()
        self._requests.wake.set()
        self._outcome.result(PATIENCE_SECONDS)

    def once(self):
        return self._service(Requests()).run(once=True)

    def reload(self, **settings):
        self.settings |= settings
        self._requests.reload.set()
        self._requests.wake.set()

    def history(self, shop="main"):
        store = StoreReader(self.state)
        try:
            return store.history(shop)
        finally:
            store.close()

    def _service(self, requests):
        return Service(
            ServiceFolders(self.inbox, self.outbox, self.state), lambda: Config(**self.settings), requests
        )
