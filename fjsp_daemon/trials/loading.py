"""Reads a trial file, loads its shops and checks all of it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fjsp_daemon.errors import BadValue, Fault, InputError, quoted
from fjsp_daemon.formats.encoding import read_bytes
from fjsp_daemon.formats.yaml.documents import Loaded, load_model
from fjsp_daemon.ledger import Ledger
from fjsp_daemon.ledger.loading import skip_warnings
from fjsp_daemon.planner import PlanHeader, assess, repair_plan
from fjsp_daemon.planner.shop_index import ShopIndex
from fjsp_daemon.shop_state import ShopState
from fjsp_daemon.trials.drop_files import File, accept_files, initial_file_name, job_fields, shop_file
from fjsp_daemon.trials.scenarios.generation import draw_scenario
from fjsp_daemon.trials.scenarios.orders import shortest_length
from fjsp_daemon.trials.spec.policy import policy_of
from fjsp_daemon.trials.spec.timeline import Timeline
from fjsp_daemon.trials.spec.trial import Source, Trial, TrialShop, entries_of
from fjsp_daemon.trials.spec.trial_file import ShopEntry, TrialFile
from fjsp_daemon.trials.spec.validation import EntryError, check_known, located_at
from fjsp_solver import Job, ShopError, algorithms


def read_trial_file(path: Path) -> Loaded[TrialFile]:
    """Checks all that can be checked without the shops."""
    loaded = load_model(str(path), read_bytes(path), TrialFile)
    if faults := [*_repeated_names(loaded), *_unknown_names(loaded)]:
        raise InputError(faults)
    return loaded


def load_trial(loaded: Loaded[TrialFile]) -> Trial:
    file, shops, warnings = loaded.value, [], list(loaded.warnings)
    faults: list[Fault] = []
    for index in range(len(file.shops)):
        try:
            shop, shop_warnings = _load_shop(loaded, index)
        except InputError as error:
            faults += error.faults
        else:
            shops.append(shop)
            warnings += shop_warnings
    if faults:
        raise InputError(dict.fromkeys(faults))
    return Trial(
        title=file.title or Path(loaded.name).name,
        shops=tuple(shops),
        policies=tuple(policy_of(entry, file) for entry in file.policies),
        baseline=file.baseline or file.policies[0].label,
        replications=file.replications,
        seed=file.seed,
        warnings=tuple(warnings),
    )


def _repeated_names(loaded: Loaded[TrialFile]) -> Iterator[Fault]:
    file = loaded.value
    lists = {"shops": [*map(_shop_name, file.shops)], "policies": [entry.label for entry in file.policies]}
    for key, names in lists.items():
        for index, name in enumerate(names):
            if name in names[:index]:
                yield loaded.fault((key, index), f"two are called {quoted(name)}", "Give one another 'name'.")


def _unknown_names(loaded: Loaded[TrialFile]) -> Iterator[Fault]:
    file, installed = loaded.value, algorithms()
    if file.baseline is not None:
        try:
            check_known("policy", file.baseline, [entry.label for entry in file.policies])
        except BadValue as error:
            yield loaded.fault(("baseline",), error.cause, error.mend)
    searches = [(("search",), file.search), *((("policies", n), one) for n, one in enumerate(file.policies))]
    for path, search in searches:
        if search.algorithm not in (None, *installed):
            cause = f"there is no algorithm {quoted(str(search.algorithm))}"
            yield loaded.fault((*path, "algorithm"), cause, f"Write one of: {', '.join(installed)}.")


def _shop_name(entry: ShopEntry) -> str:
    return entry.name or Path(entry.files[0]).stem


def _load_shop(loaded: Loaded[TrialFile], index: int) -> tuple[TrialShop, tuple[str, ...]]:
    """The shop, and the warnings of its files."""
    name = _shop_name(loaded.value.shops[index])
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
        read = accept_files(Ledger(), own, 0)
        given, skipped = (
            read.state(),
            [fault for each in read.retained.skipped.values() for fault in each.faults],
        )
        with located_at(self._path):
            start = self._start(given)
        files = [*own, File("trial.yaml", self._start_file(given, start))]
        renamed = tuple(
            File(initial_file_name(n, Path(name).name), data) for n, (name, data) in enumerate(files)
        )
        ledger = accept_files(Ledger(), renamed, start)
        state = ledger.state()
        shop = TrialShop(
            name=_shop_name(self._entry),
            files=renamed,
            timeline=Timeline(state.timescale, start, self._horizon(state, start)),
            sources=self._sources,
            arriving=self._arriving(ledger, start),
        )
        self._check_fit(shop, state)
        return shop, (*skip_warnings(skipped), *given.warnings)

    def _check_fit(self, shop: TrialShop, state: ShopState) -> None:
        """Finds what does not suit this shop before any run does."""
        draw_scenario(shop, state.shop, self._file.seed, 1)
        for key in ("tolerance", "warm_up"):
            with located_at((key,)):
                shop.timeline.length(getattr(self._file, key))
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
        timescale, factor, index = state.timescale, self._entry.due_factor, ShopIndex(state.shop)
        dated = [
            replace(job, due=max(job.release or start, start) + round(factor * shortest_length(job, index)))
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
        plan = repair_plan(assess(state, start), PlanHeader(shop=_shop_name(self._entry)))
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
    resources = [(resource.id, tuple(resource.downtime)) for resource in state.shop.resources]
    return jobs, machines, resources, tuple(state.shop.pins), len(state.progress), state.timescale
