"""The shop file's keys. The descriptions go into its JSON Schema."""

from fjsp_daemon.formats.shop_model.document import ShopDocument
from fjsp_daemon.formats.shop_model.events import DowntimeEntry, PinEntry, ProgressEntry
from fjsp_daemon.formats.shop_model.jobs import JobEntry, JobRow, MachineTime, OperationEntry
from fjsp_daemon.formats.shop_model.needs import Needs, listed_needs
from fjsp_daemon.formats.shop_model.plant import CalendarEntry, MachineEntry, ResourceEntry, SetupRow

__all__ = [
    "CalendarEntry",
    "DowntimeEntry",
    "JobEntry",
    "JobRow",
    "MachineEntry",
    "MachineTime",
    "Needs",
    "OperationEntry",
    "PinEntry",
    "ProgressEntry",
    "ResourceEntry",
    "SetupRow",
    "ShopDocument",
    "listed_needs",
]
