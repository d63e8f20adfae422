"""Complete the OpenAPI schema: the bodies that the routes read themselves, and short operation ids."""

import json
import re
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from app.schemas import requests
from app.schemas.codes import EncodeRequest, InlineCode, Upload
from app.schemas.examples import EXAMPLES
from app.schemas.responses import Error
from app.schemas.transport_blocks import BlockDecodeRequest, BlockEncodeRequest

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
}
_WITH_ARRAYS = ("/decode", "/verify", "/decodings", "/transport-blocks/decode")
_FILE = {"type": "string", "format": "binary"}

Json = dict[str, Any]


def files(*media: str) -> dict[int | str, Json]:
    """For a route's `responses`."""
    schemas = {name: {"type": "object"} if name == "application/json" else _FILE for name in media}
    return {200: {"content": {name: {"schema": schema} for name, schema in schemas.items()}}}


def describe(app: FastAPI) -> Json:
    if app.openapi_schema:
        return app.openapi_schema
    document = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    paths, schemas = document["paths"], document["components"]["schemas"]
    bodies = {path: (model, EXAMPLES[path]) for path, model in _BODIES.items()} | app.state.job_bodies
    references, shared = TypeAdapter.json_schemas(
        [(path, "validation", TypeAdapter(model)) for path, (model, _) in bodies.items()],
        ref_template="#/components/schemas/{model}",
    )
    schemas |= shared["$defs"]
    for field in (field for model in schemas.values() for field in model.get("properties", {}).values()):
        if "$ref" in field:  # pydantic leaves out a description that the model repeats.
            field.setdefault("description", _referenced(field, schemas).get("description"))
        _tell_default(field)
    document["components"]["securitySchemes"] = {"apiKey": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{}, {"apiKey": []}]
    for (path, _), schema in references.items():
        examples = {title: {"value": example} for title, example in bodies[path][1].items()}
        content = {"application/json": {"schema": schema, "examples": examples}}
        paths[path]["post"]["requestBody"] = {"required": True, "content": content}
    for path in _WITH_ARRAYS:
        _take_arrays(paths[path]["post"], schemas[bodies[path][0].__name__]["properties"], schemas)
    _take_files(paths["/codes"]["post"])
    for path, operations in paths.items():
        for method, operation in operations.items():
            operation["operationId"] = name = _operation_id(method, path, f"{path}/{{id}}" in paths)
            operation["summary"] = name.replace("_", " ").capitalize()
            for parameter in operation.get("parameters", ()):
                if parameter["name"] == "id":
                    parameter.setdefault("description", "The `id` that the server gave it.")
    app.openapi_schema = document
    return document


def _referenced(reference: Json, schemas: Json) -> Json:
    return dict(schemas[reference["$ref"].rpartition("/")[2]])


def _tell_default(field: Json) -> Json:
    """A generated client sends each `default`, but ours depend on one another, as on the algorithm."""
    if (default := field.pop("default", None)) not in (None, "", [], {}):
        field["x-default"] = default
        if not isinstance(default, dict):
            field["description"] = (
                f"{field.get('description') or ''} Default: {json.dumps(default)}.".lstrip()
            )
    return field


def _operation_id(method: str, path: str, is_collection: bool) -> str:
    """From the route alone, so that it lasts: `decode`, `list_codes`, `cancel_simulation`."""
    first, *rest = re.sub("[-.]", "_", path).strip("/").split("/")
    if is_collection:
        return f"list_{first}" if method == "get" else f"create_{first.removesuffix('s')}"
    if rest[:1] == ["{id}"]:
        first, rest = first.removesuffix("s"), re.sub(r"s_\{\w+\}", "", "_".join(rest[1:])).split()
    if rest == ["frames"]:
        return "read_frames"
    return "_".join([*rest, first.removesuffix("s")] if method == "post" else [method, first, *rest])


def _take_arrays(operation: Json, fields: Json, schemas: Json) -> None:
    operation["requestBody"]["content"] |= {NPY: {"schema": _FILE}, NPZ: {"schema": _FILE}}
    flat: Json = {}
    for name, field in fields.items():
        if name in ("decoder", "block"):
            for model in field.get("anyOf", [field]):
                flat |= _referenced(model, schemas)["properties"]
        elif name == "code":
            flat[name] = {"type": "string", "description": "A stored id, or a name such as nr-1000-500."}
        elif name not in ("llr", "syndrome", "word", "certificate"):
            flat[name] = field
    operation["parameters"] = [*operation.get("parameters", ()), *_query(flat, "Only with .npy or .npz.")]


def _take_files(operation: Json) -> None:
    form = {"type": "object", "properties": {"file": _FILE | {"description": "H, in any format."}}}
    operation["requestBody"]["content"] |= {
        "multipart/form-data": {"schema": form | {"required": ["file"]}},
        "application/octet-stream": {"schema": _FILE},
    }
    operation["parameters"] = _query(Upload.model_json_schema()["properties"], "For a file.")


def _query(fields: Json, when: str) -> list[Json]:
    return [
        {
            "name": name,
            "in": "query",
            "description": f"{when} {_tell_default(field).get('description', '')}",
            "schema": {key: value for key, value in field.items() if key != "description"},
        }
        for name, field in fields.items()
    ]
