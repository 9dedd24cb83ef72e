"""The page in Chromium, on the stack of `tearup serve`. It saves each state in any folder $TEARUP_SCREENSHOTS."""

import json
import os
import shutil
from datetime import date
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tearup.cycle.rounds import Outcome
from tearup.domain.venue import CBOE
from tearup_cli.local.enrol import PASSWORD
from tearup_cli.local.runtime import local_stack
from tearup_cli.serve.controls import controls
from tearup_cli.serve.practice import Practice

CHROMIUM = os.environ.get("TEARUP_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="There is no Chromium on PATH or in TEARUP_CHROMIUM.")
DESKTOP, PHONE = {"width": 1280, "height": 860}, {"width": 375, "height": 740}
DROP = """([name, text]) => {
  const data = new DataTransfer();
  data.items.add(new File([text], name));
  return data;
}"""
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def practice(tmp_path_factory):
    with local_stack(CBOE) as stack:
        practice = Practice(stack, tmp_path_factory.mktemp("market"), date(2026, 6, 30))
        stack.gateway.practice = controls(practice)
        yield practice


@pytest.fixture
def visit(practice):
    """Opens a tab. No tab may raise an error, break the security policy or ask anything of another host."""
    faults = []

    def open_tab(path="", login=None):
        page = browser.new_context(viewport=DESKTOP, timezone_id="Asia/Tokyo").new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: faults.append(line.text) if "Content Security" in line.text else None)
        page.on("request", lambda sent: None if sent.url.startswith("http://127.0.0.1:") else faults.append(sent.url))
        page.goto(practice.stack.gateway.url + path)
        if login:
            expect(page.get_by_label("E-mail address")).to_be_focused()
            look(page, "sign-in")
            for text, key in ((f"{login}@example.com", "Tab"), (PASSWORD, "Enter")):
                page.keyboard.type(text)
                page.keyboard.press(key)
        return page

    with sync_playwright() as playwright:
        offline = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=offline)
        yield open_tab
        browser.close()
    assert faults == []


def look(page, state):
    """Nothing may be wider than the window."""
    folder = os.environ.get("TEARUP_SCREENSHOTS")
    for name, size in (("phone", PHONE), ("desktop", DESKTOP)):
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], state
        if folder:
            page.screenshot(path=Path(folder) / f"{state}-{name}.png", full_page=True)


def reaches(page, heading, state=None):
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")  # so as not to wait for its next poll
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)
    if state:
        look(page, state)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).press("Enter")


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return Path(started.value.path()).read_text()


def answer(page, token, decision="Approve", confirm="Approve the trades", state=None):
    page.get_by_label("Approval token").fill(token)
    press(page, decision)
    expect(page.get_by_role("button", name="Go back")).to_be_focused()
    if state:
        look(page, state)
    press(page, confirm)


