"""The speed of simulations: QAM beside BPSK, and a comparison of decoders beside separate runs."""

from functools import partial

from benchmarks.timing import paired_seconds, print_heading, print_row, timed
from ldpc_witness import simulate

FRAMES = 8192
run = partial(simulate, seed=1, threads=1, until={"frame_errors": FRAMES, "max_frames": FRAMES})


def compare_modulations() -> None:
    """`stop="never"` gives both the same iterations. Few and fast ones are the hardest case for QAM."""
    print_heading("code", "decoder", "channel", "frames/s", "of BPSK's")
    channels = [("awgn", "bpsk"), ("awgn", "16qam"), ("rayleigh", "16qam"), ("awgn", "256qam")]
    for code in ("nr-1000-500-q4", "wifi-1944-972"):
        for decoder in (
            {"max_iterations": 8},
            {"max_iterations": 4, "schedule": "layered", "precision": "int8"},
        ):
            rivals = (
                partial(
                    run,
                    code,
                    channel={"type": kind, "modulation": each, "ebn0_db": 5},
                    stop="never",
                    **decoder,
                )
                for kind, each in channels
            )
            seconds = paired_seconds(*map(timed, rivals), rounds=7)
            for channel, spent in zip(channels, seconds, strict=True):
                setting = " ".join(map(str, decoder.values()))
                print_row(
                    code, setting, " ".join(channel), f"{FRAMES / spent:,.0f}", f"{seconds[0] / spent:.2f}"
                )


def compare_five_decoders() -> None:
    weights = [0.7, 0.75, 0.8, 0.85, 0.9]
    sweep = partial(run, "wimax-576-288", channel={"type": "awgn", "ebn0_db": [2, 2.5]})
    apart, together = paired_seconds(
        timed(lambda: [sweep(beta=beta) for beta in weights]),
        timed(lambda: sweep(beta=weights)),
        rounds=7,
    )
    print_heading("five runs", "one comparison", "ratio")
    print_row(f"{apart:.2f} s", f"{together:.2f} s", f"{together / apart:.2f}")


if __name__ == "__main__":
    compare_modulations()
    compare_five_decoders()
