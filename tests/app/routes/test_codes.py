"""The /codes routes on a real server."""

import json

import pytest

from decoder_core import Code
from decoder_core.codes.constructions import random_regular
from tests.service import refusal
from tests.support import shared, shared_code

CODE = random_regular(30, 3, 6, seed=77)
ALIST = CODE.export("alist")


@pytest.mark.parametrize(
    "upload",
    [
        {"content": ALIST},
        {"content": ALIST.decode().replace("\n", "\r\n").encode("utf-16")},
        {"content": CODE.export("npz")},
        {"files": {"file": ("h.txt", ALIST)}},
        {"files": {"file": ("h.txt", ALIST)}, "data": {"format": "alist", "lifting": ""}},
        {"json": {"n": 30, "checks": CODE.checks}},
        {"json": {"matrix": CODE.matrix.toarray().tolist()}},
        {"json": CODE.matrix.toarray().tolist()},
        {"json": {"text": ALIST.decode()}},
        {"json": {"construction": "regular", "n": 30, "dv": 3, "dc": 6, "seed": 77}},
    ],
)
def test_every_way_of_uploading_gives_the_same_code(server, upload):
    answer = server.http.post("/codes", **upload)
    assert answer.status_code == 201, answer.text
    assert answer.json().items() >= CODE.summary().items()
    assert server.http.get(answer.headers["Location"]).json() == answer.json()


@pytest.mark.parametrize("format", ["json", "alist", "mtx", "npz"])
def test_an_export_reads_back_to_the_same_id_with_its_punctured_bits(server, format):
    stored = server.http.post("/codes?punctured=last:4", content=ALIST).json()
    assert stored["id"] != CODE.id
    exported = server.http.get(f"/codes/{stored['id']}/export", params={"format": format})
    assert server.http.post("/codes", content=exported.content).json()["id"] == stored["id"]


def test_punctured_bits_count_in_the_rate_and_may_be_left_out_of_a_frame(server):
    stored = server.http.post("/codes?punctured=26-29", content=ALIST).json()
    assert (stored["punctured"], stored["rate"]) == ([26, 27, 28, 29], CODE.k / 26)
    word = CODE.encode([1] * CODE.k)[0]
    answer = server.post("/decode", {"code": stored["id"], "llr": (3.0 - 6 * word[:26]).tolist()})
    assert answer["results"][0]["word"] == word.tolist()


def test_the_public_files_upload_as_the_library_reads_them(server):
    for name, facts in json.loads(shared("codes/expected.json").read_text()).items():
        content = shared(f"codes/{name}").read_bytes()
        stored = server.http.post("/codes", content=content, params=facts.get("needs")).json()
        assert stored["id"] == shared_code(name).id, name
        path = f"/codes/{stored['id']}"
        assert server.job_when(path, lambda summary: summary["analysed"])["rank"] == facts["rank"], name


def test_a_deleted_code_is_gone_at_once(server):
    stored = server.post("/codes", {"n": 3, "checks": [[0, 2], [0, 1, 2]]}, 201)
    path, request = f"/codes/{stored['id']}", {"code": stored["id"], "llr": [1, 2, 3]}
    server.post("/decode", request)
    assert stored in server.http.get("/codes?limit=1000").json()["items"]
    assert server.http.delete(path).status_code == 204
    for answer in (
        server.http.get(path),
        server.http.delete(path),
        server.http.post("/decode", json=request),
    ):
        assert stored["id"] in refusal(answer, 404)["msg"]
    assert not server.store().keys(f"*{stored['id']}*")


def test_built_in_codes_are_listed_and_stay(server):
    assert server.http.get("/codes").json()["items"][0]["id"] == Code.builtin("paper-12").id
    assert server.http.get("/codes/tanner-155").json().items() >= {"n": 155, "k": 64, "girth": 8}.items()
    assert "built in" in refusal(server.http.delete("/codes/paper-12"), 409)["msg"]


