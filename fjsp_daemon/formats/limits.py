"""How large input may be. Each limit lies well above a shop of 100,000 operations."""

from fractions import Fraction

from fjsp_daemon.errors import InputError, refusal

MAX_FILE_BYTES = 100 * 2**20
MAX_NESTING = 50
MAX_VALUES = 10_000_000
"""Keys and values in a file, with its aliases written out."""
MAX_ALIASED_VALUES = 5_000_000
MAX_NAME_LENGTH = 1000
MAX_TEXT_LENGTH = 10_000
MAX_SPELLING_LENGTH = 64
"""Of a number, a duration or an instant."""

MAX_CELLS = 10_000_000
"""In a file of tables. A workbook's are counted from A1 to each sheet's last row and column."""
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_WORKBOOK_MEMORY = 768 * 2**20
MAX_WORKBOOK_SECONDS = 60
"""Of the processor."""

MAX_OPERATIONS = 1_000_000
MAX_MACHINES = 10_000
MAX_CHOICES = 10_000_000
"""Pairs of an operation and a machine that can do it, with groups written out."""

MAX_RESOURCES = 10_000
MAX_CAPACITY = 10_000
MAX_UNITS_NEEDED = 100
"""In one `needs` or `setup_needs`."""
MIN_EFFICIENCY = Fraction(1, 100)
MAX_EFFICIENCY = 100
MAX_SPREAD = 10
MAX_EXTRA_KEYS = 1000
"""In a shop. Each is a column of its schedule."""
MAX_CLOSED_YEARS = 10

MAX_NUMBER = 10**12
FIRST_YEAR = 1970
LAST_YEAR = 2199
MAX_DATED_DURATION_YEARS = 10
MAX_DATED_WORK_YEARS = 5000
"""All work end to end, closed time included. From LAST_YEAR, that stays within what dates can express."""


def too_many(file: str, limit: int, what: str) -> InputError:
    cause = f"with this file the shop passes the limit of {limit:,} {what}"
    return refusal(file, None, cause, "Split it into several shops.")
