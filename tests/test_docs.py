"""The examples and links of the manual, and the doctests of the source.

A page's `python` blocks run in order in one namespace, and its `sh` blocks in order in one shell, each in an
empty folder. `shell` marks commands that a test cannot run.
"""

import doctest
import json
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from tests.service import STARTUP_SECONDS, clean_environment
from tests.support import ROOT, unavailable

ADDRESS = "http://127.0.0.1:8000"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_DOCTESTS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("app", "worker", "decoder_core", "benchmarks")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def blocks(page, language):
    return [token for token in tokens(page) if token.type == "fence" and token.info == language]


def script(page, language):
    """The blocks, each on the lines that it has in the page, so that an error points there."""
    text = ""
    for block in blocks(page, language):
        text += "\n" * (block.map[0] + 1 - text.count("\n")) + block.content
    return text


def aimed_at_our_server(text, request):
    others = re.findall(r"(?:https?://|localhost:|127\.0\.0\.1:)[\w.:-]+", text.replace(ADDRESS, ""))
    assert not others, f"an example that runs may name no address but {ADDRESS}"
    return text.replace(ADDRESS, request.getfixturevalue("server").url) if ADDRESS in text else text


def run_shell(text, folder):
    if not shutil.which("bash") or ("curl" in text and not shutil.which("curl")):
        unavailable("bash or curl")
    (folder / ".curlrc").write_text("fail\nshow-error\n")
    (folder / "examples.sh").write_text(text, encoding="utf-8")
    (folder / "empty").mkdir()
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["bash", "-e", "-x", "-o", "pipefail", folder / "examples.sh"],
        cwd=folder / "empty",
        env=clean_environment(PATH=path, CURL_HOME=str(folder), no_proxy="127.0.0.1", PS4="line $LINENO: "),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        timeout=2 * STARTUP_SECONDS,
    )


def links(page):
    for token in tokens(page):
        for part in (token, *(token.children or ())):
            if part.type in ("link_open", "image"):
                yield part.attrs.get("href") or part.attrs["src"]
            elif part.type.startswith("html"):
                yield from re.findall(r'(?:href|src)="([^"]*)"', part.content)


def anchors(page):
    found = tokens(page)
    headings = [found[index + 1].content for index, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in links(page):
        parts = urlsplit(link)
        if not parts.scheme:
            target = page.parent / unquote(parts.path) if parts.path else page
            has_anchor = parts.fragment and target.suffix == ".md"
            if not target.exists() or (has_anchor and unquote(parts.fragment) not in anchors(target)):
                broken.append(link)
    return broken


def each_page(language=None):
    pages = [page for page in PAGES if language is None or blocks(page, language)]
    # The guide runs the commands of these two as well.
    marks = {("design.md", "sh"): pytest.mark.slow, ("floors.md", "sh"): pytest.mark.slow}
    cases = [pytest.param(page, id=page.name, marks=marks.get((page.name, language), ())) for page in pages]
    return pytest.mark.parametrize("page", cases)


@each_page("python")
def test_python_examples_run(page, request, tmp_path, monkeypatch):
    text = aimed_at_our_server(script(page, "python"), request)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    exec(compile(text, str(page), "exec"), {"__name__": "__main__"})


@each_page("sh")
def test_shell_examples_run(page, request, tmp_path):
    done = run_shell(aimed_at_our_server(script(page, "sh"), request), tmp_path)
    assert done.returncode == 0, done.stderr[-3000:]
    for shown in blocks(page, "text") if page.name == "guide.md" else ():
        assert shown.content in done.stdout


@each_page()
def test_json_parses_and_no_example_escapes_under_another_name(page):
    for block in blocks(page, "json"):
        json.loads(block.content)
    assert not [name for name in ("py", "python3", "pycon", "bash", "console") if blocks(page, name)]


@each_page()
def test_links_and_images_exist(page):
    assert broken_links(page) == []


@pytest.mark.parametrize("module", WITH_DOCTESTS)
def test_doctests_pass(module):
    failed, attempted = doctest.testmod(import_module(module), verbose=False)
    assert attempted
    assert not failed


def test_an_http_error_fails_an_example_even_in_a_pipe(server, tmp_path):
    done = run_shell(f"curl -s {server.url}/codes/no-such-code | cat\necho reached\n", tmp_path)
    assert (done.returncode, done.stdout) == (22, "")


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `β` rule\n\n| a |\n|---|\n| [x](#the-β-rule) [y](page.md#gone) ![z](gone.png) |\n")
    assert broken_links(page) == ["page.md#gone", "gone.png"]
