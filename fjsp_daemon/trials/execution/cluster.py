"""Runs on a Dask cluster. A run carries its own files, so the workers need share none."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib.util import find_spec

from fjsp_daemon.errors import quoted, refusal


class ClusterError(RuntimeError):
    pass


def check_installed() -> None:
    if find_spec("distributed") is None:
        mend = "Install it with: pip install 'fjsp-daemon[cluster]'"
        raise refusal("--scheduler", None, "this needs Dask, which is not installed", mend)


@contextmanager
def cluster_workers(address: str, tell: Callable[[str], None]) -> Iterator[Executor]:
    """The scheduler sends the runs of a dead worker to another."""
    from distributed.client import Client, ClosedClientError

    # Dask logs with tracebacks what we say in a line.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        if not address.strip():
            raise ValueError("it is empty")
        client = Client(address, set_as_default=False)
    except (ValueError, TypeError, RuntimeError) as error:
        cause = f"{quoted(address)} cannot be used as a scheduler's address: {error}"
        raise refusal("--scheduler", None, cause, "Write it like tcp://HOST:8786.") from error
    except OSError as error:
        raise ClusterError(
            f"No Dask scheduler answers at {address}. Check the address, and that the scheduler is running."
        ) from error
    with client:
        if not client.nthreads():
            tell(f"The scheduler has no workers yet. Waiting for one: dask worker {address}")
        try:
            yield client.get_executor(pure=False)
        except ClosedClientError as error:
            raise ClusterError(f"The scheduler at {address} was lost while the runs were sent.") from error
