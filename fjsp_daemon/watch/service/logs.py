"""Log lines for a terminal or for the journal: one line an event, whatever users' text it quotes."""

import logging
import os
import sys

from fjsp_daemon.wording import one_line

SYSLOG_PRIORITIES = {
    logging.DEBUG: 7,
    logging.INFO: 6,
    logging.WARNING: 4,
    logging.ERROR: 3,
    logging.CRITICAL: 2,
}


class LineFormatter(logging.Formatter):
    def __init__(self, *, journal: bool) -> None:
        super().__init__(datefmt="%Y-%m-%d %H:%M:%S")
        self._journal = journal

    def format(self, record: logging.LogRecord) -> str:
        lines = [record.getMessage()]
        if record.exc_info:
            lines += self.formatException(record.exc_info).splitlines()
        return "\n".join(self._prefix(record) + one_line(line) for line in lines)

    def _prefix(self, record: logging.LogRecord) -> str:
        if self._journal:  # It stamps the time itself, and reads the priority from this prefix.
            return f"<{SYSLOG_PRIORITIES.get(record.levelno, 6)}>"
        return f"{self.formatTime(record, self.datefmt)} {record.levelname:<7} "


def start_logging() -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(LineFormatter(journal=_stderr_is_journal()))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)


def set_level(level: str) -> None:
    """Of our own lines only: the compiler's debug output would drown them."""
    logging.getLogger("fjsp_daemon").setLevel(level.upper())


def _stderr_is_journal() -> bool:
    # The variable is inherited by processes whose output goes elsewhere, so it must match the stream.
    try:
        status = os.fstat(2)
    except OSError:
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{status.st_dev}:{status.st_ino}"
