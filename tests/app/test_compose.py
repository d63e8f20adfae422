"""The container files: linted, and their commands run as plain processes, with no container engine."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from decoder_core import simulate
from tests.service import COMMAND, SHORT, Process, Server, SystemRedis, clean_environment, eventually, refusal
from tests.support import ROOT, unavailable

DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", "")


def tool(name, *arguments):
    path = Path(sys.executable).with_name(name)
    if not path.exists():
        unavailable(name)
    done = subprocess.run(
        [path, *arguments], cwd=ROOT, env=clean_environment(), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def services():
    return json.loads(tool("docker-compose", "config", "--format", "json"))["services"]


def test_the_dockerfile_passes_hadolint_and_drops_root():
    assert tool("hadolint", "Dockerfile") == ""
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.M) == ["10001"]


def test_only_the_api_is_published_and_only_on_loopback(services):
    published = [(name, port["host_ip"]) for name in services for port in services[name].get("ports", [])]
    assert published == [("api", "127.0.0.1")]
    assert [volume["target"] for volume in services["redis"]["volumes"]] == ["/data"]


@pytest.mark.slow
def test_the_services_work_together_as_processes(services, tmp_path):
    image = dict(re.findall(r"(LDPC_WITNESS_\w+)=(\S+)", DOCKERFILE))
    health_check = json.loads(re.search(r"^HEALTHCHECK .* CMD (.*)", DOCKERFILE, re.M)[1])

    def variables(service):
        """Only the addresses differ from those in the containers."""
        given = image | services[service]["environment"]
        url = given["LDPC_WITNESS_REDIS_URL"].replace("redis:6379", f"127.0.0.1:{redis.port}")
        local = {"LDPC_WITNESS_REDIS_URL": url, "LDPC_WITNESS_HOST": "127.0.0.1", "LDPC_WITNESS_PORT": "0"}
        return clean_environment(**given | local)

    with (
        SystemRedis(tmp_path, *services["redis"]["command"][1:]) as redis,
        Process(tmp_path / "worker", COMMAND, *services["worker"]["command"], env=variables("worker")),
        Server(tmp_path, arguments=services["api"]["command"], env=variables("api")) as api,
    ):
        assert api.finished(api.submit("simulations", SHORT))["points"] == simulate(**SHORT)["points"]
        eventually(lambda: api.http.get("/health").json()["workers"] == 1)
        assert api.family() == api.family()[:1]
        assert "WARNING" not in api.log
        assert api.http.get("/codes", headers={"Host": "api:8000"}).status_code == 200
        refusal(api.http.get("/codes", headers={"Host": "other.example"}), 403)

        def is_healthy():
            port = {
                "LDPC_WITNESS_PORT": str(api.http.base_url.port),
                "http_proxy": redis.url.replace("redis", "http"),
            }
            return subprocess.run([sys.executable, *health_check[1:]], env=port).returncode == 0

        program, *arguments = services["redis"]["healthcheck"]["test"][1:]
        subprocess.run([program, "-p", str(redis.port), *arguments], check=True)
        assert is_healthy()
        redis.process.terminate()
        eventually(lambda: not is_healthy())
