"""Choose each frame's scale. Min-sum does not depend on it, but what a number can hold does."""

import math

from decoder_core.base.arrays import Floats
from decoder_core.kernels.transposing import CEILING, COUNT, LARGEST, LOG_SUM, SMALLEST
from decoder_core.simd.compiling import compiled_in_place
from decoder_core.simd.machine_code import call

FLOAT32_SPAN = 2.0**80
"""A frame whose magnitudes are further apart than this is decoded in float64."""
OUTLIER = 64.0
"""An LLR so many times the typical one has no say in the scale."""


@compiled_in_place
def typical_magnitude(survey_kernel: int, row: int, n: int, survey: Floats) -> float:
    """About the geometric mean of the surveyed row, or its median if outliers would sway that."""
    count, largest, smallest = survey[COUNT], survey[LARGEST], survey[SMALLEST]
    if count == 0:
        return 1.0
    logarithm = (survey[LOG_SUM] / count + 0.5) / 8
    exponent = math.floor(logarithm)
    mean = math.ldexp(1 + logarithm - exponent, exponent)
    if largest / OUTLIER <= mean:
        return mean
    low, high = math.frexp(smallest)[1] - 1, min(math.frexp(largest)[1], 1023)
    while high - low > 1:
        middle = (low + high) // 2
        survey[CEILING] = math.ldexp(1.0, middle)
        call(survey_kernel, row, n, survey)
        low, high = (low, middle) if 2 * survey[COUNT] >= count else (middle, high)
    return math.ldexp(0.75, high)


@compiled_in_place
def power_of_two_scale(largest: float, smallest: float) -> float:
    """Brings the largest magnitude just below 1, or higher if the smallest would then underflow."""
    if largest == 0:
        return 1.0
    top = math.frexp(largest)[1]
    headroom = min(max(top - math.frexp(smallest)[1] - 900, 0), 998)
    return math.ldexp(1.0, min(max(headroom - top, -1022), 1023))
