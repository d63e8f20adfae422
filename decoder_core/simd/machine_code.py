"""Turn a kernel into machine code, keep that on disk, and call it from numba or Python without the GIL."""

import ctypes
import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core import compiler_lock, types
from numba.core.types.containers import BaseTuple, StarArgTuple
from numba.extending import intrinsic

from decoder_core.simd.compiling import cache_folder
from decoder_core.simd.cpu import CPU_FEATURES, CPU_NAME
from decoder_core.simd.emitter import Emitter
from decoder_core.simd.lanes import SCALAR, Lanes

INT64 = ir.IntType(64)


class Kernel:
    """Wraps `write(emit, variant, *arguments)`, which is compiled once for each variant.

    Every argument is an int64: a number, or the address of an array. One that is annotated as a NamedTuple
    stands for all its fields. The kernel may return an integer.
    """

    def __init__(self, write: Callable[..., Lanes | None]) -> None:
        self.write = write
        self.__module__ = write.__module__
        parameters = list(inspect.signature(write).parameters.values())[2:]
        self._groups = [p.annotation if hasattr(p.annotation, "_fields") else None for p in parameters]
        self._arity = sum(len(group._fields) if group else 1 for group in self._groups)
        self._prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * self._arity)
        self._addresses: dict[Hashable, int] = {}

    def address(self, variant: Hashable) -> int:
        """The entry point, for `call`. A variant's `repr` must identify it."""
        if variant not in self._addresses:
            with compiler_lock.global_compiler_lock:
                if variant not in self._addresses:
                    self._addresses[variant] = self._load(variant)
        return self._addresses[variant]

    def __call__(self, variant: Hashable, *arguments: Any) -> int:
        flat = [item for value in arguments for item in (value if isinstance(value, tuple) else (value,))]
        numbers = [value.ctypes.data if isinstance(value, np.ndarray) else int(value) for value in flat]
        return int(self._prototype(self.address(variant))(*numbers))

    def _load(self, variant: Hashable) -> int:
        identity = repr((self.__module__, variant, CPU_NAME, CPU_FEATURES, llvmlite.__version__))
        name = f"{self.write.__name__}_{hashlib.sha256(identity.encode()).hexdigest()[:24]}"
        folder = cache_folder()
        code = _read_intact(folder / name) if folder else None
        if code is None:
            code = _compile(self._module(name, variant))
            if folder:
                _write_whole(folder / name, code)
        _engine().add_object_file(llvm.ObjectFileRef.from_data(code))
        _engine().finalize_object()
        return int(_engine().get_function_address(name))

    def _module(self, name: str, variant: Hashable) -> Any:
        module = ir.Module(name)
        module.triple = llvm.get_process_triple()
        function = ir.Function(module, ir.FunctionType(INT64, [INT64] * self._arity), name)
        function.attributes.add("nounwind")
        builder = ir.IRBuilder(function.append_basic_block("variables"))
        body = function.append_basic_block("body")
        builder.branch(body)
        builder.position_at_end(body)
        values = (Lanes(builder, argument, "int64", SCALAR) for argument in function.args)
        arguments = [
            group(*(next(values) for _ in group._fields)) if group else next(values) for group in self._groups
        ]
        emit = Emitter(builder)
        result = self.write(emit, variant, *arguments)
        emit.leave(emit.index(0) if result is None else result)
        return module


def _target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        cpu=CPU_NAME, features=CPU_FEATURES, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


@cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())


def _compile(module: Any) -> bytes:
    machine = _target_machine()
    module.data_layout = str(machine.target_data)
    parsed = llvm.parse_assembly(str(module))
    parsed.verify()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    # The kernels say themselves what to vectorise and what to unroll.
    tuning.loop_vectorization = tuning.slp_vectorization = tuning.loop_unrolling = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(parsed, passes)
    return bytes(machine.emit_object(parsed))


def _read_intact(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    return stored[32:] if hashlib.sha256(stored[32:]).digest() == stored[:32] else None


def _write_whole(path: Path, code: bytes) -> None:
    """A full disk only costs compiling again."""
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(hashlib.sha256(code).digest() + code)
        os.replace(file.name, path)


def _call(_typing: Any, address: Any, *arguments: Any) -> Any:
    def numbers(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
        if isinstance(kind, BaseTuple):
            fields = [(field, builder.extract_value(value, index)) for index, field in enumerate(kind)]
            return [number for field in fields for number in numbers(context, builder, *field)]
        if isinstance(kind, types.Array):
            return [builder.ptrtoint(context.make_array(kind)(context, builder, value).data, INT64)]
        return [context.cast(builder, value, kind, types.int64)]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flat = numbers(context, builder, signature.args[1], values[1])
        function = builder.inttoptr(values[0], ir.FunctionType(INT64, [INT64] * len(flat)).as_pointer())
        return builder.call(function, flat)

    return types.int64(types.int64, StarArgTuple.from_types(arguments)), generate


def _take_ticket(_typing: Any, counter: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.atomic_rmw("add", first, INT64(1), "monotonic")

    return types.int64(counter), generate


def _row_address(_typing: Any, rows: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        offset = builder.mul(values[1], builder.extract_value(array.strides, 0))
        return builder.add(builder.ptrtoint(array.data, INT64), offset)

    return types.int64(rows, types.int64), generate


row_address: Callable[[Any, int], int] = intrinsic(_row_address)
"""In numba code, where a row starts. It goes by the array's own stride, which is 0 if one row is repeated."""
call: Callable[..., int] = intrinsic(_call)
"""In numba code, `call(kernel.address(variant), *arguments)`."""
take_ticket: Callable[[Any], int] = intrinsic(_take_ticket)
"""In numba code, add 1 to `counter[0]` and give its old value, so that threads can share a queue."""
