"""Check a proof that a word is the maximum-likelihood one, without trusting the decoder that made it.

    python checker.py CLAIM.json

The claim is a JSON object with `checks` (the bits of each row of H, from 0), `llr`, `word`, `certificate` and
perhaps `syndrome`. The exit code is 0 if the word is proven, 1 if not, and 2 for a malformed claim.

This file stands alone: it needs only the standard library, and computes in exact fractions.
"""

import json
import math
import struct
import sys
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

SMALLEST = Fraction(1, 2**1074)
"""Every float64 is a whole multiple of this."""


def proves_ml(
    checks: Sequence[Sequence[int]],
    llr: Sequence[float | str],
    word: Sequence[int],
    certificate: Mapping[str, Any],
    syndrome: Sequence[int] | None = None,
) -> bool:
    """Whether the word is a codeword, and the certificate shows that no codeword costs less."""
    n = len(llr)
    parities = [0] * len(checks) if syndrome is None else list(syndrome)
    if len(word) != n or len(parities) != len(checks) or not {*word, *parities} <= {0, 1}:
        raise ValueError("the word needs a bit for each LLR, and the syndrome a bit for each check")
    if any(len(set(bits)) != len(bits) or not all(i in range(n) for i in bits) for bits in checks):
        raise ValueError("a check repeats a bit, or names one that does not exist")
    known = {i: int(float(value) < 0) for i, value in enumerate(llr) if math.isinf(float(value))}
    gamma = [Fraction(0) if i in known else exactly(value) for i, value in enumerate(llr)]

    lowest = lower_bound(checks, parities, gamma, certificate, known)
    if [sum(word[i] for i in bits) % 2 for bits in checks] != parities or any(
        word[i] != known[i] for i in known
    ):
        return False
    # Every cost is a multiple of the step, so a cheaper codeword would be a whole step cheaper.
    step = max(math.gcd(*(int(value / SMALLEST) for value in gamma)), 1) * SMALLEST
    return bool(lowest > sum(value for value, bit in zip(gamma, word, strict=True) if bit) - step)


def lower_bound(
    checks: Sequence[Sequence[int]],
    parities: list[int],
    gamma: list[Fraction],
    node: Mapping[str, Any],
    fixed: dict[int, int],
) -> Fraction | float:
    """No codeword that has the fixed bits costs less."""
    if "bit" in node:
        if node["bit"] in fixed or node["bit"] not in range(len(gamma)):
            raise ValueError(f"bit {node['bit']} is not free to branch on")
        return min(
            lower_bound(checks, parities, gamma, node[side], fixed | {node["bit"]: b})
            for b, side in enumerate(("zero", "one"))
        )
    sums: list[tuple[list[int], int]] = []
    for rows in [[j] for j in range(len(checks))] + list(node.get("extra_checks", [])):
        members: set[int] = set()
        for j in rows:
            if j not in range(len(checks)):
                raise ValueError(f"row {j} does not exist")
            members.symmetric_difference_update(checks[j])
        sums.append((sorted(members), sum(parities[j] for j in rows) % 2))
    if len(node["tau"]) != sum(len(bits) for bits, _ in sums):
        raise ValueError("tau needs one value for each edge")
    tau, left, total = map(exactly, node["tau"]), gamma.copy(), Fraction(0)
    for bits, parity in sums:
        # The cheapest subsets of the check's τ so far that have an even and an odd size.
        even: Fraction = Fraction(0)
        odd: Fraction | None = None
        for i in bits:
            share = next(tau)
            left[i] -= share
            even, odd = (even, share) if odd is None else (min(even, odd + share), min(odd, even + share))
        if (cheapest := odd if parity else even) is None:
            return math.inf
        total += cheapest
    return total + sum(rest for i, rest in enumerate(left) if fixed.get(i, rest < 0))


def exactly(number: float | str) -> Fraction:
    """A float64's value, taken from its bits so that no mode of the CPU can change it."""
    if not math.isfinite(float(number)) or (isinstance(number, int) and float(number) != number):
        raise ValueError(f"{number} is not a finite float64")
    bits = int.from_bytes(struct.pack(">d", float(number)), "big")
    exponent, fraction = bits >> 52 & 0x7FF, bits % 2**52
    size = (2**52 + fraction) << (exponent - 1) if exponent else fraction
    return (-size if bits >> 63 else size) * SMALLEST


def main(arguments: Sequence[str]) -> int:
    if len(arguments) != 1:
        print(__doc__, file=sys.stderr)
        return 2
    try:
        with open(arguments[0], encoding="utf-8-sig") as file:
            is_proven = proves_ml(**json.load(file))
    except (OSError, ValueError, TypeError, LookupError, OverflowError) as error:
        print(f"cannot check this claim: {error!r}", file=sys.stderr)
        return 2
    print("proven" if is_proven else "not proven")
    return 0 if is_proven else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
