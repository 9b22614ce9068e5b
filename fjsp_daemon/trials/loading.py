"""Reads a trial file, loads its shops and checks all of it."""

from collections.abc import Iterator
from pathlib import Path

from fjsp_daemon.errors import BadValue, Fault, InputError, quoted
from fjsp_daemon.formats.encoding import read_bytes
from fjsp_daemon.formats.yaml.documents import Loaded, load_model
from fjsp_daemon.trials.shop_loading import load_shop, shop_name
from fjsp_daemon.trials.spec.policy import policy_of
from fjsp_daemon.trials.spec.trial import Trial
from fjsp_daemon.trials.spec.trial_file import TrialFile
from fjsp_daemon.trials.spec.validation import check_known
from fjsp_solver import algorithms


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
            shop, shop_warnings = load_shop(loaded, index)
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
