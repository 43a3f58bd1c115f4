"""Penalties in a form that compiled code can evaluate, differentiate and invert.

All of a problem's penalties lie on one *tape*: a table of floats, one instruction a row. A *curve*
is the number of the row at which a penalty begins, and it runs to the next END. Penalty text
becomes TERM rows. A user's function becomes arithmetic on earlier rows (see `tracing`), each of
which keeps its value and slope in the tape's last two columns.
"""

import math

import numpy as np

from jitsched.solvers.exact.kernels.compiling import inner_kernel, step_kernel

END, TERM, X, CONSTANT, ADD, MULTIPLY, POWER, EXP, LOG, ABS = range(10)
CODE, FIRST, SECOND, THIRD, VALUE, SLOPE = range(6)  # the tape's columns


@inner_kernel
def value_and_slope(tape: np.ndarray, curve: int, x: float) -> tuple[float, float]:
    """The penalty at x, and its slope just right of x. Both are 0 for negative x."""
    if x < 0:
        return 0.0, 0.0
    if tape[curve, CODE] > TERM:
        return _run(tape, curve, x)
    value = slope = 0.0
    row = curve
    while tape[row, CODE] == TERM:
        coefficient, excess, power = tape[row, FIRST], x - tape[row, SECOND], tape[row, THIRD]
        if excess >= 0:
            lower = _power(excess, power - 1)
            slope += coefficient * power * lower
            if excess > 0:
                value += coefficient * lower * excess
        row += 1
    return value, slope


@inner_kernel
def cost(tape: np.ndarray, curve: int, weight: float, x: float) -> float:
    """The weighted penalty at x."""
    return weight * value_and_slope(tape, curve, x)[0] if weight > 0 and x > 0 else 0.0


@inner_kernel
def slope(tape: np.ndarray, curve: int, weight: float, x: float) -> float:
    """The weighted penalty's slope just right of x."""
    return weight * value_and_slope(tape, curve, x)[1] if weight > 0 and x >= 0 else 0.0


@step_kernel
def penalty(tape: np.ndarray, curve: int, weight: float, x: float) -> tuple[float, float]:
    """`cost` and `slope` at once, and not inlined, for kernels that need them in many places."""
    if weight == 0:
        return 0.0, 0.0
    value, rise = value_and_slope(tape, curve, x)
    return (weight * value if x > 0 else 0.0), weight * rise


@inner_kernel
def reach(tape: np.ndarray, curve: int, weight: float, budget: float, limit: float) -> float:
    """The largest x, up to `limit`, whose weighted penalty is within the budget."""
    if cost(tape, curve, weight, limit) <= budget:
        return limit
    target = budget / weight
    if tape[curve, CODE] != TERM:
        low, high = 0.0, limit
    else:  # no term alone may pass the target, and nothing is paid before the first kink
        low, high, row = limit, limit, curve
        while tape[row, CODE] == TERM:
            kink = tape[row, SECOND]
            low = min(low, kink)
            high = min(high, kink + _power(target / tape[row, FIRST], 1 / tape[row, THIRD]))
            row += 1
        if row == curve + 1 or target == 0:
            return high
    x = high
    for step in range(400):
        value, rise = value_and_slope(tape, curve, x)
        if value <= target:
            low = x
        else:
            high = x
        # A flat stretch at the target has many roots, and only bisection finds the last.
        following = next_guess(x, value - target, rise if target > 0 else 0.0, low, high, step)
        if following == x:
            return x
        x = following
    return low


@inner_kernel
def next_guess(x: float, error: float, rise: float, low: float, high: float, step: int) -> float:
    """One step of Newton's method, kept inside a bracket by bisection. Returns x when done."""
    if 0 < rise < math.inf and (step < 12 or step % 2):
        guess = x - error / rise
        if abs(guess - x) <= 2.3e-16 * abs(x):
            return x
        if low < guess < high:
            return guess
    middle = (low + high) / 2
    return middle if low < middle < high else x


@inner_kernel
def _power(base: float, exponent: float) -> float:
    """base ** exponent, several times faster for the usual exponents."""
    if exponent == 0:
        return 1.0
    if exponent == 1:
        return base
    if exponent == 2:
        return base * base
    if exponent == 3:
        return base * base * base
    if exponent == 0.5:
        return np.sqrt(base)
    if exponent == 0.25:
        return np.sqrt(np.sqrt(base))
    return np.power(base, exponent)


@inner_kernel
def _run(tape: np.ndarray, row: int, x: float) -> tuple[float, float]:
    """Evaluate a traced function, carrying each slope along by the chain rule."""
    value = rise = 0.0
    while tape[row, CODE] != END:
        code, number = tape[row, CODE], tape[row, THIRD]
        left, right = row - int(tape[row, FIRST]), row - int(tape[row, SECOND])
        a, da = tape[left, VALUE], tape[left, SLOPE]
        b, db = tape[right, VALUE], tape[right, SLOPE]
        if code == X:
            value, rise = x, 1.0
        elif code == CONSTANT:
            value, rise = number, 0.0
        elif code == ADD:
            value, rise = a + b, da + db
        elif code == MULTIPLY:
            value, rise = a * b, _times(a, db) + _times(b, da)
        elif code == POWER:
            value, rise = np.power(a, number), _times(number * np.power(a, number - 1), da)
        elif code == EXP:
            value, rise = np.exp(a), _times(np.exp(a), da)
        elif code == LOG:
            value, rise = np.log(a), da / a
        else:
            value, rise = abs(a), (abs(da) if a == 0 else np.sign(a) * da)
        tape[row, VALUE], tape[row, SLOPE] = value, rise
        row += 1
    # Overflow can leave inf - inf, far out where an increasing function is as good as infinite.
    return (math.inf if np.isnan(value) else value), (math.inf if np.isnan(rise) else rise)


@inner_kernel
def _times(a: float, b: float) -> float:
    return 0.0 if a == 0 or b == 0 else a * b
