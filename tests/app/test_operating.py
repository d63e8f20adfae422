"""What an operator meets: a full Redis, passwords, a proxy's prefix, Kubernetes and SIGTERM."""

import re
import shlex
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.settings import Settings
from decoder_core import simulate
from tests.service import (
    COMMAND,
    DECODE,
    ENDLESS,
    SHORT,
    Process,
    Server,
    SystemRedis,
    clean_environment,
    eventually,
    frames_done,
    free_port,
    refusal,
)
from tests.support import ROOT

CODE = {"n": 3, "checks": [[0, 1], [1, 2]]}


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with SystemRedis(tmp_path_factory.mktemp("redis")) as running:
        yield running


@pytest.fixture(scope="module")
def api(tmp_path_factory, redis):
    flags = "--redis-url", redis.url, "--root-path", "tools/ldpc/", "--max-stored-bytes", 8_000_000
    with Server(tmp_path_factory.mktemp("api"), *flags) as running:
        yield running


def test_a_full_redis_is_reported_and_can_be_emptied(api, redis):
    code = api.post("/codes", CODE, 201)
    cancelled, deleted, kept = (api.submit("simulations", ENDLESS) for _ in range(3))
    api.job_when(kept, frames_done)
    redis.client.config_set("maxmemory", 1)
    try:
        eventually(lambda: api.http.get("/health").json()["redis"] == "full")
        assert api.http.get("/health").status_code == 503
        assert "maxmemory" in refusal(api.http.post("/simulations", json=SHORT), 503)["msg"]
        assert "maxmemory" in refusal(api.http.post("/codes", json=CODE | {"n": 4}), 503)["msg"]
        assert api.post(f"{cancelled}/cancel", None)["status"] == "cancelled"
        for path in (deleted, f"/codes/{code['id']}"):
            assert api.http.delete(path).status_code == 204
            refusal(api.http.get(path), 404)
        before = frames_done(api.http.get(kept).json())
    finally:
        redis.client.config_set("maxmemory", 0)
    assert api.job_when(kept, lambda job: frames_done(job) > before, 30)["status"] == "running"
    api.http.delete(kept)


def test_the_store_has_a_cap(api):
    large = {"code": "regular-1008", "llr": [[1] * 1008] * 400}
    path = api.submit("decodings", large | {"llr": large["llr"][:2]})
    fault = refusal(api.http.post("/decodings", json=large | {"llr": large["llr"] * 2}), 507)
    assert "max_stored_bytes = 8,000,000" in fault["msg"]
    assert api.http.get("/decodings").json()["total"] == 1
    api.finished(path)


@pytest.mark.parametrize("arriving", ["", "/tools/ldpc"])
def test_under_a_prefix_whether_or_not_the_proxy_strips_it(api, arriving):
    def get(public):
        assert public.startswith("/tools/ldpc/")
        return api.http.get(arriving + public.removeprefix("/tools/ldpc"))

    links = re.findall(r"""(?:src=|href=|url: )["'](/[^"']*)""", get("/tools/ldpc/docs").text)
    page_links = re.findall(r'(?:src|href)="([^#"]+)', get("/tools/ldpc/").text)
    assert min(len(links), len(page_links)) >= 4
    for link in links + [f"/tools/ldpc/{link}" for link in page_links]:
        assert get(link).status_code == 200, link
    assert get("/tools/ldpc/openapi.json").json()["servers"] == [{"url": "/tools/ldpc"}]
    for route, body in (("simulations", SHORT), ("codes", CODE)):
        assert get(api.http.post(f"{arriving}/{route}", json=body).headers["Location"]).status_code == 200
    assert get("/tools/ldpc/codes/?limit=1").headers["Location"] == "/tools/ldpc/codes?limit=1"
    assert api.http.get("/tools/ldpc").headers["Location"] == "/tools/ldpc/"


def test_a_trailing_slash_keeps_the_clients_scheme(server):
    assert server.http.get("/codes/").headers["Location"] == "/codes"


def test_the_port_that_kubernetes_sets_is_ignored(monkeypatch, caplog):
    monkeypatch.setenv("LDPC_WITNESS_PORT", "tcp://127.0.0.1:80")
    assert Settings().port == 8000
    assert "Kubernetes" in caplog.text


@pytest.mark.parametrize(
    "command", [["serve", "--port", 0], pytest.param(["worker"], marks=pytest.mark.slow)]
)
def test_a_wrong_password_is_named(tmp_path, redis, command):
    url = redis.url.replace("//", "//nobody:secret@")
    with Process(tmp_path, COMMAND, *command, "--redis-url", url) as refused:
        assert "refused the password" in refused.last_words()
        assert "secret" not in refused.log


def test_a_redis_without_config_gets_a_warning(tmp_path):
    with (
        SystemRedis(tmp_path, "--rename-command", "CONFIG", "") as redis,
        Process(tmp_path, COMMAND, "serve", "--port", 0, "--workers", 0, "--redis-url", redis.url) as serve,
    ):
        eventually(lambda: "durability could not be checked" in serve.log)


@pytest.mark.slow
def test_more_machines_as_documented(tmp_path):
    port, page = free_port(), (ROOT / "docs/deployment.md").read_text().split("## More machines")[1]
    script = re.search(r"```shell\n(.*?)```", page, re.S)[1]
    for name, value in {"$PASSWORD": "a-password", "$HOST": "127.0.0.1", "6379": str(port)}.items():
        script = script.replace(name, value)
    redis, export, serve, worker = (shlex.split(line, comments=True) for line in script.splitlines())
    environment = clean_environment(**dict([export[1].split("=")]))
    with (
        Process(tmp_path, *redis),
        Server(tmp_path, "--port", 0, "--workers", 0, arguments=serve[1:], env=environment) as api,
        Process(tmp_path, COMMAND, *worker[1:], "--workers", 1, env=environment),
    ):
        assert api.finished(api.submit("simulations", SHORT))["points"] == simulate(**SHORT)["points"]
        assert "WARNING" not in api.log


@pytest.mark.slow
def test_sigterm_lets_a_short_decode_finish_and_refuses_a_long_one(tmp_path):
    decoder = {"algorithm": "amp", "stop": "never", "max_iterations": 100_000}
    endless = {"code": "regular-1008", "llr": [[0.5] * 1008] * 100, "decoder": decoder}
    with Server(tmp_path, workers=0) as server, ThreadPoolExecutor() as clients:
        server.post("/decode", DECODE)
        short, long = (
            clients.submit(server.http.post, "/decode", json=endless | {"max_seconds": seconds})
            for seconds in (2, 60)
        )
        eventually(lambda: server.metric("ldpc_witness_decodes_admitted") == 2)
        server.process.terminate()
        assert short.result().status_code == 200
        assert short.result().elapsed.total_seconds() >= 2
        assert refusal(long.result(), 503)["type"] == "shutting_down"
        assert server.process.wait(15) == 0
