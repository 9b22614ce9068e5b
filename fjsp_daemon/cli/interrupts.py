"""What Ctrl-C and SIGTERM do to `fjsp solve`."""

import os
import signal
import threading

from fjsp_daemon.cli.failures import FAILED, leave_at_once


class Interrupts:
    """Ends the run at once while there is nothing to keep, and later only cancels the search.

    A KeyboardInterrupt would not do: raised inside one of the compiler's callbacks, it is swallowed.
    """

    def __init__(self) -> None:
        self._cancel: threading.Event | None = None
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._handle)

    def cancel_instead(self) -> threading.Event:
        """From now on the first signal sets this event. A second still ends the run."""
        self._cancel = threading.Event()
        return self._cancel

    def _handle(self, number: int, frame: object) -> None:
        cancel, self._cancel = self._cancel, None
        if cancel is None:
            show_cursor = b"\x1b[?25h" if os.isatty(2) else b""
            os.write(2, show_cursor + b"\nfjsp: interrupted before a plan was written\n")
            leave_at_once(FAILED)
        # Not set here: the interrupted code may hold the event's own lock.
        threading.Thread(target=cancel.set).start()
