"""The sizes in 5G: of a transport block, and of its code blocks. The sections are those of 3GPP TS 38.212.

It needs neither NumPy nor numba, since `--help` reads it.
"""

from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from decoder_core.base.errors import InputError
from decoder_core.base.limits import DEFAULT_LIMITS
from decoder_core.base.options import Number, Options, Whole

LIFTINGS = sorted(a << j for a in (2, 3, 5, 7, 9, 11, 13, 15) for j in range(8) if a << j <= 384)
BITS_PER_SYMBOL = (1, 2, 4, 6, 8, 10)
CRC24A, CRC24B, CRC16 = 0x1864CFB, 0x1800063, 0x11021
"""§5.1: the generator polynomials, with D^i as bit i."""

Size = Annotated[Whole, Field(ge=1, le=DEFAULT_LIMITS.max_bits)]
Layers = Annotated[Whole, Field(ge=1, le=4, description="The MIMO layers that carry the block, from 1 to 4.")]
LargestSize = Annotated[
    Annotated[Whole, Field(ge=1, le=2**31)] | None,
    Field(
        description="TBS_LBRM of TS 38.212 §5.4.2.1, the largest size that the receiver is set up for. It "
        "limits the circular buffer, as in every downlink. By default the buffer is whole."
    ),
]


class BaseGraph(NamedTuple):
    message_columns: int
    columns: int
    starts: tuple[int, int, int, int]
    """Table 5.4.2.1-2: where each redundancy version starts in a whole circular buffer, in units of Z."""

    @property
    def largest_message(self) -> int:
        return self.message_columns * LIFTINGS[-1]


BASE_GRAPHS = {1: BaseGraph(22, 68, (0, 17, 33, 56)), 2: BaseGraph(10, 52, (0, 13, 25, 43))}


def base_graph_for(size: int, rate: float) -> int:
    """§7.2.2."""
    return 2 if size <= 292 or (size <= 3824 and rate <= 0.67) or rate <= 0.25 else 1


def crc_length(generator: int) -> int:
    return generator.bit_length() - 1


class CodeBlock(NamedTuple):
    """A block of k bits, which filler bits pad to the graph's message columns."""

    base_graph: int
    k: int
    buffer_limit: int | None = None
    """N_ref, the most bits that the circular buffer may hold."""

    @property
    def lifting(self) -> int:
        """§5.2.2. Kb only chooses Z."""
        k = self.k
        kb = 22 if self.base_graph == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
        return next(lifting for lifting in LIFTINGS if kb * lifting >= k)


class Segmentation(Options):
    """The sizes of a transport block."""

    size: Size
    """A, the message bits. With its CRC it must split evenly into code blocks, as sizes in TS 38.214 do."""
    bits: Size
    """G, the bits that one transmission sends: a multiple of `bits_per_symbol` × `layers`."""
    rate: Annotated[Number, Field(gt=0, le=1)]
    """R, the target code rate, such as 0.4385 for 449/1024. It only chooses the base graph."""
    bits_per_symbol: Whole
    """Q: 1, 2, 4, 6, 8 or 10."""
    layers: Layers = 1
    tbs_lbrm: LargestSize = None

    @model_validator(mode="after")
    def _require_even_split(self) -> Self:
        if self.bits_per_symbol not in BITS_PER_SYMBOL:
            raise InputError("must be 1, 2, 4, 6, 8 or 10", ("bits_per_symbol",))
        count, block = self.code_blocks, self.code_block
        if extra := self._size_with_crc % count:
            raise InputError(
                f"with its CRC, {self._size_with_crc} bits do not split evenly into {count} code "
                f"blocks, as every size in TS 38.214 does; {self.size - extra} would",
                ("size",),
            )
        if self.bits % self._step or self.bits < self._step * count:
            raise InputError(
                f"G must be a multiple of bits_per_symbol × layers = {self._step}, and at "
                f"least that for each of the {count} code blocks",
                ("bits",),
            )
        if block.buffer_limit is not None and block.buffer_limit < block.k:
            raise InputError(
                f"leaves each of the C = {count} code blocks a buffer of ⌊3 · tbs_lbrm / 2C⌋ = "
                f"{block.buffer_limit} bits, too few for its {block.k}; it is the largest size that the "
                f"receiver is set up for, and here at least {-(-2 * count * block.k // 3)}",
                ("tbs_lbrm",),
            )
        return self

    def resent(self, **changes: Any) -> Self:
        """The same block in a transmission of other `bits`, `bits_per_symbol` or `layers`. None keeps one."""
        changes = {name: value for name, value in changes.items() if value is not None}
        return self.parse(vars(self) | changes) if changes else self

    @property
    def crc(self) -> int:
        """§7.2.1: the generator of the whole block's CRC."""
        return CRC24A if self.size > 3824 else CRC16

    @property
    def base_graph(self) -> int:
        return base_graph_for(self.size, self.rate)

    @property
    def code_blocks(self) -> int:
        """§5.2.2. If there are several, each has a CRC of its own."""
        most = BASE_GRAPHS[self.base_graph].largest_message
        return 1 if self._size_with_crc <= most else -(-self._size_with_crc // (most - crc_length(CRC24B)))

    @property
    def code_block(self) -> CodeBlock:
        count = self.code_blocks
        k = self._size_with_crc // count + (crc_length(CRC24B) if count > 1 else 0)
        return CodeBlock(self.base_graph, k, self.tbs_lbrm and 3 * self.tbs_lbrm // (2 * count))

    @property
    def block_bits(self) -> list[int]:
        """§5.4.2.1: E for each code block. The shorter ones come first."""
        count, step = self.code_blocks, self._step
        steps, longer = divmod(self.bits // step, count)
        return [steps * step] * (count - longer) + [(steps + 1) * step] * longer

    @property
    def _size_with_crc(self) -> int:
        return self.size + crc_length(self.crc)

    @property
    def _step(self) -> int:
        return self.bits_per_symbol * self.layers
