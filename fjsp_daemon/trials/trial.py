"""A trial that is ready to run: its file read, its shops loaded, and all of it checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from fjsp_daemon.errors import BadValue, Fault, InputError, quoted
from fjsp_daemon.formats.encoding import read_bytes
from fjsp_daemon.formats.yaml.documents import Loaded, load_model
from fjsp_daemon.trials.draws import check_known
from fjsp_daemon.trials.policies import Policy, policy_of
from fjsp_daemon.trials.preparation import prepare, shop_name
from fjsp_daemon.trials.runs import Run
from fjsp_daemon.trials.setting import Setting
from fjsp_daemon.trials.trial_file import TrialFile
from fjsp_solver import algorithms


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial:
    title: str
    settings: tuple[Setting, ...]
    policies: tuple[Policy, ...]
    baseline: str
    replications: int
    seed: int
    warnings: tuple[str, ...]

    @property
    def runs(self) -> list[Run]:
        """Replication by replication, so that a trial that is cut short still has whole pairs."""
        every = product(range(1, self.replications + 1), self.settings, self.policies)
        return [
            Run(number=number, setting=setting, policy=policy, seed=self.seed, replication=replication)
            for number, (replication, setting, policy) in enumerate(every, start=1)
        ]


def read_trial_file(path: Path) -> Loaded[TrialFile]:
    """Checks all that can be checked without the shops."""
    loaded = load_model(str(path), read_bytes(path), TrialFile)
    if faults := [*_repeated_names(loaded), *_unknown_names(loaded)]:
        raise InputError(faults)
    return loaded


def load_trial(loaded: Loaded[TrialFile]) -> Trial:
    file, settings, warnings = loaded.value, [], list(loaded.warnings)
    faults: list[Fault] = []
    for index in range(len(file.shops)):
        try:
            setting, shop_warnings = prepare(loaded, index)
        except InputError as error:
            faults += error.faults
        else:
            settings.append(setting)
            warnings += shop_warnings
    if faults:
        raise InputError(dict.fromkeys(faults))
    return Trial(
        title=file.title or Path(loaded.name).name,
        settings=tuple(settings),
        policies=tuple(policy_of(entry, file) for entry in file.policies),
        baseline=file.baseline or file.policies[0].label,
        replications=file.replications,
        seed=file.seed,
        warnings=tuple(warnings),
    )


def _repeated_names(loaded: Loaded[TrialFile]) -> Iterator[Fault]:
    file = loaded.value
    lists = {"shops": [*map(shop_name, file.shops)], "policies": [entry.label for entry in file.policies]}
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
