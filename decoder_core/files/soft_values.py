"""From what a user says that a file holds to LLRs."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.exact import exact_floats
from decoder_core.base.read_options import LlrFileOptions
from decoder_core.simd.float_mode import in_standard_float_mode


@in_standard_float_mode
def as_llrs(frames: Array, options: LlrFileOptions) -> Array:
    """The file's values are taken exactly or refused. What is computed from them is rounded to float64."""
    if options.width and options.holds == "llr":
        frames = twos_complement(frames, options.width)
    elif options.width and options.midpoint is None:
        options = options.model_copy(update={"midpoint": 2 ** (options.width - 1)})
    refuse(frames, np.isnan(frames), "is not an LLR; for an erased bit write 0")
    is_float32 = frames.dtype == np.float32 and options.holds == "llr" and options.scale == 1
    values: Array = np.asarray(exact_floats(frames), np.float32 if is_float32 else np.float64)
    llr = values
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        if options.holds == "offset_binary":
            refuse(frames, (values < 0) | np.isinf(values), "is not offset binary, which is unsigned")
            midpoint = 128 if options.midpoint is None else options.midpoint
            if options.midpoint is None and not 64 <= values.max() <= 256:
                raise InputError(
                    f"the values reach {values.max():g}, so they are not of 8 bits; pass midpoint"
                )
            llr = values - midpoint
        elif options.holds == "ratio":
            refuse(frames, values < 0, "is not a likelihood ratio, which is never negative")
            llr = np.log(values)
        elif options.holds != "llr":
            refuse(frames, (values < 0) | (values > 1), "is not a probability")
            llr = np.log1p(-values) - np.log(values)
            llr = llr if options.holds == "probability_of_1" else -llr
        if options.scale != 1:
            unscaled, llr = llr, llr * options.scale
            is_lost = (np.isinf(llr) != np.isinf(unscaled)) | ((llr == 0) != (unscaled == 0))
            refuse(frames, is_lost, "leaves the range of float64 once scaled")
    return np.require(-llr if options.negate else llr, requirements=["C", "W"])


def twos_complement(frames: Array, width: int) -> Array:
    """Values that have their sign already keep it."""
    values = np.asarray(exact_floats(frames), np.float64)
    fits = (values == np.rint(values)) & (values >= -(2 ** (width - 1))) & (values < 2**width)
    refuse(frames, ~fits, f"is not a whole number of {width} bits")
    return np.where(values < 2 ** (width - 1), values, values - 2**width)


def refuse(frames: Array, wrong: Array, complaint: str) -> None:
    if wrong.any():
        frame, bit = np.unravel_index(np.argmax(wrong), wrong.shape)
        raise InputError(f"{frames[frame, bit]} at frame {frame}, bit {bit} (counting from 0) {complaint}")
