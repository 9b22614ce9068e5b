"""What a shop's files add up to."""

from fjsp_daemon.ledger.change_summary import describe_change
from fjsp_daemon.ledger.files import IncomingFile
from fjsp_daemon.ledger.ledger import Ledger
from fjsp_daemon.ledger.loading import load_files

__all__ = ["IncomingFile", "Ledger", "describe_change", "load_files"]
