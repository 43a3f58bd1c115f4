"""Count very large times, such as Unix times, from a nearby origin, so that they keep digits."""

import numpy as np

_LARGE_TIME = 1e5  # from here on, a solver's tolerances reach the last digits of a float


def origin_for(first_time: float) -> float:
    """The time to count from, for a schedule that begins at `first_time` or later."""
    return float(np.floor(first_time)) if first_time >= _LARGE_TIME else 0.0


def counted_from(origin: float, times: np.ndarray) -> np.ndarray:
    """Times less an origin, as they were typed.

    The float for 1800000000.1 stands for a range of numbers. Its short decimal is taken if the
    range holds one, so that large times give the same answers as small ones.
    """
    if not origin:
        return times
    local, spacing = times - origin, np.spacing(origin)
    typed = np.round(local, int(-np.log10(4 * spacing)))
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(typed - local) <= spacing / 2, typed, local)
