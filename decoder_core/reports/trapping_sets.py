"""Draw a trapping set: its bits, and the checks that hold them."""

import numpy as np
from matplotlib.collections import LineCollection
from scipy.sparse import block_array
from scipy.sparse.csgraph import shortest_path

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.errors import InputError, quoted
from decoder_core.codes.code import Code
from decoder_core.reports.figures import KEY, NotebookFigure, curve_style, finish, new_axes
from decoder_core.reports.labels import Json


def set_figure(code: Code, floor: Json, index: int) -> NotebookFigure:
    if not isinstance(index, int | np.integer) or not 0 <= index < len(floor["sets"]):
        message = f"there is no set {quoted(index)}: {len(floor['sets'])} are listed, counted from 0"
        raise InputError(message, ("index",), "out_of_range")
    bits, share, copies = (floor["sets"][index][name] for name in ("bits", "share", "copies"))
    columns = code.matrix[:, bits]
    edges = columns[np.flatnonzero(np.diff(columns.indptr))]
    is_odd = np.diff(edges.indptr) % 2 == 1
    places = _layout(
        shortest_path(block_array([[None, edges.T], [edges, None]], format="csr"), unweighted=True)
    )
    at_bits, at_checks, (checks, members) = places[: len(bits)], places[len(bits) :], edges.nonzero()
    axes, size = new_axes(""), min(520, 6000 / len(bits))
    axes.add_collection(
        LineCollection(list(np.stack((at_checks[checks], at_bits[members]), 1)), color=KEY, lw=0.8)
    )
    kinds = (
        ("bit", at_bits, "o", size, "#d6e9f5"),
        ("even check", at_checks[~is_odd], "s", size / 8, "white"),
        ("odd check", at_checks[is_odd], "s", size / 6, curve_style(1)["color"]),
    )
    marks = [
        axes.scatter(at[:, 0], at[:, 1], area, colour, marker=marker, edgecolors=KEY, zorder=2)
        for _, at, marker, area, colour in kinds
    ]
    for bit, (x, y) in zip(bits, at_bits, strict=True):
        axes.text(x, y, str(bit), ha="center", va="center", fontsize=size**0.5 / max(len(str(bits[-1])), 3))
    where = f"{share:.1%} of the errors at {floor['request']['ebn0_db'][-1]:g} dB"
    axes.set_title(
        f"A ({len(bits)}, {is_odd.sum()}) set: {copies} {'copy' if copies == 1 else 'copies'}, {where}"
    )
    axes.set_axis_off()
    axes.margins(0.07)
    return finish(axes, [(mark, kind[0]) for mark, kind in zip(marks, kinds, strict=True)], empty=False)


def _layout(distances: Array) -> Floats:
    """Places in the plane about as far apart as the nodes are in the graph, by stress majorisation."""
    distances = np.minimum(distances, distances[np.isfinite(distances)].max() + 1)
    weights = np.maximum(distances, 1) ** -2.0
    places = np.random.default_rng(0).normal(size=(16, len(distances), 2))
    for _ in range(200):
        apart = places[:, :, None] - places[:, None]
        lengths = np.linalg.norm(apart, axis=3)
        wanted = places[:, None] + apart * (distances / np.maximum(lengths, 1e-9))[..., None]
        places = np.einsum("ij,sijk->sik", weights / weights.sum(axis=1, keepdims=True), wanted)
    return np.asarray(places[np.argmin((weights * (lengths - distances) ** 2).sum(axis=(1, 2)))])
