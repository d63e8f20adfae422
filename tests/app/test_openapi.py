"""The OpenAPI schema tells the truth: its examples work, and generated requests get answers that fit it."""

import json
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest
import schemathesis

from app.main import JOBS
from app.schemas import examples
from tests.service import Server, clean_environment

EXAMPLES = examples.EXAMPLES | {f"/{job.kind}": job.examples for job in JOBS}
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
ODD_VALUES = [None, True, 0, -1, 5e-324, 1.7e308, 2**64, math.nan, -math.inf, "", "\ud800", [], [[]], {}]


@pytest.fixture(scope="module")
def schema(server):
    return schemathesis.openapi.from_dict(server.http.get("/openapi.json").json())


@pytest.mark.parametrize(("path", "title"), [(path, title) for path in EXAMPLES for title in EXAMPLES[path]])
def test_an_example_works_and_its_answer_fits_the_schema(server, schema, path, title):
    body = schema.raw_schema["paths"][path]["post"]["requestBody"]["content"]["application/json"]
    answer = server.http.post(path, json=body["examples"][title]["value"])
    assert answer.is_success, answer.text
    schema[path]["POST"].validate_response(answer)
    if answer.status_code == 202:
        server.finished(answer.headers["Location"])
        schema[f"{path}/{{id}}"]["GET"].validate_response(server.http.get(answer.headers["Location"]))


def test_the_api_pages_need_no_other_server(server):
    sources = re.findall(r'(?:src|href)="(.*?)"', server.http.get("/docs").text)
    assert sources
    for source in sources:
        assert re.match(r"/\w", source)
        assert server.http.get(source).status_code == 200


def run_schemathesis(server, folder, *flags):
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
    usual = [
        "--checks",
        CHECKS,
        "--seed",
        "1",
        "--generation-database",
        "none",
        "--suppress-health-check",
        "all",
    ]
    # With generated keys, which repeat, most submissions would get no further than a 409.
    usual += ["--header", "Idempotency-Key: "]
    environment = clean_environment(NO_PROXY="127.0.0.1")
    done = subprocess.run(
        [*command, *usual, *flags], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-5000:]


def test_a_few_generated_requests(server, tmp_path):
    try:
        run_schemathesis(server, tmp_path, "--phases", "fuzzing", "--max-examples", "5")
    finally:
        for kind in (job.kind for job in JOBS):
            for job in server.http.get(f"/{kind}?limit=1000").json()["items"]:
                server.http.post(f"/{kind}/{job['id']}/cancel")


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("own"), "--max-seconds", 1, "--max-bits", 5000, workers=0) as running:
        yield running


@pytest.mark.slow
def test_boundary_values_and_more_generated_requests(own, tmp_path):
    run_schemathesis(own, tmp_path, "--phases", "coverage,fuzzing", "--max-examples", "20")


def with_one_odd_value(value):
    yield from ODD_VALUES
    if isinstance(value, dict):
        yield from (value | {name: odd} for name in value for odd in with_one_odd_value(value[name]))
    elif isinstance(value, list):
        yield from ([odd, *value[1:]] for odd in with_one_odd_value(value[0]))


@pytest.mark.slow
@pytest.mark.parametrize("path", EXAMPLES)
def test_examples_with_one_odd_value(own, schema, path):
    """Generated frames seldom fit their code, so they do not get as far as these."""
    for example in EXAMPLES[path].values():
        for body in with_one_odd_value(example):
            answer = own.http.post(
                path, content=json.dumps(body), headers={"Content-Type": "application/json"}
            )
            assert answer.status_code < 500, body
            schema[path]["POST"].validate_response(answer)
