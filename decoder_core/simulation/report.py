"""What `simulate` returns: a dict that can also print, plot and save itself."""

import io
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import orjson

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.options import DecoderOptions
from decoder_core.base.writing import File, write_whole
from decoder_core.codes.code import Code
from decoder_core.decoding.api import as_code
from decoder_core.decoding.transport_block import TransportBlock
from decoder_core.reports.labels import code_name
from decoder_core.reports.own_curves import read_curves
from decoder_core.reports.tables import simulation_csv, simulation_html, simulation_table
from decoder_core.simulation.failures import rebuild_failures
from decoder_core.simulation.harq import block_code
from decoder_core.simulation.options import SimulationOptions
from decoder_core.simulation.saved import checked_report

if TYPE_CHECKING:
    from decoder_core.reports.figures import NotebookFigure


class Report(dict[str, Any]):
    """The fields of a simulation job. `print` shows them as a table, and so does a notebook."""

    def __init__(
        self,
        fields: Mapping[str, Any] | Any = (),
        code: Code | None = None,
        own_decoders: tuple[DecoderOptions, ...] | None = None,
    ) -> None:
        super().__init__(fields)
        self._code, self.own_decoders = code, own_decoders

    @classmethod
    def load(cls, source: File | bytes | Mapping[str, Any]) -> "Report":
        """From a saved JSON file, its content, or a server's answer."""
        if isinstance(source, Mapping):
            return cls(checked_report(dict(source)), None, getattr(source, "own_decoders", None))
        if not isinstance(source, str | bytes | os.PathLike):
            raise InputError(f"must be a report or its file, not {quoted(source)}")
        content = source if isinstance(source, bytes) else Path(source).read_bytes()
        try:
            return cls(checked_report(orjson.loads(content)))
        except orjson.JSONDecodeError as error:
            raise InputError(f"is not the JSON report of a simulation: {error}") from None

    def __str__(self) -> str:
        return simulation_table(self).rstrip()

    def _repr_html_(self) -> str:
        return simulation_html(self)

    def plot(
        self,
        *others: File | Mapping[str, Any],
        rate: Literal["fer", "bler", "ber", "message_ber"] | None = None,
    ) -> "NotebookFigure":
        """A matplotlib figure. `others` are drawn too: reports, error floors, their JSON files, or CSV files
        of curves."""
        from decoder_core.reports.error_rates import comparison_figure

        reports: list[Mapping[str, Any]] = [self]
        own = []
        for other in others:
            if isinstance(other, Mapping) or is_json(content := Path(other).read_bytes()):
                reports.append(drawable(other if isinstance(other, Mapping) else content))
            else:
                own += read_curves(content, Path(other).stem)
        return comparison_figure(reports, own, rate)

    def failures(self, code: Code | str | TransportBlock | None = None) -> dict[str, Array]:
        """The arrays `curve`, `point`, `frame`, `llr`, `sent` and `word`, with a row for each failed frame
        that was kept. A report that was loaded needs its `code`."""
        if (code := code or self._code) is None and "block" not in self["request"]:
            raise InputError("is needed, since a saved report holds only its id", ("code",))
        return rebuild_failures(simulated_code(code, self), self)

    def save(self, path: File) -> None:
        """By the name's ending: the report as .json, its table as .csv, its plot as .svg or .png, or its
        failures as .npz."""
        save_report(
            self, path, csv=lambda: simulation_csv(self).encode(), npz=lambda: as_npz(self.failures())
        )


def save_report(report: Any, path: File, **others: Callable[[], bytes]) -> None:
    """As JSON, as its `plot`, or as what `others` makes for the name's ending."""
    ending = Path(path).suffix.lower()[1:]
    if ending == "json":
        content = orjson.dumps(report, option=orjson.OPT_APPEND_NEWLINE)
    elif ending in others:
        content = others[ending]()
    elif ending in ("svg", "png"):
        from decoder_core.reports.figures import render

        content = render(report.plot(), "svg" if ending == "svg" else "png")
    else:
        endings = ", .".join((".json", *others, "svg"))
        raise InputError(f"must end in {endings} or .png, not {quoted(Path(path).suffix)}", ("path",))
    write_whole(path, content)


def simulated_code(code: Code | str | TransportBlock | None, report: Mapping[str, Any]) -> Code:
    """The code with which a report goes on. That of a transport block follows from the report."""
    if code is not None and not isinstance(code, TransportBlock):
        return as_code(code)
    options = SimulationOptions.of_request(report["request"])
    if not options.block or (code and code.segmentation != options.block):
        raise InputError(f"is not what this report is of, which is {code_name(report)}", ("code",))
    return block_code(options)


def drawable(source: bytes | Mapping[str, Any]) -> Mapping[str, Any]:
    """An error floor, or else a simulation's report."""
    with suppress(orjson.JSONDecodeError):
        source = orjson.loads(source) if isinstance(source, bytes) else source
    return source if isinstance(source, Mapping) and "sets" in source else Report.load(source)


def is_json(content: bytes) -> bool:
    return content.lstrip()[:1] == b"{"


def as_npz(arrays: Mapping[str, Array]) -> bytes:
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **arrays)
    return file.getvalue()
