"""An embeddable flexible job shop solver. The names below are its whole public interface."""

from fjsp_solver.calendars import Calendar, Shifts, Span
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
from fjsp_solver.schedule import Improvement, Result, Schedule, ScheduledOperation, SearchState, Status
from fjsp_solver.verify import Violation, verify

__all__ = [
    "MAX_TICKS",
    "Calendar",
    "Downtime",
    "Frozen",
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
    "SearchState",
    "Shifts",
    "Shop",
    "ShopError",
    "Span",
    "Status",
    "Violation",
    "verify",
]
