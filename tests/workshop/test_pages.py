"""The pages in Chromium. `USDF_SCREENSHOTS` names a folder for pictures of each step."""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser import chromium
from tests.workshop.serving import as_a_command, in_a_thread

PHONE, PROJECTOR = {"width": 375, "height": 740}, {"width": 1600, "height": 900}
HOSTILE = "<img src=x onerror=alert(1)> Seals stick."
expect.set_options(timeout=30_000)


@pytest.fixture
def open_page():
    faults = []
    with chromium() as browser:

        def open_page(link, size):
            page = browser.new_context(viewport=size).new_page()
            page.on("pageerror", faults.append)
            page.on("dialog", lambda own: (faults.append(own.message), own.dismiss()))
            page.on(
                "console", lambda own: "Security Policy" in own.text and faults.append(own.text)
            )
            page.on("request", lambda own: own.url.startswith(link[:17]) or faults.append(own.url))
            page.goto(link)
            return page

        yield open_page
    assert faults == []


def press(page, control, key="Enter", text=None):
    """Reach a control with the Tab key alone, and use it."""
    expect(control).to_be_visible()
    for _ in range(120):
        if control.evaluate("own => own === document.activeElement"):
            return page.keyboard.press(key) if text is None else page.keyboard.type(text)
        page.keyboard.press("Tab")
    raise AssertionError(f"the keyboard does not reach {control}")


def push(page, name, within=None):
    press(page, (within or page).get_by_role("button", name=name).first)


def enter(page, label, text, within=None):
    name = re.compile(f"^{re.escape(label)}")
    fields = [(within or page).get_by_role(role, name=name) for role in ("textbox", "combobox")]
    press(page, fields[0].or_(fields[1]).last, text=text)


def look(page, name):
    """Nothing sticks out at either size."""
    usual = page.viewport_size
    for size in (PHONE, PROJECTOR):
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], name
        if folder := os.environ.get("USDF_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{name}-{size['width']}.png"), full_page=True)
    page.set_viewport_size(usual)


def answer(page, title, choices, numbers):
    form = page.get_by_role("form", name=title)
    for label, text in (choices | numbers).items():
        enter(page, label, text, form)
    push(page, "Send", form)
    expect(form).to_contain_text("✓ Received")
    return form


