"""The outbox: each plan's files, rejection notices and the index of shops."""

from fjsp_daemon.publish.outbox import Outbox, publish_plan
from fjsp_daemon.publish.report.pages import warm_up

__all__ = ["Outbox", "publish_plan", "warm_up"]
