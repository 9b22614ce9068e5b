"""An embeddable flexible job shop solver. The names below are its whole public interface."""

import sys

from fjsp_solver.calendars import Calendar, Shifts, Span
from fjsp_solver.cores import usable_cores
from fjsp_solver.model import (
    MAX_TICKS,
    Downtime,
    Frozen,
    Job,
    Machine,
    Objective,
    Operation,
    OperationKey,
    Pin,
    Progress,
    Resource,
    Segment,
    Shop,
    ShopError,
)
from fjsp_solver.plugins import Algorithm, Search, UnknownAlgorithmError, algorithms
from fjsp_solver.schedule import Improvement, Result, Schedule, ScheduledOperation, SearchState, Status, Wait
from fjsp_solver.search.evolution.algorithm import GlvssaTabu
from fjsp_solver.search.glvssa.algorithm import Glvssa
from fjsp_solver.solving import dispatch, precompile, repair, solve
from fjsp_solver.verify import verify
from fjsp_solver.verify.audit import Violation

# Pickles of the algorithms that version 0.1.0 wrote name these modules.
for _module in ("glvssa", "glvssa.algorithm", "tabu", "tabu.algorithm"):
    sys.modules[f"{__name__}.{_module}"] = sys.modules[__name__]

__all__ = [
    "MAX_TICKS",
    "Algorithm",
    "Calendar",
    "Downtime",
    "Frozen",
    "Glvssa",
    "GlvssaTabu",
    "Improvement",
    "Job",
    "Machine",
    "Objective",
    "Operation",
    "OperationKey",
    "Pin",
    "Progress",
    "Resource",
    "Result",
    "Schedule",
    "ScheduledOperation",
    "Search",
    "SearchState",
    "Segment",
    "Shifts",
    "Shop",
    "ShopError",
    "Span",
    "Status",
    "UnknownAlgorithmError",
    "Violation",
    "Wait",
    "algorithms",
    "dispatch",
    "precompile",
    "repair",
    "solve",
    "usable_cores",
    "verify",
]