def test_two_firms_go_from_signing_in_to_match_files(practice, visit):
    alder, birch, controls_page = visit(login="alder"), visit(login="birch"), visit("practice/")
    reaches(alder, "Submit your positions", "upload")
    expect(alder.get_by_role("timer")).to_contain_text("Cutoff 16:50 EDT3:4")
    for page, firm in ((alder, "ALDER"), (birch, "BIRCH")):
        page.get_by_label("Match files").check()
        spoiled = {"name": "book.csv", "mimeType": "text/csv", "buffer": practice.file_of(firm, spoiled=True)}
        page.locator("input[type=file]").set_input_files(spoiled)
        press(page, "Upload")
        expect(page.get_by_role("region", name="Validation report")).to_contain_text("found 'next Friday'")
        expect(page.get_by_text("You have no valid file standing.")).to_be_visible()
        look(page, "refused")
        good = practice.file_of(firm).decode().replace("theta", "<img src=x>", 1)
        page.locator(".drop").dispatch_event("drop", {"dataTransfer": page.evaluate_handle(DROP, ["book.csv", good])})
        press(page, "Upload")
        expect(page.get_by_text("stands, for compression and match files")).to_be_visible()
        expect(page.get_by_role("region", name="Validation report")).to_contain_text("Accepted")
        look(page, "accepted")

    practice.stack.advance_to(practice.cycle.deadlines.cutoff)
    reaches(alder, "Stand by", "stand-by")
    practice.step()
    practice.stack.advance_to(practice.cycle.deadlines.answer_by.replace(minute=25))
    reaches(alder, "Review your proposal")
    detail = download(alder, "detail.csv").splitlines()
    token, benefit = detail[1].split(",")[0], float(detail[1].split(",")[12])
    expect(alder.locator(".figure").first).to_have_text(f"{benefit:,.2f}")
    look(alder, "review")
    alder.get_by_label("Find a limit").fill("<img")
    expect(alder.get_by_role("rowheader", name="<img src=x>")).to_be_visible()
    assert token not in alder.content()

    console = visit(login="operator")
    answer(alder, "12345678901")
    expect(alder.get_by_role("alert").filter(has_text="not your approval token")).to_be_visible()
    look(alder, "wrong-token")
    answer(alder, token, state="confirm")
    reaches(alder, "You have approved", "approved")
    expect(console.get_by_text("1 yet to answer")).to_be_visible()
    look(console, "console")
    reaches(birch, "Review your proposal")
    answer(birch, download(birch, "detail.csv").splitlines()[1].split(",")[0])

    for page, contra in ((birch, "ALDER"), (alder, "BIRCH")):
        expect(page.get_by_role("heading", level=1)).to_have_text("Match files are ready")
        expect(page.get_by_text("The trades in your trade file stand.")).to_be_visible()
        assert contra in download(page, "outright.csv")
    assert practice.cycle.outcome is Outcome.APPROVED
    look(alder, "match-files")
    expect(controls_page.get_by_text("ALDER: Proposal approved")).to_be_visible()
    look(controls_page, "practice")
    press(controls_page, "Close the day")
    reaches(alder, "Closed for today", "closed")
    press(alder, "Sign out")
    expect(alder.get_by_role("heading", level=1)).to_have_text("Sign in to Tearup")


def test_a_thousand_limits_a_rejection_and_the_console(practice, visit):
    while practice.next_step()[0] != "Open submissions":
        practice.step()
    cedar, console = visit(login="cedar"), visit(login="operator")
    reaches(cedar, "Not open yet", "not-open")
    press(console, "Register a firm…")
    for label, text in {"Firm id": "OAK", "Addresses for notices": "oak@example.com", "EFID": "OAK"}.items():
        console.get_by_label(label).fill(text)
    console.get_by_label("Account", exact=True).fill("A1")
    console.get_by_label("Clearing capacity").select_option("N")
    press(console, "Save")
    expect(console.get_by_text("Capacity N needs a market maker account.")).to_be_visible()
    look(console, "console-profile")
    console.get_by_label("Market maker account").fill("OK1")
    press(console, "Save")
    press(console, "Certification of OAK")
    press(console, "Record")
    expect(console.get_by_role("row", name="OAK").get_by_text("Certified")).to_be_visible()

    practice.step()
    rows = practice.file_of("CEDAR").decode().splitlines()
    spare = range(1011 - rows[0].count(",") - 1)
    more = [[f"spare_{n}" for n in spare], ["-1e6"] * len(spare), ["1e30"] * len(spare)]
    more += [[str(int(n == line)) for n in spare] for line in range(len(rows) - 3)]
    wide = "".join(",".join([row, *cells]) + "\n" for row, cells in zip(rows, more, strict=True))
    practice.stack.deployment.firm_bucket.write(f"uploads/CEDAR/{practice.day}/multilateral.csv", wide.encode())
    practice.act_for("HAZEL", "submit")
    practice.step()
    reaches(cedar, "Review your proposal")
    expect(cedar.get_by_text("10 of 1,002 limits")).to_be_visible()
    press(cedar, "Show all 1,002")
    used = cedar.locator("td.used").all_text_contents()
    assert len(used) == 1002
    assert used == sorted(used, key=lambda text: -float(text[:-1]))
    assert not json.loads(cedar.evaluate("JSON.stringify(localStorage)"))
    answer(cedar, download(cedar, "detail.csv").splitlines()[1].split(",")[0], "Reject", "Reject the proposal")
    expect(cedar.get_by_text("The proposal, which will not trade")).to_be_visible()
    reaches(cedar, "Today's outcome", "outcome")

    press(console, "Cancel…")
    console.get_by_label("Reason, for the record").fill("A drill")
    press(console, "Cancel the day")
    reaches(cedar, "Cancelled", "cancelled")
