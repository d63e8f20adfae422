"""Every option and field is described once, and help() and OpenAPI show it. test_flags.py has --help."""

import pydoc
import re

import pytest

import ldpc_witness
from app.main import create_app
from app.settings import Settings
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.options import DecodeOptions, DecoderOptions, Options, VerifyOptions
from decoder_core.base.read_options import ReadOptions
from decoder_core.decoding.fields import FIELDS
from decoder_core.design.options import DistanceOptions, LiftOptions
from decoder_core.floors.options import FloorOptions
from decoder_core.simulation.options import Channel, SimulationOptions, Until


def family(model):
    return {model}.union(*map(family, model.__subclasses__()))


def is_described(text):
    return len((text or "").partition("Default:")[0].split()) >= 2


def squeezed(text):
    return re.sub(r"[\s|]", "", text)


def test_every_option_has_a_description():
    assert create_app  # Its imports define every model.
    models = {model for model in family(Options) if not model.__module__.startswith("tests")} | {Settings}
    assert len(models) > 25
    bare = [
        f"{model.__name__}.{name}"
        for model in models
        for name, field in model.model_fields.items()
        if not is_described(field.description)
    ]
    assert sorted(bare) == []


@pytest.mark.parametrize(
    ("name", "models"),
    [
        ("decode", [DecoderOptions, DecodeOptions]),
        ("Decoder", [DecoderOptions, DecodeOptions]),
        ("verify", [VerifyOptions]),
        ("simulate", [DecoderOptions, SimulationOptions, Channel, Until]),
        ("thresholds", [ThresholdOptions]),
        ("error_floor", [DecoderOptions, FloorOptions]),
        ("minimum_distance", [DistanceOptions]),
        ("lift", [LiftOptions]),
        ("Code", [ReadOptions]),
    ],
)
def test_help_shows_each_option_and_its_description(name, models):
    for place in (ldpc_witness, ldpc_witness.Client):
        if hasattr(place, name):
            shown = squeezed(pydoc.render_doc(getattr(place, name), renderer=pydoc.plaintext))
            for option, field in (item for model in models for item in model.model_fields.items()):
                assert squeezed(f"{field.alias or option} {field.description}") in shown


def test_help_shows_the_fields_of_a_result():
    shown = squeezed(pydoc.render_doc(ldpc_witness.DecodeResult, renderer=pydoc.plaintext))
    for name, field in FIELDS.items():
        assert is_described(field.description)
        assert squeezed(f"{name} = <field> {field.description}") in shown


def undescribed(node, path):
    if isinstance(node, dict):
        named = node.get("properties", {}) | {each["name"]: each for each in node.get("parameters", ())}
        yield from (f"{path}.{name}" for name in named if not is_described(named[name].get("description")))
        for key in node.keys() - {"examples"}:
            yield from undescribed(node[key], f"{path}/{key}")
    elif isinstance(node, list):
        for item in node:
            yield from undescribed(item, path)


def test_openapi_describes_every_property_and_parameter(server):
    assert list(undescribed({"a": [{"properties": {"b": {"description": ""}}}]}, "")) == ["/a.b"]
    assert sorted(undescribed(server.http.get("/openapi.json").json(), "")) == []


def test_operation_ids_are_short_and_differ(server):
    paths = server.http.get("/openapi.json").json()["paths"]
    ids = [operation["operationId"] for operations in paths.values() for operation in operations.values()]
    assert len(set(ids)) == len(ids)
    assert [id for id in ids if not re.fullmatch("[a-z_]{1,30}", id)] == []
    assert {"decode", "get_health", "list_codes", "create_simulation", "cancel_error_floor"} <= set(ids)


def test_openapi_has_no_default_for_a_generated_client_to_send(server):
    """With `frame_errors` always sent, `block_errors` could not be asked for."""
    schemas = server.http.get("/openapi.json").json()["components"]["schemas"]
    assert not any(
        "default" in field for model in schemas.values() for field in model.get("properties", {}).values()
    )
    assert schemas["Until"]["properties"]["frame_errors"]["description"].endswith("Default: 100.")
