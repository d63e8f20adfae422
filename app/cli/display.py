"""Results as tables for people to read."""

from typing import Any

from decoder_core.reports.tables import NOTHING, as_text

Json = dict[str, Any]

MOST_FRAMES, MOST_BITS = 50, 32
_COLUMNS_OF_TEXT = ("ML", "word", "better word")


def frames_table(response: Json) -> str:
    done = {frame: row for frame, row in enumerate(response["results"]) if row is not None}
    shown = dict(list(done.items())[:MOST_FRAMES])
    rows = [_frame_cells(frame, row, response["decoder"] is not None) for frame, row in shown.items()]
    codewords, proven = (sum(row[name] for row in done.values()) for name in ("is_codeword", "ml_certified"))
    notes = [f"{_counted(len(done), 'frame')}: {_counted(codewords, 'codeword')}, {proven:,} proven ML."]
    if len(shown) < len(done) or response["code"]["n"] > MOST_BITS:
        notes.append("The table is cut short; --json, --csv and --save-words are not.")
    return as_text(rows, notes, _COLUMNS_OF_TEXT)


def _frame_cells(frame: int, row: Json, is_decoded: bool) -> dict[str, str]:
    cells = {"frame": str(frame), "codeword": _yes_or_no(row["is_codeword"])}
    if row["consistent"] is not None:
        cells["consistent"] = _yes_or_no(row["consistent"])
    cells["ML"] = f"proven ({row['proof']})" if row["ml_certified"] else row["reason"].replace("_", " ")
    if is_decoded:
        cells["iterations"] = str(row["iterations"])
    cells |= {"cost": f"{row['cost']:.6g}", "word": _bits(row["word"])}
    return cells | ({"better word": _bits(row["better_word"])} if "better_word" in row else {})


def code_table(summary: Json) -> str:
    figures = {name: summary[name] for name in ("id", "n", "m", "edges", "rank", "k", "girth")}
    figures["rate"] = summary["rate"] and f"{summary['rate']:.4g}"
    figures |= {name: summary.get(name) for name in ("standard", "lifting")}
    figures["bits sent"] = summary.get("sent_length")
    figures |= {f"{kind} bits": len(summary.get(kind, ())) for kind in ("punctured", "shortened")}
    for side in ("bit", "check"):
        counts = summary[f"{side}_degrees"].items()
        figures[f"{side} degrees"] = ", ".join(f"{count} of degree {degree}" for degree, count in counts)
    return "".join(f"{name:<16}{NOTHING if value is None else value}\n" for name, value in figures.items())


def _bits(word: list[int]) -> str:
    return "".join(map(str, word[:MOST_BITS])) + ("..." if len(word) > MOST_BITS else "")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _yes_or_no(is_true: bool) -> str:
    return "yes" if is_true else "no"
