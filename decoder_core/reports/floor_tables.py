"""An error floor's estimate as text and as CSV."""

from decoder_core.reports.labels import Json, code_label, decoder_label
from decoder_core.reports.tables import as_csv, as_text

MOST_ROWS = 10


def floor_table(floor: Json) -> str:
    request = floor["request"]
    setting = (
        f"{code_label(floor['code'])} code, {decoder_label(request['decoder'], [])}, seed {request['seed']}."
    )
    caveat = (
        "These are estimates. An interval covers the sampling, and not the failures that were never found."
    )
    text = as_text([_cells(point) for point in floor["points"]], [setting, caveat])
    rows = [
        {
            "(bits, odd checks)": f"({len(each['bits'])}, {len(each['odd_checks'])})",
            "copies": str(each["copies"]),
            "share": f"{each['share']:.1%}",
            "bits": " ".join(map(str, each["bits"])),
        }
        for each in floor["sets"][:MOST_ROWS]
    ]
    note = f"The worst sets, with their shares of the errors at {request['ebn0_db'][-1]:g} dB."
    return f"{text}\n{as_text(rows, [note], flush_left=('bits',))}" if rows else text


def floor_csv(floor: Json) -> str:
    ends = ("fer_low", "fer_high")
    rows = [
        dict(point, **dict(zip(ends, point["fer_interval"] or (), strict=False))) for point in floor["points"]
    ]
    return as_csv(("ebn0_db", "fer", *ends, "frames", "on_sets"), rows)


def _cells(point: Json) -> dict[str, str]:
    cells = {"Eb/N0": f"{point['ebn0_db']:g}", "frames": f"{point['frames']:,}", "FER estimate": "none"}
    if point["fer"] is None:
        return cells
    return cells | {
        "FER estimate": f"{point['fer']:.2e}",
        "95% interval": "{:.1e}..{:.1e}".format(*point["fer_interval"]),
        "on sets": f"{point['on_sets']:.0%}",
    }
