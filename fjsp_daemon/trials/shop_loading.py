"""Loads one shop of a trial: its files, start, horizon and arriving jobs."""

from dataclasses import replace
from pathlib import Path

from fjsp_daemon.errors import BadValue, InputError, quoted
from fjsp_daemon.formats.encoding import read_bytes
from fjsp_daemon.formats.yaml.documents import Loaded
from fjsp_daemon.ledger import Ledger
from fjsp_daemon.planner import PlanHeader, assess, repair_plan
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.trials.drop_files import File, accept_files, initial_file_name, job_fields, shop_file
from fjsp_daemon.trials.scenarios.generation import draw_scenario
from fjsp_daemon.trials.scenarios.orders import shortest_length
from fjsp_daemon.trials.spec.timeline import Timeline
from fjsp_daemon.trials.spec.trial import Source, TrialShop, entries_of
from fjsp_daemon.trials.spec.trial_file import ShopEntry, TrialFile
from fjsp_daemon.trials.spec.validation import EntryError, located_at
from fjsp_solver import Job, ShopError


def shop_name(entry: ShopEntry) -> str:
    return entry.name or Path(entry.files[0]).stem


def load_shop(loaded: Loaded[TrialFile], index: int) -> tuple[TrialShop, tuple[str, ...]]:
    """The shop, and the warnings of its files."""
    name = shop_name(loaded.value.shops[index])
    try:
        return _ShopLoader(loaded, index).load()
    except EntryError as error:
        cause = f"in the shop {quoted(name)}, {error.cause}"
        raise InputError([loaded.fault(error.path, cause, error.mend)]) from error
    except ShopError as error:
        raise InputError(
            [loaded.fault(("shops", index), f"{quoted(name)} cannot be planned: {error}")]
        ) from error


class _ShopLoader:
    def __init__(self, loaded: Loaded[TrialFile], index: int) -> None:
        self._file, self._entry = loaded.value, loaded.value.shops[index]
        self._folder, self._path = Path(loaded.name).parent, ("shops", index)
        self._sources = (
            Source(("disturbances",), self._file.disturbances),
            Source((*self._path, "disturbances"), self._entry.disturbances),
        )

    def load(self) -> tuple[TrialShop, tuple[str, ...]]:
        own = [self._read(name) for name in self._entry.files]
        given = accept_files(Ledger(), own, 0).state()
        with located_at(self._path):
            start = self._start(given)
        files = [*own, File("trial.yaml", self._start_file(given, start))]
        renamed = tuple(
            File(initial_file_name(n, Path(name).name), data) for n, (name, data) in enumerate(files)
        )
        ledger = accept_files(Ledger(), renamed, start)
        state = ledger.state()
        shop = TrialShop(
            name=shop_name(self._entry),
            files=renamed,
            timeline=Timeline(state.timescale, start, self._horizon(state, start)),
            sources=self._sources,
            arriving=self._arriving(ledger, start),
        )
        self._check_fit(shop, state)
        return shop, given.warnings

    def _check_fit(self, shop: TrialShop, state: ShopState) -> None:
        """Finds what does not suit this shop before any run does."""
        draw_scenario(shop, state.shop, self._file.seed, 1)
        with located_at(("tolerance",)):
            shop.timeline.length(self._file.tolerance)
        for index, policy in enumerate(self._file.policies):
            with located_at(("policies", index)):
                for text in filter(None, (policy.freeze, policy.every, policy.tolerance)):
                    shop.timeline.length(text)

    def _read(self, name: str) -> File:
        path = self._folder / name
        return File(str(path), read_bytes(path))

    def _start(self, state: ShopState) -> int:
        if self._entry.start is not None:
            return self._entry.start.tick(state.timescale)
        if state.now is None and state.timescale.dated:
            cause = "time goes by dates, but no file gives a 'now' at which to start"
            raise BadValue(cause, "Add 'start' to this shop's entry.")
        return state.now or 0

    def _start_file(self, state: ShopState, start: int) -> bytes:
        """It names the time zone, since a worker's own may be another."""
        timescale, factor = state.timescale, self._entry.due_factor
        dated = [
            replace(job, due=max(job.release or start, start) + round(factor * shortest_length(job)))
            for job in state.shop.jobs
            if factor is not None and job.due is None
        ]
        return shop_file(
            {
                "timezone": timescale.timezone,
                "clock": "files",
                "now": timescale.text(start),
                "objective": self._entry.objective,
                "jobs": [job_fields(job, timescale) for job in dated],
            }
        )

    def _horizon(self, state: ShopState, start: int) -> int:
        given = self._entry.horizon or self._file.horizon
        if given is not None:
            return given.ticks(state.timescale)
        plan = repair_plan(assess(state, start), PlanHeader(shop=shop_name(self._entry)))
        return max([start, *(row.end for row in plan.operations if row.end is not None)]) - start

    def _arriving(self, ledger: Ledger, start: int) -> dict[str, tuple[Job, ...]]:
        arriving = {}
        for path, entry in entries_of(self._sources, "arrivals", "rush_orders"):
            if entry.file is not None:
                with located_at((*path, "file")):
                    arriving[entry.file] = _added_jobs(ledger, self._read(entry.file), start)
        return arriving


def _added_jobs(ledger: Ledger, file: File, start: int) -> tuple[Job, ...]:
    before, after = ledger.state(), accept_files(ledger, [file], start).state()
    known = {job.id for job in before.shop.jobs}
    kept = [job for job in after.shop.jobs if job.id in known]
    added = tuple(job for job in after.shop.jobs if job.id not in known)
    if not added or _content(after, kept) != _content(before, list(before.shop.jobs)):
        raise BadValue("the file must add new jobs and do nothing else", "Keep only new 'jobs' in it.")
    return added


def _content(state: ShopState, jobs: list[Job]) -> object:
    machines = [(machine.id, tuple(machine.downtime)) for machine in state.shop.all_machines]
    return jobs, machines, tuple(state.shop.pins), len(state.progress), state.timescale
