"""How the planner's warnings name things."""

from collections.abc import Iterable

from fjsp_solver import OperationKey

NAMES_SHOWN = 5


def name_some(keys: Iterable[OperationKey]) -> str:
    """Operations for a warning, which has to stay readable however many there are."""
    names = [f"job {job} operation {operation}" for job, operation in keys]
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(names[:NAMES_SHOWN]) + more
