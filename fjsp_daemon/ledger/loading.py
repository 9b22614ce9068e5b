"""A shop from files named on the command line."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fjsp_daemon.errors import Fault, InputError, PartlyAccepted
from fjsp_daemon.formats.encoding import DEFAULT_LEGACY_ENCODING, read_bytes
from fjsp_daemon.formats.reading import salvage_named_file
from fjsp_daemon.ledger.files import IncomingFile
from fjsp_daemon.ledger.ledger import Ledger
from fjsp_daemon.shop_state import ShopState


def load_files(
    paths: Sequence[Path], *, legacy_encoding: str = DEFAULT_LEGACY_ENCODING, whole: bool = False
) -> ShopState:
    return load_ledger(paths, legacy_encoding=legacy_encoding, whole=whole)[1]


def load_ledger(
    paths: Sequence[Path | IncomingFile],
    *,
    legacy_encoding: str = DEFAULT_LEGACY_ENCODING,
    whole: bool = False,
    reworded: Callable[[InputError], InputError] = lambda error: error,
) -> tuple[Ledger, ShopState]:
    """The files apply in this order. Raises InputError with the faults of all of them.

    The faults of entries that `on_error: skip` leaves out are warnings, unless the files must be `whole`.
    """
    drops, faults = [], list[Fault]()
    for path in paths:
        try:
            drops.append(_named_file(path, legacy_encoding) if isinstance(path, Path) else path)
        except InputError as error:
            faults += error.faults
    ledger, rejected = Ledger().accept_all(drops, legacy_encoding=legacy_encoding)
    rejected = {name: reworded(error) for name, error in rejected.items()}
    skipped = [
        fault for error in rejected.values() if isinstance(error, PartlyAccepted) for fault in error.faults
    ]
    rejected = {name: error for name, error in rejected.items() if not isinstance(error, PartlyAccepted)}
    # A file that only lacks what a broken one would have declared is not worth a complaint yet.
    broken = bool(faults) or not all(error.retryable for error in rejected.values())
    for name in dict.fromkeys(drop.name for drop in drops):
        if name in rejected and not (broken and rejected[name].retryable):
            faults += rejected[name].faults
    if ledger.empty and not faults:
        faults = [Fault(drop.name, None, "the file is empty", "Describe the shop in it.") for drop in drops]
    if faults or (whole and skipped):
        raise InputError(faults + skipped) if faults else PartlyAccepted(skipped)
    # The state only has the warnings of files that are still in use, but someone is looking at all of these.
    of_files = (warning for drop in drops for warning in ledger.warnings_of(drop.name))
    state, left_out = ledger.state(), skip_warnings(skipped)
    return ledger, replace(
        state,
        warnings=tuple(dict.fromkeys((*left_out, *state.warnings, *of_files))),
        urgent_warnings=(*left_out, *state.urgent_warnings),
    )


def _named_file(path: Path, legacy_encoding: str) -> IncomingFile:
    name, data = str(path), read_bytes(path)
    reader = partial(salvage_named_file, name, data, legacy_encoding=legacy_encoding)
    return IncomingFile(name, data, None, reader=reader)


def skip_warnings(faults: Sequence[Fault]) -> list[str]:
    """For where there is no `rejected/` folder."""
    return [f"An entry was left out: {line}" for line in str(InputError(faults)).splitlines()]
