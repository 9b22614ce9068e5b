"""Runs a command in the test's own process, which saves the second that a new one takes to start."""

import gc
import io
import signal
import subprocess
from contextlib import redirect_stderr, redirect_stdout

import pytest

from fjsp_daemon.cli import main


def fjsp_in_process(*arguments):
    """Like `tests.support.daemon.fjsp`. Not for `watch`, which ends its process."""
    command, out, err = ["fjsp", *map(str, arguments)], io.StringIO(), io.StringIO()
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(out), redirect_stderr(err):
        patch.setattr("sys.argv", command)
        patch.setattr(signal, "signal", lambda *_: None)  # The test runner keeps its own handlers.
        try:
            with pytest.raises(SystemExit) as ending:
                main()
        finally:
            gc.enable()
    return subprocess.CompletedProcess(command, ending.value.code, out.getvalue(), err.getvalue())
