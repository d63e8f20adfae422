"""The one vector type. LLVM lowers it to AVX-512, AVX2, SSE or NEON, with the same results on each."""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir

ELEMENTS: dict[str, Any] = {
    "bool": ir.IntType(1),
    "int8": ir.IntType(8),
    "int16": ir.IntType(16),
    "int32": ir.IntType(32),
    "int64": ir.IntType(64),
    "float32": ir.FloatType(),
    "float64": ir.DoubleType(),
}
SCALAR = 0
"""The width of a plain number, such as an index."""


def llvm_type(dtype: str, width: int) -> Any:
    return ir.VectorType(ELEMENTS[dtype], width) if width else ELEMENTS[dtype]


def bits_of(dtype: str) -> int:
    return 1 if dtype == "bool" else int(dtype.removeprefix("int").removeprefix("float"))


class Lanes:
    """A value in the machine code: `width` numbers of one `dtype`, with NumPy's operators.

    Each operator appends an instruction. A Python number or a scalar stands for itself in every lane.
    Floats are never fused or reordered.
    """

    def __init__(self, builder: Any, value: Any, dtype: str, width: int) -> None:
        self.builder = builder
        self.value = value
        self.dtype = dtype
        self.width = width
        self.is_float = dtype.startswith("float")

    def __bool__(self) -> bool:
        raise TypeError("Lanes have no value while a kernel is being written; use select() or when()")

    def like(self, other: "Operand") -> "Lanes":
        """`other`, with this type and width."""
        if not isinstance(other, Lanes):
            number = ir.Constant(ELEMENTS[self.dtype], float(other) if self.is_float else int(other))
            return self._new(ir.Constant(self.value.type, [number] * self.width) if self.width else number)
        if other.dtype != self.dtype:
            raise TypeError(f"cannot mix {self.dtype} and {other.dtype}")
        return other if other.width == self.width else other.spread(self.width)

    def of(self, numbers: Sequence[int]) -> "Lanes":
        """A constant of this type, with a number for each lane."""
        return self._new(ir.Constant(self.value.type, list(numbers)))

    def spread(self, width: int) -> "Lanes":
        """This scalar in every lane."""
        empty = ir.Constant(llvm_type(self.dtype, width), ir.Undefined)
        first = self.builder.insert_element(empty, self.value, ir.IntType(32)(0))
        everywhere = self.builder.shuffle_vector(first, empty, ir.Constant(llvm_type("int32", width), None))
        return Lanes(self.builder, everywhere, self.dtype, width)

    def __getitem__(self, lane: int) -> "Lanes":
        value = self.builder.extract_element(self.value, ir.IntType(32)(lane))
        return Lanes(self.builder, value, self.dtype, SCALAR)

    def __add__(self, other: "Operand") -> "Lanes":
        return self._apply("fadd" if self.is_float else "add", other)

    def __sub__(self, other: "Operand") -> "Lanes":
        return self._apply("fsub" if self.is_float else "sub", other)

    def __mul__(self, other: "Operand") -> "Lanes":
        return self._apply("fmul" if self.is_float else "mul", other)

    def __truediv__(self, other: "Operand") -> "Lanes":
        return self._apply("fdiv", other)

    def __floordiv__(self, other: "Operand") -> "Lanes":
        return self._apply("udiv", other)

    def __and__(self, other: "Operand") -> "Lanes":
        return self._apply("and_", other)

    def __or__(self, other: "Operand") -> "Lanes":
        return self._apply("or_", other)

    def __xor__(self, other: "Operand") -> "Lanes":
        return self._apply("xor", other)

    def __lshift__(self, other: "Operand") -> "Lanes":
        return self._apply("shl", other)

    def __rshift__(self, other: "Operand") -> "Lanes":
        """Shifts zeros in, whatever the sign."""
        return self._apply("lshr", other)

    def __invert__(self) -> "Lanes":
        return self ^ -1

    def __neg__(self) -> "Lanes":
        return self._new(self.builder.fneg(self.value)) if self.is_float else self.like(0) - self

    def __abs__(self) -> "Lanes":
        if self.is_float:
            return self.intrinsic("fabs")
        operands = [self.value, ELEMENTS["bool"](0)]
        return self._new(call_llvm(self.builder, f"abs.{self.suffix}", self.value.type, operands))

    def __lt__(self, other: "Operand") -> "Lanes":
        return self.compare("<", other)

    def __le__(self, other: "Operand") -> "Lanes":
        return self.compare("<=", other)

    def __gt__(self, other: "Operand") -> "Lanes":
        return self.compare(">", other)

    def __ge__(self, other: "Operand") -> "Lanes":
        return self.compare(">=", other)

    def equals(self, other: "Operand") -> "Lanes":
        return self.compare("==", other)

    def compare(self, relation: str, other: "Operand", *, unsigned: bool = False) -> "Lanes":
        method = "fcmp_ordered" if self.is_float else "icmp_unsigned" if unsigned else "icmp_signed"
        return self._new(getattr(self.builder, method)(relation, self.value, self.like(other).value), "bool")

    def select(self, if_true: "Lanes", if_false: "Operand") -> "Lanes":
        return if_true._new(self.builder.select(self.value, if_true.value, if_true.like(if_false).value))

    def min(self, other: "Operand", *, unsigned: bool = False) -> "Lanes":
        return self.compare("<", other, unsigned=unsigned).select(self, other)

    def max(self, other: "Operand", *, unsigned: bool = False) -> "Lanes":
        return self.compare(">", other, unsigned=unsigned).select(self, other)

    def clip(self, limit: "Operand") -> "Lanes":
        return self.min(limit).max(-limit)

    def shuffled(self, other: "Lanes", picks: Sequence[int]) -> "Lanes":
        """The lanes `picks` of this vector followed by `other`."""
        order = ir.Constant(llvm_type("int32", len(picks)), list(picks))
        return Lanes(
            self.builder, self.builder.shuffle_vector(self.value, other.value, order), self.dtype, len(picks)
        )

    def to(self, dtype: str, *, unsigned: bool = False) -> "Lanes":
        """Convert the values. A float is cut towards zero, and must fit."""
        if dtype == self.dtype:
            return self
        wider = bits_of(dtype) > bits_of(self.dtype)
        if self.is_float:
            method = ("fpext" if wider else "fptrunc") if dtype.startswith("float") else "fptosi"
        elif dtype.startswith("float"):
            method = "uitofp" if unsigned else "sitofp"
        else:
            method = "trunc" if not wider else "zext" if unsigned else "sext"
        return self._new(getattr(self.builder, method)(self.value, llvm_type(dtype, self.width)), dtype)

    def view(self, dtype: str) -> "Lanes":
        """The same bits, read as another type."""
        width = self.width * bits_of(self.dtype) // bits_of(dtype)
        return Lanes(self.builder, self.builder.bitcast(self.value, llvm_type(dtype, width)), dtype, width)

    def as_integers(self) -> "Lanes":
        return self.view(f"int{bits_of(self.dtype)}")

    def to_mask(self) -> "Lanes":
        """These booleans as the low bits of one int64."""
        packed = self.builder.bitcast(self.value, ir.IntType(self.width))
        return Lanes(self.builder, self.builder.zext(packed, ELEMENTS["int64"]), "int64", SCALAR)

    def from_mask(self, width: int) -> "Lanes":
        """The low bits of this integer as booleans."""
        packed = self.builder.trunc(self.value, ir.IntType(width))
        return Lanes(self.builder, self.builder.bitcast(packed, llvm_type("bool", width)), "bool", width)

    def intrinsic(self, name: str, *others: "Operand") -> "Lanes":
        """One of LLVM's operations whose operands and result share a type, such as `sqrt` or `sadd.sat`."""
        operands = [self.value, *(self.like(other).value for other in others)]
        return self._new(call_llvm(self.builder, f"{name}.{self.suffix}", self.value.type, operands))

    @property
    def suffix(self) -> str:
        """The type, as LLVM spells it in the name of an intrinsic."""
        return f"{f'v{self.width}' if self.width else ''}{'f' if self.is_float else 'i'}{bits_of(self.dtype)}"

    def _apply(self, instruction: str, other: "Operand") -> "Lanes":
        return self._new(getattr(self.builder, instruction)(self.value, self.like(other).value))

    def _new(self, value: Any, dtype: str | None = None) -> "Lanes":
        return Lanes(self.builder, value, dtype or self.dtype, self.width)


Operand = Lanes | float


def call_llvm(builder: Any, name: str, returns: Any, operands: list[Any]) -> Any:
    function = builder.module.globals.get(f"llvm.{name}") or ir.Function(
        builder.module, ir.FunctionType(returns, [operand.type for operand in operands]), f"llvm.{name}"
    )
    return builder.call(function, operands)
