"""The numbered steps that bring an older state up to date. Append steps; never edit a released one."""

import sqlite3
from collections.abc import Callable, Sequence
from typing import Any

from fjsp_daemon.store.migrations import plan_2, schema_1, schema_2, schema_3

Migration = Callable[[sqlite3.Connection], None]

MIGRATIONS: Sequence[Migration] = (schema_1.migrate, schema_2.migrate, schema_3.migrate)
"""The n-th makes schema n. They run inside a transaction, and may not commit."""

PLAN_UPGRADES: Sequence[Callable[[dict[str, Any]], dict[str, Any]]] = (plan_2.upgrade,)
"""Each gives a stored plan the next format as it is read. Rewriting a long history would delay the start."""