def test_pages_join_up_across_built_in_and_stored_codes(server):
    server.http.post("/codes", content=ALIST)
    whole = server.http.get("/codes?limit=1000").json()
    pages = [server.http.get(f"/codes?limit=7&offset={at}").json() for at in range(0, whole["total"], 7)]
    assert [item["id"] for page in pages for item in page["items"]] == [item["id"] for item in whole["items"]]


def test_a_code_keeps_its_first_name_which_names_its_downloads(server):
    server.http.delete(f"/codes/{CODE.id}")
    first = server.http.post("/codes", files={"file": ("My código.alist", ALIST)}).json()
    again = server.http.post("/codes?name=other", content=ALIST).json()
    assert again["name"] == "My código.alist"
    assert "already stored as 'My código.alist'" in again["warnings"][-1]
    assert server.http.get(f"/codes/{CODE.id}").json() == first
    assert server.http.get(f"/codes/{CODE.id}/export").headers["Content-Disposition"] == (
        "attachment; filename=\"My-c_digo.json\"; filename*=UTF-8''My-c%C3%B3digo.json"
    )


def test_a_file_name_is_only_a_label(server):
    name = "../<b>=1+1 é.alist"
    server.http.delete(f"/codes/{CODE.id}")
    stored = server.http.post("/codes", files={"file": (name, ALIST)}).json()
    assert stored["name"] == name
    headers = server.http.get(f"/codes/{CODE.id}/export").headers
    assert headers["Content-Disposition"] == f'attachment; filename="{CODE.id}.json"'


@pytest.mark.parametrize(
    ("query", "upload", "loc", "says"),
    [
        ("", {"content": b""}, ["body"], "empty"),
        ("", {"content": ALIST[: len(ALIST) // 3]}, ["body"], "line"),
        ("?colour=red", {"content": ALIST}, ["query", "colour"], "lifting"),
        ("?format=pdf", {"content": ALIST}, ["query", "format"], "alist"),
        ("?punctured=30", {"content": ALIST}, ["query", "punctured"], "30"),
        ("?punctured=30", {"json": {"n": 2, "checks": [[0, 1]]}}, ["query", "punctured"], "30"),
        ("?n=2", {"json": {"n": 2, "checks": [[0, 1]]}}, ["body", "n"], "both"),
        ("", {"json": {"rows": []}}, ["body"], "matrix"),
        ("", {"files": {"a": ("a", ALIST), "b": ("b", ALIST)}}, ["body", "file"], "one file"),
        ("", {"content": b"x", "headers": {"Content-Type": "multipart/form-data"}}, ["body"], "form"),
    ],
)
def test_a_bad_upload_is_explained(server, query, upload, loc, says):
    fault = refusal(server.http.post(f"/codes{query}", **upload), 422)
    assert fault["loc"] == loc
    assert says in fault["msg"]


def test_the_list_has_families_and_their_names_work(server):
    families = server.http.get("/codes?limit=1").json()["families"]
    assert [family["name"] for family in families] == [
        "nr",
        "nr-bg",
        "wifi",
        "wimax",
        "ccsds",
        "ar4ja",
        "dvbs2",
    ]
    for name in (family["example"] for family in families):
        summary = server.http.get(f"/codes/{name}").json()
        assert (summary["name"], summary["standard"], summary["builtin"]) == (name, name, True)
    assert server.http.delete("/codes/nr-1000-500").status_code == 409
    wrong, impossible = server.http.get("/codes/wifi-648-325"), server.http.get("/codes/nr-101-50-q2")
    assert (wrong.status_code, impossible.status_code) == (404, 422)
    assert "nearest: wifi-648-324" in wrong.text
    assert "multiple of Q" in impossible.text


def test_an_inline_code_can_be_shortened(server):
    code = {"matrix": [[1, 1, 1, 0], [0, 1, 1, 1]], "shortened": [1], "punctured": "last:1"}
    answer = server.http.post("/encode", json={"code": code, "message": [1]}).json()
    assert (answer["words"], answer["sent"]) == ([[1, 0, 1, 1]], [[1, 1]])
