"""Fuzz the reading and checking of certificates: `python -m tests.fuzz.certificates -max_total_time=180`.

Needs `atheris`. Only `InputError` may be raised, no bound may exceed the least cost found by enumeration,
and the verdict must be that of the independent checker in ../shared.
"""

import inspect
import json
import math
import sys
import warnings

import atheris
import numpy as np

from decoder_core import Code, InputError
from decoder_core.certificates import bound, certificate, check, exact_sums
from decoder_core.codes.frames import Frame
from tests.decoder_core.lp.small_frames import codewords, cost
from tests.support import judge

CODES = [
    Code.from_matrix([[1, 1, 1]]),
    Code.from_matrix([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 0]]),
    Code.from_matrix([[1, 1, 0, 1, 0], [0, 1, 1, 0, 1], [0, 0, 0, 0, 1]]),
]
NUMBERS = [0, 1, -1, 2, 0.5, -0.5, 0.1, 5e-324, -5e-324, 2.0**-1022, 2**53 + 1, -(2.0**61), 1.7e308, -1.7e308]
JUNK = [None, True, "1", [], {}, [[]], -1, 1.0, 2**63, 10**400, math.inf, math.nan]


def number(data):
    if data.ConsumeIntInRange(0, 3):
        return data.PickValueInList(NUMBERS)
    return math.ldexp(data.ConsumeIntInRange(-(2**53), 2**53), data.ConsumeIntInRange(-1100, 970))


def spoiled(data, value):
    """Mostly the value itself, so that most certificates get as far as the arithmetic."""
    return data.PickValueInList(JUNK) if data.ConsumeIntInRange(0, 63) == 63 else value


def node(data, code, depth=0):
    shape = data.ConsumeIntInRange(0, 15)
    if shape == 15:
        try:
            return json.loads(data.ConsumeBytes(data.ConsumeIntInRange(0, 60)))
        except ValueError:
            return None
    if shape > 10 and depth < 4:
        bit = spoiled(data, data.ConsumeIntInRange(0, code.n))
        return {"bit": bit, "zero": node(data, code, depth + 1), "one": node(data, code, depth + 1)}
    matrix, edges, extra_checks = code.matrix.toarray(), code.edges, []
    for _ in range(shape % 3):
        rows = data.ConsumeIntListInRange(data.ConsumeIntInRange(0, 3), 0, code.m - 1)
        edges += int((matrix[rows].sum(axis=0) % 2).sum())
        extra_checks.append(spoiled(data, [spoiled(data, row) for row in rows]))
    tau = [spoiled(data, number(data)) for _ in range(edges + (shape == 10))]
    return {"tau": spoiled(data, tau), "extra_checks": spoiled(data, extra_checks)}


def one_input(raw):
    data = atheris.FuzzedDataProvider(raw)
    code = data.PickValueInList(CODES)
    llr = np.array([number(data) for _ in range(code.n)], np.float64)
    if data.ConsumeBool():
        llr[data.ConsumeIntInRange(0, code.n - 1)] = data.PickValueInList([math.inf, -math.inf])
    word = np.array(data.ConsumeIntListInRange(code.n, 0, 1), np.uint8)
    stray = np.array(data.ConsumeIntListInRange(code.m, 0, 1), np.uint8)
    frame = Frame(code, llr, stray if data.ConsumeIntInRange(0, 3) == 3 else code.syndrome(word))
    given = node(data, code)
    try:
        verdict = check.check(frame, word, certificate.from_json(given, code))
    except InputError:
        return
    costs = [cost(frame, each) for each in codewords(frame)]
    assert verdict.bound <= min(costs, default=math.inf)
    assert verdict.proven == judge()(code.checks, llr, word.tolist(), given, frame.syndrome)
    assert not verdict.proven or cost(frame, word) == min(costs)
    assert not verdict.unique or costs.count(min(costs)) == 1


def instrument():
    """Plain functions only: numba cannot compile instrumented bytecode."""
    for module in (bound, certificate, check, exact_sums, sys.modules[__name__]):
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                atheris.instrument_func(function)


if __name__ == "__main__":
    instrument()
    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
