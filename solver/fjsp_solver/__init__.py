"""An embeddable flexible job shop solver. The names below are its whole public interface."""

from fjsp_solver.calendars import Calendar, Shifts, Span
from fjsp_solver.compiling import precompile
from fjsp_solver.glvssa.algorithm import Glvssa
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
    Shop,
    ShopError,
)
from fjsp_solver.plugins import Algorithm, Search, UnknownAlgorithmError, algorithms
from fjsp_solver.schedule import Improvement, Result, Schedule, ScheduledOperation, SearchState, Status
from fjsp_solver.solving import dispatch, repair, solve
from fjsp_solver.tabu.algorithm import GlvssaTabu
from fjsp_solver.verify import Violation, verify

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
    "Result",
    "Schedule",
    "ScheduledOperation",
    "Search",
    "SearchState",
    "Shifts",
    "Shop",
    "ShopError",
    "Span",
    "Status",
    "UnknownAlgorithmError",
    "Violation",
    "algorithms",
    "dispatch",
    "precompile",
    "repair",
    "solve",
    "verify",
]
