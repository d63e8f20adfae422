"""TS 38.212 read bit by bit, in its own letters. It shares only the tables of shifts with the product."""

import json
from pathlib import Path

from decoder_core.codes.standards.shifts import tables

VECTORS = json.loads(Path(__file__).with_name("nr_vectors.json").read_text())
SETS = [
    [2, 4, 8, 16, 32, 64, 128, 256],
    [3, 6, 12, 24, 48, 96, 192, 384],
    [5, 10, 20, 40, 80, 160, 320],
    [7, 14, 28, 56, 112, 224],
    [9, 18, 36, 72, 144, 288],
    [11, 22, 44, 88, 176, 352],
    [13, 26, 52, 104, 208],
    [15, 30, 60, 120, 240],
]
CRC24A = [24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0]
CRC24B = [24, 23, 6, 5, 1, 0]
CRC16 = [16, 12, 5, 0]


def bits_of(hex_digits, count):
    return [byte >> (7 - place) & 1 for byte in bytes.fromhex(hex_digits) for place in range(8)][:count]


def with_crc(bits, powers):
    rest = [*bits, *[0] * powers[0]]
    for i in range(len(bits)):
        if rest[i]:
            for power in powers:
                rest[i + powers[0] - power] ^= 1
    return [*bits, *rest[len(bits) :]]


def base_graph(a, r):
    return 2 if a <= 292 or (a <= 3824 and r <= 0.67) or r <= 0.25 else 1


def lifting(graph, b, k_prime):
    kb = 22
    if graph == 2:
        kb = 10 if b > 640 else 9 if b > 560 else 8 if b > 192 else 6
    return min(z for sizes in SETS for z in sizes if kb * z >= k_prime)


def encoded(c, graph, z):
    """§5.3.2: d, with None for fillers. The parity bits come from elimination on Python's integers."""
    k, rows = (22 * z, 46 * z) if graph == 1 else (10 * z, 42 * z)
    c = [*c, *[None] * (k - len(c))]
    index = next(i for i, sizes in enumerate(SETS) if z in sizes)
    equations = [0] * rows  # Bit 0 is the right-hand side, and bit j + 1 stands for parity bit j.
    for row, column, *shifts in tables("nr")[str(graph)].tolist():
        for i in range(z):
            bit = column * z + (i + shifts[index]) % z
            equations[row * z + i] ^= (c[bit] or 0) if bit < k else 2 << (bit - k)
    by_top = {}
    for equation in equations:
        while equation.bit_length() in by_top:
            equation ^= by_top[equation.bit_length()]
        by_top[equation.bit_length()] = equation
    solution = 1
    for j in range(rows):
        solution |= ((by_top[j + 2] & solution).bit_count() & 1) << (j + 1)
    return [*c, *(solution >> (j + 1) & 1 for j in range(rows))][2 * z :]


def rate_matched(d, graph, z, count, rv, q):
    """§5.4.2."""
    n_cb = len(d)
    numerator, denominator = ([0, 17, 33, 56][rv], 66) if graph == 1 else ([0, 13, 25, 43][rv], 50)
    k0 = numerator * n_cb // (denominator * z) * z
    e, j = [], 0
    while len(e) < count:
        if d[(k0 + j) % n_cb] is not None:
            e.append(d[(k0 + j) % n_cb])
        j += 1
    f = [None] * count
    for j in range(count // q):
        for i in range(q):
            f[i + j * q] = e[i * count // q + j]
    return f


def code_block(message, count, graph, rv, q):
    graph = graph or base_graph(len(message), len(message) / count)
    z = lifting(graph, len(message), len(message))
    return rate_matched(encoded(message, graph, z), graph, z, count, rv, q)


def transport_block(message, g, r, q, layers, rv):
    """§7.2.1 to §7.2.6. None for a size that does not split evenly."""
    graph = base_graph(len(message), r)
    b = with_crc(message, CRC24A if len(message) > 3824 else CRC16)
    k_cb = 8448 if graph == 1 else 3840
    crc_length, blocks = (0, 1) if len(b) <= k_cb else (24, -(-len(b) // (k_cb - 24)))
    k_prime, rest = divmod(len(b) + blocks * crc_length, blocks)
    if rest:
        return None
    z, sent = lifting(graph, len(b), k_prime), []
    for block in range(blocks):
        c = b[block * (k_prime - crc_length) : (block + 1) * (k_prime - crc_length)]
        if block <= blocks - g // (layers * q) % blocks - 1:
            count = layers * q * (g // (layers * q * blocks))
        else:
            count = layers * q * -(-g // (layers * q * blocks))
        d = encoded(with_crc(c, CRC24B) if blocks > 1 else c, graph, z)
        sent += rate_matched(d, graph, z, count, rv, q)
    return sent
