"""The one table of what each algorithm takes, gives and runs."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Algorithm = Literal["wms", "amp", "trmp", "sum_product", "adjusted_min_sum", "lp", "ml", "osd"]


class Traits(NamedTuple):
    label: str
    """Its name in a plot."""
    takes: tuple[str, ...]
    """The options that have an effect on it, of those that not every algorithm has."""
    gives: tuple[str, ...]
    """The same for the fields of its result. With `consistent`, its messages are those of the paper."""
    runs: str = "lanes"
    """What finds its first word: a key of `decoders.dispatch.DECODERS`."""
    rule: str = "min_sum"
    """On the lanes, its check rule: a key of `kernels.rules.RULES`."""
    needs_true_scale: bool = False
    """Its words change when all the LLRs are multiplied by one number."""
    solver: Literal["lp", "exact"] | None = None
    """The level of the solver that then improves the word, and proves it."""
    defaults: Mapping[str, object] = {}
    """Where they differ from those of the options' model."""


_OF_THE_PAPER = ("posterior", "trace", "trajectory", "consistent")

ALGORITHMS: dict[Algorithm, Traits] = {
    "wms": Traits(
        "WMS", ("beta", "offset", "schedule", "precision", "osd_order"), (*_OF_THE_PAPER, "messages")
    ),
    "amp": Traits("AMP", ("beta", "osd_order"), _OF_THE_PAPER, runs="amp"),
    "trmp": Traits("TRMP", ("rho", "osd_order"), ("posterior",), runs="trmp"),
    "sum_product": Traits(
        "sum-product",
        ("schedule", "osd_order"),
        ("posterior", "trace", "messages"),
        rule="sum_product",
        needs_true_scale=True,
    ),
    "adjusted_min_sum": Traits(
        "adjusted min-sum",
        ("schedule", "precision", "osd_order"),
        ("posterior", "trace", "messages"),
        rule="adjusted_min_sum",
        needs_true_scale=True,
        defaults={"schedule": "layered", "precision": "int8"},
    ),
    "lp": Traits("LP", ("beta",), ("lp_value",), solver="lp"),
    "ml": Traits("ML", ("beta", "schedule", "osd_order"), (), solver="exact"),
    "osd": Traits("OSD", ("osd_order",), (), runs="hard_decisions", defaults={"osd_order": 2}),
}
