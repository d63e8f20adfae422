"""The examples in /docs. The tests send each of them."""

from typing import Any

_LLR = [2.1, -0.4, 1.7, 3.0, 2.2, 1.1, 0.9, 2.5, 1.8, 2.0, 1.4, 2.6]
_HAMMING = {"n": 7, "checks": [[0, 3, 5, 6], [1, 3, 4, 5], [2, 4, 5, 6]]}
_BLOCK = {"size": 24, "bits": 72, "rate": 0.5, "bits_per_symbol": 2}

EXAMPLES: dict[str, dict[str, dict[str, Any]]] = {
    "/decode": {
        "A proven word": {"code": "paper-12", "llr": _LLR},
        "With its certificate and trace": {
            "code": "paper-12",
            "llr": _LLR,
            "include": ["certificate", "trace"],
        },
        "Exact ML on an inline code, with a known bit": {
            "code": _HAMMING,
            "llr": [-1.2, 0.3, 2.0, -0.8, 1.1, "inf", -0.2],
            "decoder": {"algorithm": "ml"},
        },
    },
    "/verify": {
        "Prove a word": {"code": "paper-12", "llr": _LLR, "word": [0] * 12},
        "Refute a word": {"code": "paper-12", "llr": _LLR, "word": [0, 1, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0]},
    },
    "/encode": {
        "One message": {"code": _HAMMING, "message": [1, 0, 1, 1]},
        "A 5G code block": {"code": "nr-32-12-q4", "message": [1, 0, 1] * 4},
    },
    "/transport-blocks/encode": {"The smallest block": {"block": _BLOCK, "message": [1, 0, 1] * 8}},
    "/transport-blocks/decode": {
        "Two transmissions of zeros": {"block": _BLOCK, "llr": [_LLR * 6, _LLR * 6], "rv": [0, 2]}
    },
    "/codes": {
        "The bits of each check": {"name": "my Hamming code", **_HAMMING},
        "A dense matrix": {"matrix": [[1, 1, 0, 1], [0, 1, 1, 1]]},
        "A lifted protograph": {
            "protograph": [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]],
            "n": 640,
            "punctured": [4],
        },
        "A random regular code": {
            "construction": "regular",
            "n": 600,
            "dv": 3,
            "dc": 6,
            "no_four_cycles": True,
        },
    },
    "/simulations": {
        "A curve with its ML bracket": {
            "code": "tanner-155",
            "channel": {"type": "awgn", "ebn0_db": [1.5, 2.0, 2.5]},
            "decoder": {"beta": 0.8},
            "certify": "search",
            "until": {"frame_errors": 100, "max_frames": 1_000_000},
            "seed": 1,
        }
    },
    "/error-floors": {"Tanner's code": {"code": "tanner-155", "ebn0_db": [5, 6, 7], "max_seconds": 10}},
    "/decodings": {"Exact ML": {"code": "paper-12", "llr": [_LLR, _LLR], "decoder": {"algorithm": "ml"}}},
}
