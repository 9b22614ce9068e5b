"""The loops over all columns, written so that the compiler turns them into SIMD instructions."""

import numpy as np

from fjsp_solver.compilation.jit import vectorised
from fjsp_solver.search.reinsertion.arrays import Vector

f32 = np.float32


@vectorised
def copy(target: Vector, source: Vector) -> None:
    for column in range(len(target)):
        target[column] = source[column]


@vectorised
def raise_to(target: Vector, tail: Vector, shift: float) -> None:
    by = f32(shift)
    for column in range(len(target)):
        old, new = target[column], tail[column] + by
        target[column] = new if new > old else old


@vectorised
def set_to_greater(target: Vector, one: Vector, one_shift: float, other: Vector, other_shift: float) -> None:
    one_by, other_by = f32(one_shift), f32(other_shift)
    for column in range(len(target)):
        left, right = one[column] + one_by, other[column] + other_by
        target[column] = left if left > right else right


@vectorised
def price_of(slopes: Vector, knees: Vector, late: Vector) -> float:
    """Each row adds a slope to each column's price, from a knee on."""
    total = f32(0)
    for row in range(len(slopes)):
        slope, knee = slopes[row], knees[row]
        for column in range(len(late)):
            beyond = late[column] - knee[column]
            total += slope[column] * (beyond if beyond > 0 else f32(0))
    return float(total)


@vectorised
def price_with(
    slopes: Vector,
    knees: Vector,
    late: Vector,
    one: Vector,
    one_shift: float,
    other: Vector,
    other_shift: float,
) -> float:
    """The same, once two more paths are added."""
    total, one_by, other_by = f32(0), f32(one_shift), f32(other_shift)
    for row in range(len(slopes)):
        slope, knee = slopes[row], knees[row]
        for column in range(len(late)):
            left, right, old = one[column] + one_by, other[column] + other_by, late[column]
            new = left if left > right else right
            beyond = (new if new > old else old) - knee[column]
            total += slope[column] * (beyond if beyond > 0 else f32(0))
    return float(total)


@vectorised
def latest_harmless(late: Vector, tail: Vector) -> float:
    """The greatest shift of a tail that makes no column later."""
    # Positive floats sort as their bits, whose minimum the compiler can find with SIMD.
    least = np.int32(0x7F000000)
    for column in range(len(late)):
        bits = f32(late[column] - tail[column]).view(np.int32)
        least = bits if bits < least else least
    return float(np.int32(least if least > 0 else 0).view(f32))
