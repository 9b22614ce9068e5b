"""What a shop's files add up to."""

from fjsp_daemon.ledger.changes import describe_change
from fjsp_daemon.ledger.ledger import Ledger
from fjsp_daemon.ledger.live_file import Drop
from fjsp_daemon.ledger.loading import load_files
from fjsp_daemon.ledger.packing import LedgerFormatError

__all__ = ["Drop", "Ledger", "LedgerFormatError", "describe_change", "load_files"]
