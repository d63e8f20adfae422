"""Gather what a decoder found and a ledger proved into a result, which then needs neither."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions, Extra
from decoder_core.certificates.certificate import to_json
from decoder_core.certificates.ledger import Ledger
from decoder_core.codes.frames import Frames
from decoder_core.decoders.interface import Decoded
from decoder_core.decoding.optimal import Fractional
from decoder_core.decoding.result import DecodeResult, held_to_range


def result_of(
    frames: Frames,
    decoded: Decoded,
    ledger: Ledger | None,
    decoder: DecoderOptions | None,
    include: tuple[Extra, ...],
    budget: Budget,
    fractional: Mapping[int, Fractional] | None = None,
) -> DecodeResult:
    """`ledger` is None if no proof was asked for."""
    if frames.code.extra_checks is not None:
        has_syndrome = np.False_ if frames.syndrome is None else frames.syndrome.any(axis=1)
        decoded.is_codeword &= has_syndrome | ~frames.code.never_sent(decoded.word)
    result = DecodeResult(
        frames.code, decoder, include, _frames=frames, _budget=budget, _restless=decoded.restless,
        word=decoded.word, is_codeword=decoded.is_codeword, consistent=decoded.consistent,
        iterations=decoded.iterations, timed_out=decoded.timed_out,
    )  # fmt: skip
    fields, by_row = vars(result), dict[str, Mapping[int, Any]]()
    if decoded.cost is not None:
        fields["cost"] = held_to_range(decoded.cost, frames, decoded.word)
    if decoded.reprocessed is not None:
        fields |= {"reprocessed": decoded.reprocessed, "infeasible": decoded.infeasible}
    beliefs = {"posterior": decoded.posterior, "messages": decoded.to_bit}
    fields |= {name: values for name, values in beliefs.items() if name in include}
    if ledger:
        proven, better = ledger.certified.copy(), ledger.better_words
        fields |= {"ml_certified": proven, "unique": ledger.unique.copy(), "proof": ledger.proofs}
        fields |= {"timed_out": decoded.timed_out | (ledger.out_of_time & ~proven), "_tried": ledger.tried}
        by_row["certificate"] = {row: to_json(tree) for row, tree in ledger.certificates.items()}
        by_row["better_word"] = better
        by_row["gap"] = {row: gap for row, gap in ledger.gaps.items() if not (proven[row] or row in better)}
    if result.has("lp_value"):
        whole = {row: float(result.cost[row]) for row in np.flatnonzero(decoded.is_codeword).tolist()}
        by_row["lp_value"] = whole | {row: found.value for row, found in (fractional or {}).items()}
        by_row["pseudo_codeword"] = {row: found.point for row, found in (fractional or {}).items()}
    fields |= {name: list(map(values.get, range(len(frames)))) for name, values in by_row.items() if values}
    return result
