"""How many and how fast: counts, capacities and efficiencies."""

from fractions import Fraction

from fjsp_daemon.errors import BadValue, quoted
from fjsp_daemon.formats.limits import MAX_CAPACITY, MAX_EFFICIENCY, MAX_UNITS_NEEDED, MIN_EFFICIENCY
from fjsp_daemon.formats.values.numbers import number_in, parse_number, spelling_of, unsigned

_UNLIMITED = ("unlimited", "infinite", "inf", ".inf", "∞")


def parse_count(text: str) -> int:
    if (count := parse_number(text)).denominator != 1:
        raise BadValue(f"{quoted(text)} is not a whole number", "Write it without separators, like 1200.")
    return int(count)


def parse_capacity(text: str) -> int | None:
    """None for `unlimited`."""
    if spelling_of(text) in _UNLIMITED:
        return None
    number = number_in(unsigned(text))
    if number is None or number.denominator != 1:
        raise BadValue(f"{quoted(text)} is not a capacity", "Write a whole number, like 3, or unlimited.")
    if number == 0:
        raise BadValue("a capacity of 0 allows no work", "Give 1 or more. To stop it, give it downtime.")
    if number > MAX_CAPACITY:
        cause = f"{quoted(text)} passes the limit of {MAX_CAPACITY:,}"
        raise BadValue(cause, "If work never has to queue for it, write unlimited.")
    return int(number)


def parse_units_needed(text: str) -> int:
    number = parse_number(text)
    if number.denominator != 1:
        raise BadValue(f"{quoted(text)} is not a whole number", "A need takes whole units, like 2.")
    if number > MAX_UNITS_NEEDED:
        raise BadValue(f"{quoted(text)} passes the limit of {MAX_UNITS_NEEDED} units", "Check the count.")
    return int(number)


def parse_efficiency(text: str) -> float:
    """`80%` or `0.8`. A bare number above 5 is more likely a percentage without its sign than a factor."""
    spelling = unsigned(text)
    number = number_in(spelling.removesuffix("%").strip())
    if number is None:
        raise BadValue(f"{quoted(text)} is not an efficiency", "Write it like 80% or 0.8.")
    if spelling.endswith("%"):
        number /= 100
    elif number > 5:
        mend = f"Write {spelling}%, or {float(number * 100):g}% if it is that many times as fast."
        raise BadValue(f"{quoted(text)} is ambiguous as an efficiency", mend)
    if number == 0:
        raise BadValue("at an efficiency of 0 no work ends", "To stop the machine, give it downtime.")
    if not MIN_EFFICIENCY <= number <= MAX_EFFICIENCY:
        limits = f"{MIN_EFFICIENCY * 100}% to {MAX_EFFICIENCY * 100:,}%"
        raise BadValue(f"{quoted(text)} lies outside {limits}", "Write it like 80% or 0.8.")
    return float(number)


def parse_lot_size(text: str) -> Fraction:
    if (pieces := parse_number(text)) == 0:
        raise BadValue("a lot of 0 pieces hands nothing on", "Give more, or leave it out for no overlap.")
    return pieces
