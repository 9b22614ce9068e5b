"""How long work and setups take on a machine, by the routing."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

from fjsp_solver import Machine, Operation


@lru_cache(maxsize=1024)
def exact(number: float) -> Fraction:
    """The fraction that a float such as 0.8 stands for."""
    return Fraction(number).limit_denominator(10**6) or Fraction(number)


def work_time(given: int, machine: Machine) -> int:
    """At the machine's efficiency."""
    efficiency = exact(machine.efficiency)
    return -(-given * efficiency.denominator // efficiency.numerator)


def setup_before(step: Operation, machine: Machine, family: str | None) -> int:
    """On a place that is set up for this family."""
    own = step.setup.get(machine.id) if isinstance(step.setup, Mapping) else step.setup
    if own is None or (family, step.family) in machine.setups:
        return setup_time(machine, family, step.family)
    return 0 if family is not None and family == step.family else own


def longest_setup(step: Operation, machine: Machine) -> int:
    return max([machine.default_setup, *machine.setups.values(), setup_before(step, machine, None)])


def setup_time(machine: Machine, before: str | None, after: str | None) -> int:
    """From one family to another."""
    if before is None or after is None:
        return 0
    return machine.setups.get((before, after), 0 if before == after else machine.default_setup)
