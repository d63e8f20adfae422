"""Memory, variables and loops for a kernel that is being written."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from llvmlite import ir

from decoder_core.simd.lanes import ELEMENTS, SCALAR, Lanes, Operand, call_llvm, llvm_type

CHUNK = 16
"""The values taken at a time along one frame. It is the same on every CPU, so that sums are too."""

Index = Lanes | int


class Variable:
    """A value that changes inside a loop."""

    def __init__(self, initial: Lanes) -> None:
        self._like = initial
        with initial.builder.goto_entry_block():
            self.slot = initial.builder.alloca(initial.value.type)
        self.value = initial

    @property
    def value(self) -> Lanes:
        like = self._like
        return Lanes(like.builder, like.builder.load(self.slot), like.dtype, like.width)

    @value.setter
    def value(self, value: Lanes) -> None:
        self._like.builder.store(self._like.like(value).value, self.slot)


@dataclass(frozen=True)
class Chunk:
    """`CHUNK` consecutive positions of a row. The last chunk may be cut short, to the lanes `present`."""

    start: Lanes
    present: Lanes | None


@dataclass(frozen=True)
class Memory:
    """An array whose items are vectors of `width` lanes, `stride` numbers apart."""

    emit: "Emitter"
    address: Lanes
    dtype: str
    width: int
    stride: int

    def __getitem__(self, index: Index | Chunk) -> Lanes:
        builder = self.emit.builder
        width = CHUNK if isinstance(index, Chunk) else self.width
        if isinstance(index, Chunk) and index.present is not None:
            zeros = self.emit.constant(0, self.dtype, width)
            operands = [self._pointer(index), ir.IntType(32)(1), index.present.value, zeros.value]
            value = call_llvm(builder, f"masked.load.{zeros.suffix}.p0", zeros.value.type, operands)
        else:
            value = builder.load(self._pointer(index), align=1)
        return Lanes(builder, value, self.dtype, width)

    def __setitem__(self, index: Index | Chunk, value: Lanes) -> None:
        builder = self.emit.builder
        if isinstance(index, Chunk) and index.present is not None:
            operands = [value.value, self._pointer(index), ir.IntType(32)(1), index.present.value]
            call_llvm(builder, f"masked.store.{value.suffix}.p0", ir.VoidType(), operands)
        else:
            builder.store(value.value, self._pointer(index), align=1)

    def prefetch(self, index: Index) -> None:
        pointer = self.emit.builder.bitcast(self._pointer(index), ELEMENTS["int8"].as_pointer())
        for_writing, keep_close, is_data = (ir.IntType(32)(flag) for flag in (0, 3, 1))
        call_llvm(
            self.emit.builder, "prefetch.p0", ir.VoidType(), [pointer, for_writing, keep_close, is_data]
        )

    def _pointer(self, index: Index | Chunk) -> Any:
        builder = self.emit.builder
        offset = index.start if isinstance(index, Chunk) else self.emit.index(index) * self.stride
        first = builder.inttoptr(self.address.value, ELEMENTS[self.dtype].as_pointer())
        item = llvm_type(self.dtype, CHUNK if isinstance(index, Chunk) else self.width)
        return builder.bitcast(builder.gep(first, [offset.value]), item.as_pointer())


class Emitter:
    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def constant(self, number: float, dtype: str, width: int = SCALAR) -> Lanes:
        return Lanes(self.builder, ir.Constant(llvm_type(dtype, width), None), dtype, width).like(number)

    def count_up(self, dtype: str, width: int) -> Lanes:
        """0, 1, 2, … across the lanes."""
        return Lanes(self.builder, ir.Constant(llvm_type(dtype, width), list(range(width))), dtype, width)

    def index(self, value: Index) -> Lanes:
        return value.to("int64", unsigned=True) if isinstance(value, Lanes) else self.constant(value, "int64")

    def memory(self, address: Any, dtype: str, width: int = SCALAR, stride: int | None = None) -> Memory:
        return Memory(self, address, dtype, width, stride or max(width, 1))

    def range(self, start: Index, stop: Index, step: int = 1) -> Iterator[Lanes]:
        """A loop in the machine code: the body of Python's `for` runs once, and writes it."""
        builder = self.builder
        position = Variable(self.index(start))
        stop = self.index(stop)
        test, body, after = (builder.append_basic_block() for _ in range(3))
        builder.branch(test)
        builder.position_at_end(test)
        current = position.value
        builder.cbranch((current < stop).value, body, after)
        builder.position_at_end(body)
        yield current
        position.value = current + step
        builder.branch(test)
        builder.position_at_end(after)

    def chunks(self, start: Index, stop: Lanes) -> Iterator[Chunk]:
        """A loop along a row. Its body is written twice: for whole chunks, and for the rest."""
        rest = (stop - start) & (CHUNK - 1)
        for position in self.range(start, stop - rest, CHUNK):
            yield Chunk(position, None)
        with self.when(rest > 0):
            yield Chunk(stop - rest, self.count_up("int32", CHUNK) < rest.to("int32"))

    @contextmanager
    def when(self, condition: Lanes) -> Iterator[None]:
        with self.builder.if_then(condition.value):
            yield

    def leave(self, result: Lanes) -> None:
        self.builder.ret(self.index(result).value)

    def scatter(self, column: Memory, chunk: Chunk, values: Lanes) -> None:
        """Write a chunk of one frame into its lane, a number at a time."""
        for offset in range(CHUNK):
            if chunk.present is None:
                column[chunk.start + offset] = values[offset]
            else:
                with self.when(chunk.present[offset]):
                    column[chunk.start + offset] = values[offset]


def across(combine: Callable[[Lanes, Operand], Lanes], lanes: Lanes) -> Lanes:
    """Combine the lanes into a scalar, half against half."""
    while (half := lanes.width // 2) > 0:
        lanes = combine(lanes.shuffled(lanes, range(half)), lanes.shuffled(lanes, range(half, 2 * half)))
    return lanes[0]
