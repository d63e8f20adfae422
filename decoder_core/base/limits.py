"""How large a code may be. Readers and constructions ask before they allocate."""

from dataclasses import dataclass

from decoder_core.base.errors import LimitError


@dataclass(frozen=True)
class SizeLimits:
    max_bits: int = 2_000_000
    max_edges: int = 20_000_000
    max_bytes: int = 256 * 2**20
    """The most that a compressed file, or a dense array that a header declares, may unpack to."""

    def require(self, *, bits: int = 0, checks: int = 0, edges: int = 0, unpacked_bytes: int = 0) -> None:
        """Raise `LimitError` if a size passes its limit. Checks are held to the limit on bits."""
        for what, size, name, limit in (
            ("bits", bits, "max_bits", self.max_bits),
            ("checks", checks, "max_bits", self.max_bits),
            ("edges", edges, "max_edges", self.max_edges),
            ("bytes once unpacked", unpacked_bytes, "max_bytes", self.max_bytes),
        ):
            if size > limit:
                raise LimitError(f"{size:,} {what} is over the limit {name} = {limit:,}")


DEFAULT_LIMITS = SizeLimits()
