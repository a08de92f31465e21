"""A range on a logarithmic scale, in plain ASCII so that any terminal shows it."""

from __future__ import annotations

import math

from uncertain_sdf.uncertainty.value import Range

WIDTH = 60
MOST_DECADES = 10


def draw(ends: Range, nominal: float, sil_limits: tuple[float, ...] = ()) -> list[str]:
    """The lines of a scale: powers of ten, the SIL bands if there are any, and the range.

    >>> print(*draw((7e-4, 1.3e-2), 4.3e-3, (1e-1, 1e-2, 1e-3, 1e-4)), sep="\\n")
    1e-5        1e-4        1e-3        1e-2        1e-1        1
    |   SIL 4   |   SIL 3   |   SIL 2   |   SIL 1   |   no SIL  |
                          [=========o====]
    """
    powers = [math.log10(n) for n in (*(sil_limits or (*ends, nominal)),) if 0 < n < math.inf]
    if not powers:
        return []
    if sil_limits:
        first, last = round(min(powers)) - 1, round(max(powers)) + 1
    else:
        last = math.ceil(max(powers))
        first = max(min(math.floor(min(powers)), last - 2), last - MOST_DECADES)
    step = WIDTH // (last - first)
    width = step * (last - first)
    labels = "".join(f"{f'1e{p}' if p else '1':<{step}}" for p in range(first, last + 1)).rstrip()
    names = [f"SIL {level}" for level in range(len(sil_limits), 0, -1)] + ["no SIL"]
    cells = [name.center(step - 1) for name in names]
    bands = "|".join(["", *(cells if sil_limits else ["-" * (step - 1)] * (last - first)), ""])

    def column(number: float) -> int:
        position = (math.log10(number) - first) * step if number > 0 else -math.inf
        return round(min(max(position, 0), width))

    low, high = column(ends[0]), column(ends[1])
    bar = [" "] * low + ["="] * (high - low + 1) + [" "] * (width - high)
    bar[low], bar[high] = "[", "]"
    bar[column(nominal)] = "o"
    if ends[0] < 10.0**first * (1 - 1e-6):
        bar[0] = "<"
    if ends[1] > 10.0**last * (1 + 1e-6):
        bar[-1] = ">"
    return [labels, bands, "".join(bar).rstrip()]