def test_a_whole_workshop_by_keyboard_alone(study, open_page, cli, tmp_path):
    with as_a_command(study) as facilitator:
        lead = open_page(f"{facilitator.url}/facilitator#{facilitator.token}", PROJECTOR)
        enter(lead, "Context: valve_rate", "A ball valve in fouling service.")
        push(lead, "Ask: valve_rate")
        expect(lead.locator("#state")).to_contain_text("Round 1 is open")
        for label, text in {
            "Seed question": "Failure rate of our pumps",
            "True value": "9000",
            "Unit": "FIT",
        }.items():
            enter(lead, label, text)
        push(lead, "Add seed question")
        pages = []
        for name in ("Operations", "Maintenance", "Vendor"):
            enter(lead, "Name or role", f"{name}\n")
            push(lead, f"Show link: {name}")
            expect(lead.get_by_role("dialog")).to_contain_text(name)
            pages.append(open_page(lead.get_by_role("textbox", name="Link").input_value(), PHONE))
            look(lead, "invitation")
            lead.keyboard.press("Escape")
        first, second, third = pages

        form = answer(first, "valve_rate", {"Unit": "FIT"}, {"lowest": "1040", "highest": "2850"})
        expect(form).to_contain_text("one failure every 40 to 110 device-years")
        expect(form).to_contain_text("A ball valve")
        choices = {"Answer as": "Low", "Unit": "/y", "Your reasoning": HOSTILE}
        answer(
            second,
            "valve_rate",
            choices,
            {"lowest": "0,02", "most likely": "0,05", "highest": "0,07"},
        )
        choices = {"Answer as": "Q", "Unit": "FIT"}
        answer(third, "valve_rate", choices, {"5 %": "800", "50 %": "1500", "95 %": "2900"})
        for page, numbers in ((first, ("4000", "8000", "20000")), (second, ("100", "200", "400"))):
            answer(
                page,
                "our pumps",
                {"Unit": "FIT"},
                dict(zip(("5 %", "50 %", "95 %"), numbers, strict=True)),
            )
        push(third, "Pass", third.get_by_role("form", name="our pumps"))
        expect(lead.locator("#state")).to_contain_text("3 of 3 experts are done")
        assert "Seals stick" not in first.content() + lead.content()
        look(second, "answering")
        look(lead, "preparing")

        push(lead, "Reveal round 1")
        for page in (lead, first):
            expect(page.locator("#revealed .reasoning")).to_have_text(HOSTILE)
            assert page.locator("#revealed img").count() == 0
        expect(lead.locator("#verdicts")).to_contain_text("Maintenance alone")
        expect(lead.locator(".headline")).to_have_class("headline not_met")
        look(lead, "results")
        look(first, "revealed")
        before = lead.locator("#verdicts").inner_text()
        enter(lead, "Weights", "Coo")
        expect(lead.locator(".headline")).to_have_class("headline undecided")
        assert lead.locator("#verdicts").inner_text() != before
        enter(lead, "Pooling rule", "Env")

        push(lead, "Open round 2")
        form = second.get_by_role("form", name="valve_rate")
        expect(form).to_contain_text("Your earlier answer stands")
        answer(second, "valve_rate", {}, {"most likely": "0,03", "highest": "0,035"})
        for page in (first, third):
            answer(page, "valve_rate", {}, {})
        expect(lead.locator("#state")).to_contain_text("3 of 3 experts are done")
        press(lead, lead.get_by_label("Anonymous"), "Space")
        expect(lead.locator("#verdicts")).not_to_contain_text("Maintenance")
        push(lead, "Reveal round 2")
        expect(lead.locator(".headline")).to_have_class("headline met")
        push(lead, "Export study and report")
        with lead.expect_download() as download:
            press(lead, lead.get_by_role("link", name="study-workshop-1.yaml"))
        download.value.save_as(tmp_path / "downloaded.yaml")
        shown = lead.locator(".headline").inner_text()
        look(lead, "exported")
    run = cli("analyze", tmp_path / "downloaded.yaml")
    assert shown in " ".join(run.out.split())
    assert cli("verify", study).code == 3
    assert cli("verify", tmp_path / "study-workshop-1.yaml").code == 0


def test_what_was_typed_outlives_the_connection_and_a_reload(study, open_page):
    with as_a_command(study) as facilitator:
        facilitator.asks("valve_rate")
        (expert,) = facilitator.invites("Vendor")
        page = open_page(f"{expert.url}/#{expert.token}", PHONE)
        enter(page, "lowest", "1e-6")
        page.reload()
        enter(page, "highest", "2e-6")
    expect(page.locator("#connection")).to_contain_text("The connection is lost")
    push(page, "Send")
    expect(page.get_by_role("form")).to_contain_text("Not received yet")
    look(page, "offline")
    with as_a_command(study, port=urlsplit(expert.url).port):
        expect(page.get_by_role("form")).to_contain_text("✓ Received")
        expect(page.locator("#connection")).to_be_hidden()
        assert expert.page["questions"][0]["answer"]["numbers"] == ["1e-6", "2e-6"]


def test_the_facilitator_handles_files_and_links(study, open_page, tmp_path):
    with in_a_thread(study) as (facilitator, _):
        facilitator.asks("valve_rate")
        (expert,) = facilitator.invites("Vendor")
        lead = open_page(f"{facilitator.url}/facilitator#{facilitator.token}", PROJECTOR)
        with lead.expect_download() as download:
            push(lead, "Questionnaire: Vendor")
        download.value.save_as(tmp_path / "blank.xlsx")
        with lead.expect_file_chooser() as chooser:
            push(lead, "Read back: Vendor")
        chooser.value.set_files(tmp_path / "blank.xlsx")
        expect(lead.locator("#notice")).to_have_text("Answers read for Vendor: 0.")
        push(lead, "Revoke: Vendor")
        expect(lead.locator("#experts")).to_contain_text("The link is revoked")
        page = open_page(f"{expert.url}/#{expert.token}", PHONE)
        expect(page.locator("#connection")).to_contain_text("revoked")
        study.write_text(study.read_text().replace("illustrative)", "changed)"))
        push(lead, "Take the new version")
        expect(lead.locator("h1")).to_contain_text("(changed)")
