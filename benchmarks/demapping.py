"""What it costs to estimate the noise and the gain: block errors beside those with the true values.

Run as `python -m benchmarks.demapping`.
"""

import numpy as np

from ldpc_witness import Code, decode, demap, modulate

FRAMES, GAIN, ESN0_DB = 1500, 3, 10.7


def main() -> None:
    code, rng = Code.builtin("nr-1800-900-q6"), np.random.default_rng(1)
    messages, variance = rng.integers(0, 2, (FRAMES, code.k)), GAIN**2 * 10 ** (-ESN0_DB / 10)
    symbols = GAIN * modulate(code.send(code.encode(messages)), "64qam")
    symbols += rng.normal(0, (variance / 2) ** 0.5, (*symbols.shape, 2)) @ [1, 1j]
    llrs = {"true values": demap(symbols, variance, "64qam", GAIN)}
    for count in (FRAMES, 10, 1):
        parts = np.split(symbols, FRAMES // count)
        llrs[f"estimated from {count}"] = np.concatenate([demap(part, None, "64qam") for part in parts])
    print(f"Block errors in {FRAMES} frames of {code.standard}, 64-QAM, at Es/N0 = {ESN0_DB} dB")
    for algorithm in ("wms", "sum_product"):
        for name, llr in llrs.items():
            result = decode(code, llr, algorithm=algorithm, stop="codeword", certify="none", threads=1)
            print(f"{algorithm:12} {name:20} {(result.message != messages).any(axis=1).sum():5}")


if __name__ == "__main__":
    main()
