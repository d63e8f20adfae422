import re
from argparse import ArgumentTypeError

import pytest

from app.cli import values
from app.cli.main import COMMANDS
from app.cli.parser import Parser
from app.settings import Settings, WorkerSettings
from decoder_core.analysis.ensemble import Ensemble
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.options import LEVELS, DecodeOptions, DecoderOptions, VerifyOptions
from decoder_core.base.read_options import ReadOptions
from decoder_core.design.options import DistanceOptions, LiftOptions
from decoder_core.floors.options import FloorOptions
from decoder_core.simulation.options import Channel, SimulationOptions, Until
from tests.support import ROOT

MODELS = {
    "decode": [DecodeOptions, DecoderOptions, ReadOptions],
    "verify": [VerifyOptions, ReadOptions],
    "simulate": [SimulationOptions, Channel, Until, DecoderOptions, ReadOptions],
    "threshold": [ThresholdOptions, Ensemble],
    "lift": [LiftOptions],
    "distance": [DistanceOptions],
    "floor": [FloorOptions, DecoderOptions],
    "convert": [ReadOptions],
    "reproduce": [],
    "serve": [WorkerSettings, Settings],
    "worker": [WorkerSettings],
}


def flags_of(command):
    parser = Parser(command, "")
    COMMANDS[command].add_flags(parser)
    return parser.flags


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_a_flag_with_the_models_own_default_and_meaning(command, run):
    shown = "".join(run(f"{command} --help").out.split())
    for model in MODELS.get(command, []):
        real = {field.alias or name: field for name, field in model.model_fields.items()}
        assert real.keys() - flags_of(command).keys() <= {
            "decoder",
            "channel",
            "until",
            "ensemble",
            "block",
            "protograph",
        }
        for name in real.keys() & flags_of(command).keys() - {"stop"}:
            if type(default := real[name].default) in (str, int, float) and default != "":
                assert f"Default:{default}." in shown
            if (model, name) == (Ensemble, "punctured"):  # The same flag serves a code's bits.
                continue
            assert real[name].description, f"{model.__name__}.{name} has no description"
            assert "".join(real[name].description.replace("`", "").split()) in shown, name


def test_help_lists_choices_and_each_commands_own_default(run):
    decode, simulate = (" ".join(run(f"{command} --help").out.split()) for command in ("decode", "simulate"))
    assert f"From: {', '.join(LEVELS)}. Default: none." in simulate
    assert "never. Default: codeword." in simulate
    assert "never. Default: consistent." in decode


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_and_argument_is_explained(command):
    parser = Parser(command, "")
    COMMANDS[command].add_flags(parser)
    explained = {action.dest: re.split("From:|Default:", action.help or "")[0] for action in parser._actions}
    assert [name for name, text in explained.items() if len(text.split()) < 2] == []


def test_the_manual_lists_every_command_and_only_real_flags():
    page = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    assert [command for command in COMMANDS if not re.search(f"`{command}[ `]", page)] == []
    real = {flag for command in COMMANDS for flag in flags_of(command).values()}
    assert set(re.findall(r"--[a-z][a-z0-9-]*[a-z0-9]\b(?!-)", page)) - real == {"--help"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1:2:0.25", [1, 1.25, 1.5, 1.75, 2]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("-2:0", [-2, -1, 0]),
        ("1:0:-0.4,7", [1, 0.6, 0.2, 7]),
        ("2:2,1e-3", [2, 0.001]),
    ],
)
def test_ranges_end_exactly(text, expected):
    assert values.listed(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "1:2:0",
        "1:1:0",
        "2:1:1",
        "0:0.5:3",
        "1:",
        "a:b",
        "1:2:3:4",
        "0:inf",
        "nan:1",
        "0:1:1e-99",
        "0:1e999999999",
    ],
)
def test_a_bad_range_is_refused(text):
    with pytest.raises(ArgumentTypeError):
        values.listed(text)


@pytest.mark.parametrize("text", ["3", "3:0.5,3:0.5", "3:1:1"])
def test_bad_degrees_are_refused(text):
    with pytest.raises(ArgumentTypeError):
        values.degrees(text)
