"""Describe in OpenAPI the request bodies that the routes read themselves."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from app.schemas import requests
from app.schemas.codes import EncodeRequest, InlineCode
from app.schemas.error_floors import FloorRequest
from app.schemas.examples import EXAMPLES
from app.schemas.responses import Error
from app.schemas.transport_blocks import BlockDecodeRequest, BlockEncodeRequest
from decoder_core.base.options import DecoderOptions
from decoder_core.base.read_options import ReadOptions

NPY, NPZ = "application/x-npy", "application/x-npz"
ERRORS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Error, "description": "The request is at fault, or over a limit"},
    503: {"model": Error, "description": "Redis is unavailable; see Retry-After"},
}

_BODIES: dict[str, Any] = {
    "/decode": requests.DecodeRequest,
    "/verify": requests.VerifyRequest,
    "/encode": EncodeRequest,
    "/transport-blocks/encode": BlockEncodeRequest,
    "/transport-blocks/decode": BlockDecodeRequest,
    "/codes": InlineCode,
    "/simulations": requests.SimulationRequest,
    "/thresholds": requests.ThresholdRequest,
    "/error-floors": FloorRequest,
    "/decodings": requests.DecodingRequest,
}
_FILE = {"type": "string", "format": "binary"}


def files(*media: str) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    return {200: {"content": {name: {} for name in media}}}


def describe(app: FastAPI) -> dict[str, Any]:
    if app.openapi_schema:
        return app.openapi_schema
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    bodies, shared = TypeAdapter.json_schemas(
        [(path, "validation", TypeAdapter(model)) for path, model in _BODIES.items()],
        ref_template="#/components/schemas/{model}",
    )
    document["components"]["schemas"] |= shared["$defs"]
    document["components"]["securitySchemes"] = {"apiKey": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{}, {"apiKey": []}]
    for (path, _), schema in bodies.items():
        examples = {title: {"value": example} for title, example in EXAMPLES[path].items()}
        content = {"application/json": {"schema": schema, "examples": examples}}
        document["paths"][path]["post"]["requestBody"] = {"required": True, "content": content}
    _describe_files(document["paths"])
    app.openapi_schema = document
    return document


def _describe_files(paths: dict[str, Any]) -> None:
    upload = paths["/codes"]["post"]
    form = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
    upload["requestBody"]["content"] |= {
        "multipart/form-data": {"schema": form},
        "application/octet-stream": {"schema": _FILE},
    }
    upload["parameters"] = _query([*ReadOptions.valid_names(), "name"], "What the file does not say.")
    decode = paths["/decode"]["post"]
    decode["requestBody"]["content"] |= {NPY: {"schema": _FILE}, NPZ: {"schema": _FILE}}
    names = ["code", *DecoderOptions.valid_names(), "certify", "max_seconds", "include"]
    decode["parameters"] = _query(names, "Only with a .npy or .npz body.")


def _query(names: list[str], description: str) -> list[dict[str, Any]]:
    return [
        {"name": name, "in": "query", "description": description, "schema": {"type": "string"}}
        for name in names
    ]
