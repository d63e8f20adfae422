"""What a user does on the page."""

import subprocess
from pathlib import Path

from playwright.sync_api import expect

from tests.service import clean_environment

HOSTILE = """<img src=x onerror=alert(1)>'$(touch made)`touch made`" & é"""
SHORT = {"code": "hamming-7", "channel": {"type": "awgn", "ebn0_db": [1, 2]}, "until": {"max_frames": 200}}
PROVEN = "Proven the most likely codeword"
_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def field(page, label):
    return page.get_by_label(label, exact=True).filter(visible=True)


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def open_tab(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()
    expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()


def unfold(page, title="More options"):
    page.locator("details:not([open]) > summary:visible", has_text=title).click()


def settle(page):
    expect(page.locator("[aria-busy]")).to_have_count(0)


def open_decoder(page, code=None):
    page.goto("/")
    expect(page.locator(".verdict")).to_be_visible()
    if code:
        field(page, "Code").select_option(code)
    settle(page)


def shown_word(page):
    return [int(bit) for bit in page.locator(".bits").text_content()]


def decode(page, text):
    field(page, "LLRs").fill(text)
    press(page, "Decode")
    settle(page)


def error_of(page, label):
    return field(page, label).locator("xpath=following-sibling::*[@role='alert']")


def column(page, title):
    return page.locator(f'td[data-title="{title}"]:visible').all_text_contents()


def drop(page, name, text):
    page.evaluate(_DROP, [name, text])


def status(page):
    return page.locator(".state .badge:visible")


def plot(page):
    return page.locator(".plot img:visible")


def submitted(page, label):
    """The job that a press of this button makes."""
    with page.expect_response(lambda response: response.request.method == "POST") as answer:
        press(page, label)
    assert answer.value.status == 202, answer.value.text()
    return answer.value.json()


def downloaded(page, label, folder):
    with page.expect_download() as download:
        press(page, label)
    path = Path(folder, download.value.suggested_filename)
    download.value.save_as(path)
    return path


def run_curl(page, title, folder, **variables):
    """Paste the command that is shown into a shell, and return what it prints."""
    command = page.locator(f'.view:not([hidden]) pre[aria-label="curl: {title}"]').text_content()
    environment = clean_environment(no_proxy="127.0.0.1", **variables)
    return subprocess.run(
        ["sh"], input=command + "\n", cwd=folder, env=environment, capture_output=True, text=True, check=True
    ).stdout


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")
