"""The API key, and the guards against another origin's page."""

import pytest

from tests.service import COMMAND, DECODE, Process, refusal


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://localhost:1", "Host": "localhost:2"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example", "Sec-Fetch-Site": "same-origin"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "localhost:2", "Origin": "http://localhost:2"}, 200),
        ({"Host": "[::1]:2"}, 200),
    ],
)
def test_only_our_own_origin_may_act(server, headers, status):
    answer = server.http.post("/decode", json=DECODE, headers=headers)
    assert answer.status_code == status
    assert "Access-Control-Allow-Origin" not in answer.headers


@pytest.mark.parametrize(("destination", "status"), [("document", 200), ("image", 403), ("empty", 403)])
def test_another_site_may_link_to_a_result_but_not_read_it(server, destination, status):
    headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination}
    assert server.http.get("/codes", headers=headers).status_code == status


def test_the_key_is_needed_for_all_but_the_pages_and_health(strict):
    with strict.client() as stranger:
        paths = stranger.get("/openapi.json").json()["paths"]
        for path in paths.keys() - {"/health"}:
            for method in paths[path]:
                refusal(stranger.request(method, path.format(id="x", index=0)), 401)
        assert {stranger.get(path).status_code for path in ("/", "/docs", "/health")} == {200}


@pytest.mark.parametrize(
    ("header", "status"),
    [
        (("Authorization", "Bearer sesame"), 200),
        (("X-API-Key", "sesame"), 200),
        (("Authorization", "Bearer sesam"), 401),
        (("Authorization", "Basic sesame"), 401),
        (("X-API-Key", b"s\xe9same"), 401),
    ],
)
def test_only_the_whole_key_opens(strict, header, status):
    with strict.client() as client:
        assert client.post("/decode", json=DECODE, headers=[header]).status_code == status
    assert "sesame" not in strict.log


def test_listening_beyond_loopback_needs_a_key_or_a_flag(tmp_path):
    flags = ["--host", "0.0.0.0", "--port", 0, "--api-key", "", "--data-dir", tmp_path / "data"]
    with Process(tmp_path, COMMAND, "serve", *flags) as refused:
        assert "--allow-unauthenticated" in refused.last_words()
    assert not (tmp_path / "data").exists()
