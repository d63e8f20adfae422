"""Counts that add, the checkpoints that they are cut at, and the rates that they give."""

from collections.abc import Mapping
from typing import Any

Counts = dict[str, int]


def added(left: Mapping[str, int], right: Mapping[str, int]) -> Counts:
    return {name: left.get(name, 0) + right.get(name, 0) for name in {**left, **right}}


def next_checkpoint(frames: int) -> int:
    """The first frame count after `frames` at which the stop rule is tested.

    Checkpoints are fixed, so where a point ends does not depend on how its frames were shared out.
    """
    spacing = 1 << max(6, frames.bit_length() - 5)
    return (frames // spacing + 1) * spacing


def is_checkpoint(frames: int) -> bool:
    return frames > 0 and next_checkpoint(frames - 1) == frames


def exact_interval(errors: int, frames: int, confidence: float = 0.95) -> list[float]:
    """Clopper and Pearson's two-sided interval for a binomial rate."""
    from scipy.special import betainccinv, betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(errors, frames - errors + 1, tail) if errors else 0.0
    high = betainccinv(errors + 1, frames - errors, tail) if errors < frames else 1.0
    return [float(low), float(high)]


def errors_after(transmissions: int) -> list[str]:
    """The names of the counts of blocks that are still wrong after each transmission."""
    return [f"errors_after_{number}" for number in range(1, transmissions + 1)]


def with_block_rates(counts: Counts, size: int, symbols: float, transmissions: int) -> dict[str, Any]:
    """For transport blocks of `size` message bits, of which a transmission takes `symbols`."""
    counts = dict(counts)
    errors, blocks = [counts.pop(name) for name in errors_after(transmissions)], counts["frames"]
    return with_rates(counts, size, size) | {
        "errors_by_transmission": errors,
        "bler_by_transmission": [count / blocks if blocks else None for count in errors],
        "throughput": size * (blocks - errors[-1]) / (symbols * counts["transmissions"]) if blocks else None,
    }


def with_rates(counts: Counts, n: int, k: int | None) -> dict[str, Any]:
    """A rate is left out if its count is, as in a point that version 0.1 began."""
    frames = counts["frames"]

    def mean(name: str, per_frame: int = 1) -> float | None:
        return counts[name] / (frames * per_frame) if frames else None

    rates = {
        "frames": frames,
        "frame_errors": counts["frame_errors"],
        "fer": mean("frame_errors"),
        "fer_interval": exact_interval(counts["frame_errors"], frames),
        "bit_errors": counts["bit_errors"],
        "ber": mean("bit_errors", n),
        "mean_iterations": mean("iterations"),
        **{name: count for name, count in counts.items() if name != "iterations"},
        "bler": mean("message_errors"),
        "bler_interval": exact_interval(counts["message_errors"], frames),
    }
    if k and "message_bit_errors" in counts:
        rates["message_ber"] = mean("message_bit_errors", k)
    if "best_word_errors" in counts:
        # No decoder has a lower rate than ML, and the message that this one finds also names a codeword.
        high = exact_interval(min(counts["best_word_errors"], counts["message_errors"]), frames)[1]
        rates["ml_fer_interval"] = [min(exact_interval(counts["ml_errors_at_least"], frames)[0], high), high]
    return rates
