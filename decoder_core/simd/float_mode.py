"""Run code in the CPU's standard floating-point mode, whichever mode the calling thread is in.

A library built with -ffast-math turns tiny numbers into zeros for the whole thread that loads it. A proof
would then be about other LLRs than the caller's.
"""

import platform
import struct
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from llvmlite import ir

from decoder_core.simd.emitter import Emitter, Variable
from decoder_core.simd.lanes import ELEMENTS, SCALAR, Lanes, call_llvm
from decoder_core.simd.machine_code import Kernel

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# From bits, since the mode also sways how Python reads a literal.
_DENORMAL, _NEGLIGIBLE = struct.unpack(">2d", bytes.fromhex("0000000000000002 3c00000000000000"))
_IS_ARM = platform.machine().lower() in ("aarch64", "arm64")
_STANDARD = 0 if _IS_ARM else 0x1F80
"""FPCR or MXCSR: round to nearest, keep denormals, trap nothing."""


def in_standard_float_mode(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    @wraps(function)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        if _is_standard():
            return function(*arguments, **keywords)
        previous = swap_mode(_IS_ARM, _STANDARD)
        try:
            if not _is_standard():
                raise RuntimeError("this thread's floating-point mode cannot be reset, so no proof is safe")
            return function(*arguments, **keywords)
        finally:
            swap_mode(_IS_ARM, previous)

    return guarded


def _is_standard() -> bool:
    return bool(_DENORMAL * 0.5 > 0 and 1 + _NEGLIGIBLE == 1 - _NEGLIGIBLE)


@Kernel
def swap_mode(emit: Emitter, is_arm: bool, mode: Lanes) -> Lanes:
    """Set this thread's control register, and return what it held."""
    builder = emit.builder
    if is_arm:
        previous = call_llvm(builder, "aarch64.get.fpcr", ELEMENTS["int64"], [])
        call_llvm(builder, "aarch64.set.fpcr", ir.VoidType(), [mode.value])
        return Lanes(builder, previous, "int64", SCALAR)
    old, new = Variable(mode.to("int32")), Variable(mode.to("int32"))
    for instruction, register in (("stmxcsr", old), ("ldmxcsr", new)):
        call_llvm(builder, f"x86.sse.{instruction}", ir.VoidType(), [register.slot])
    return old.value
