"""Operations on small integers for which x86 has an instruction that LLVM does not find by itself.

Each but `permuted` has a portable form too, with the same result.
"""

from collections.abc import Sequence
from itertools import pairwise

from llvmlite import ir

from decoder_core.simd.cpu import CPU_FEATURES
from decoder_core.simd.lanes import Lanes, bits_of, call_llvm

PERMUTE_BYTES = 64 if "+avx512vbmi" in CPU_FEATURES.split(",") else 0
"""The length of the vectors that `permuted` takes, on a CPU that has it."""
_FAMILIES = {128: ("ssse3", "ssse3", ".128"), 256: ("avx2", "avx2", ""), 512: ("avx512bw", "avx512", ".512")}


def _on_x86(operation: str, left: Lanes, right: Lanes) -> Lanes | None:
    feature, family, size = _FAMILIES.get(left.width * bits_of(left.dtype), ("", "", ""))
    if f"+{feature}" not in CPU_FEATURES.split(",") or (family, operation[:5]) == ("avx512", "psign"):
        return None
    value = call_llvm(
        left.builder, f"x86.{family}.{operation}{size}", left.value.type, [left.value, right.value]
    )
    return Lanes(left.builder, value, left.dtype, left.width)


def negated_where_negative(value: Lanes, signs: Lanes) -> Lanes:
    # The instruction gives 0 for a sign of 0.
    signed = _on_x86(
        {"int8": "psign.b", "int16": "psign.w", "int32": "psign.d"}[value.dtype], value, signs | 1
    )
    return (signs < 0).select(-value, value) if signed is None else signed


def times_fraction(value: Lanes, fraction: Lanes) -> Lanes:
    """`value` · `fraction` / 2^15, with halves rounded up. Both are int16."""
    product = _on_x86("pmul.hr.sw", value, fraction)
    if product is None:
        return ((value.to("int32") * fraction.to("int32") + 2**14) >> 15).to("int16")
    return product


def looked_up(table: Sequence[int], index: Lanes) -> Lanes:
    """`table[index]`, for 16 bytes and an int8 or int16 index from 0 to 15."""
    pairs = index.view("int8")
    found = (
        _on_x86("pshuf.b", pairs.of(list(table) * (pairs.width // 16)), pairs) if pairs.width >= 16 else None
    )
    if found is not None:
        return found if index.dtype == "int8" else found.view("int16") & 0xFF
    found = index.like(table[0])
    for place, (last, value) in enumerate(pairwise(table)):
        found = found if value == last else (index > place).select(index.like(value), found)
    return found


def permuted(vectors: Sequence[Lanes | Sequence[int]], picks: Lanes) -> Lanes:
    """The bytes `picks` of one or two vectors or tables of `PERMUTE_BYTES`, counted modulo their length."""
    anything = Lanes(picks.builder, ir.Constant(picks.value.type, ir.Undefined), "int8", picks.width)
    wide = picks.shuffled(anything, [min(lane, picks.width) for lane in range(PERMUTE_BYTES)])
    first, *rest = ((each if isinstance(each, Lanes) else wide.of(each)).value for each in vectors)
    name = f"x86.avx512.{'vpermi2var' if rest else 'permvar'}.qi.512"
    value = call_llvm(picks.builder, name, first.type, [first, wide.value, *rest])
    found = Lanes(picks.builder, value, "int8", PERMUTE_BYTES)
    return found.shuffled(found, range(picks.width))
