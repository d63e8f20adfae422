"""How a 5G transport block is split into code blocks. The sections are those of 3GPP TS 38.212."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from decoder_core.base.errors import InputError
from decoder_core.base.limits import DEFAULT_LIMITS
from decoder_core.base.options import Number, Options, Whole
from decoder_core.codes.standards import nr
from decoder_core.codes.standards.crc import CRC16, CRC24A, CRC24B, crc_length

Size = Annotated[Whole, Field(ge=1, le=DEFAULT_LIMITS.max_bits)]


class Segmentation(Options):
    """The sizes of a transport block."""

    size: Size
    """A, the message bits."""
    bits: Size
    """G, the bits that one transmission sends."""
    rate: Annotated[Number, Field(gt=0, le=1)]
    """R, the target code rate, such as 449/1024. It only chooses the base graph."""
    bits_per_symbol: Whole
    """Q: 1, 2, 4, 6, 8 or 10."""
    layers: Annotated[Whole, Field(ge=1, le=4)] = 1
    """The MIMO layers that carry this block."""

    @model_validator(mode="after")
    def _require_even_split(self) -> Self:
        if self.bits_per_symbol not in nr.BITS_PER_SYMBOL:
            raise InputError("must be 1, 2, 4, 6, 8 or 10", ("bits_per_symbol",))
        if extra := self._size_with_crc % self.code_blocks:
            raise InputError(
                f"with its CRC, {self._size_with_crc} bits do not split evenly into {self.code_blocks} code "
                f"blocks, as every size in TS 38.214 does; {self.size - extra} would",
                ("size",),
            )
        if self.bits % self._step or self.bits < self._step * self.code_blocks:
            raise InputError(
                f"must be a multiple of bits_per_symbol × layers = {self._step}, and at least "
                f"{self._step * self.code_blocks} for {self.code_blocks} code blocks",
                ("bits",),
            )
        return self

    @property
    def crc(self) -> int:
        """§7.2.1: the generator of the whole block's CRC."""
        return CRC24A if self.size > 3824 else CRC16

    @property
    def base_graph(self) -> int:
        return nr.base_graph_for(self.size, self.rate)

    @property
    def code_blocks(self) -> int:
        """§5.2.2. If there are several, each has a CRC of its own."""
        most = nr.BASE_GRAPHS[self.base_graph].largest_message
        return 1 if self._size_with_crc <= most else -(-self._size_with_crc // (most - crc_length(CRC24B)))

    @property
    def code_block(self) -> nr.CodeBlock:
        own_crc = crc_length(CRC24B) if self.code_blocks > 1 else 0
        return nr.CodeBlock(self.base_graph, self._size_with_crc // self.code_blocks + own_crc)

    @property
    def block_bits(self) -> list[int]:
        """§5.4.2.1: E for each code block. The shorter ones come first."""
        steps, longer = divmod(self.bits // self._step, self.code_blocks)
        return [steps * self._step] * (self.code_blocks - longer) + [(steps + 1) * self._step] * longer

    @property
    def _size_with_crc(self) -> int:
        return self.size + crc_length(self.crc)

    @property
    def _step(self) -> int:
        return self.bits_per_symbol * self.layers
