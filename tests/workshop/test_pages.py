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
        push(lead, "Ask: Valve rate")
        expect(lead.locator("#state")).to_contain_text("Round 1 is open")
        press(lead, lead.get_by_text("Words and evidence"))
        enter(lead, "Definition: what", "A ball valve in fouling service.")
        push(lead, "Save")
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

        form = answer(first, "Valve rate", {"Unit": "FIT"}, {"lowest": "1040", "highest": "2850"})
        expect(form).to_contain_text("one failure every 40 to 110 device-years")
        expect(form).to_contain_text("A ball valve")
        choices = {"Answer as": "Low", "Unit": "/y", "Your reasoning": HOSTILE}
        answer(
            second,
            "Valve rate",
            choices,
            {"lowest": "0,02", "most likely": "0,05", "highest": "0,07"},
        )
        choices = {"Answer as": "Quan", "Unit": "FIT"}
        answer(third, "Valve rate", choices, {"5 %": "800", "50 %": "1500", "95 %": "2900"})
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
        form = second.get_by_role("form", name="Valve rate")
        expect(form).to_contain_text("Your earlier answer stands")
        push(second, "Change")
        answer(second, "Valve rate", {}, {"most likely": "0,03", "highest": "0,035"})
        for page in (first, third):
            push(page, "Keep")
        expect(lead.locator("#state")).to_contain_text("3 of 3 experts are done")
        press(lead, lead.get_by_label("Anonymous"), "Space")
        expect(lead.locator("#verdicts")).not_to_contain_text("Maintenance")
        push(lead, "Reveal round 2")
        expect(lead.locator(".headline")).to_have_class("headline met")
        shown = lead.locator(".headline").inner_text()
        push(lead, "Record")
        push(lead, "Export study and report")
        with lead.expect_download() as download:
            press(lead, lead.get_by_role("link", name="study-workshop-1.yaml"))
        download.value.save_as(tmp_path / "downloaded.yaml")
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
    expect(page.locator("form.card")).to_contain_text("Not received yet")
    look(page, "offline")
    with as_a_command(study, port=urlsplit(expert.url).port):
        expect(page.locator("form.card")).to_contain_text("✓ Received")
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


WAYS = [
    ("interval", {"lowest": "1000", "highest": "3000"}),
    ("estimate", {"lowest": "800", "most likely": "1500", "highest": "3500"}),
    ("four_steps", {"lowest": "900", "highest": "2800", "best": "1600", "how sure": "80"}),
    ("quantiles", {"5 %": "700", "50 %": "1400", "95 %": "3100"}),
    ("quartiles", {"1 %": "500", "25 %": "1200", "50 %": "1600", "75 %": "2100", "99 %": "4000"}),
    (
        "tertiles",
        {"1 %": "400", "33.3 %": "1300", "50 %": "1500", "66.7 %": "1900", "99 %": "5000"},
    ),
    ("chips", {"lowest": "400", "highest": "6000"}),
    ("interval", {"lowest": "once in 20 years", "highest": "once in 12 years"}),
]
LONG = "The seals swell in this service, and the last three overhauls each found one stuck. " * 9


def test_two_rounds_with_eight_experts_and_every_way_of_answering(study, open_page):
    with in_a_thread(study) as (facilitator, room):
        facilitator.asks("valve_rate")
        words = {"wording": "How often does the tank's ball valve stick open, unnoticed?"}
        words |= {"context": "Failures that only a proof test finds, in fouling service."}
        facilitator.posts("questions/1", **words, dossier="Our log:\nYears\tStuck\n40\t1\n55\t0")
        names = [f"Principal engineer for rotating equipment, northern site {n}" for n in range(8)]
        pages = [open_page(f"{own.url}/#{own.token}", PHONE) for own in facilitator.invites(*names)]
        lead = open_page(f"{facilitator.url}/facilitator#{facilitator.token}", PROJECTOR)
        screen = open_page(
            f"{facilitator.url}/projector#{facilitator.page['projector']}", PROJECTOR
        )
        expect(screen.get_by_role("table")).to_contain_text("Stuck")
        assert "#" not in screen.url
        screen.reload()

        first = pages[0]
        for label, text in WAYS[0][1].items():
            first.get_by_label(label).fill(text)
        expect(first.locator(".echo")).to_contain_text("Is the unit right?")
        first.get_by_role("button", name="Send").click()
        expect(first.locator(".status")).to_contain_text("Not received")
        look(first, "queried")
        for page, (form, numbers) in zip(pages, WAYS, strict=True):
            page.get_by_label("Answer as").select_option(form)
            page.get_by_label("Unit").select_option("FIT")
            for label, text in numbers.items():
                page.get_by_label(label, exact=True).fill(text)
            for place in (2, 3, 3, 3, 4, 4, 5) if form == "chips" else ():
                page.get_by_role("button", name="Add a chip").nth(place).click()
            expect(page.locator(".echo li")).to_have_count(2)
            page.get_by_label("Your reasoning").fill(LONG)
            page.get_by_role("button", name="Send").click()
            expect(page.locator(".status")).to_have_text("✓ Received.")
            look(page, form)
        expect(screen.locator("#state")).to_contain_text("8 of 8 have answered")
        expect(lead.locator("#state")).to_contain_text("8 of 8 experts are done")
        look(screen, "projector-open")
        look(lead, "eight-preparing")
        first.get_by_label("Your reasoning").fill("A thought that came too late")
        lead.get_by_role("button", name="Reveal round 1").click()
        expect(first.locator("#late")).to_contain_text("A thought that came too late")
        expect(screen.locator("#question")).to_contain_text("At most 7 of the 8 answers overlap")

        lead.get_by_role("button", name="Open round 2").click()
        expect(first.get_by_label("Your reasoning")).to_have_value("A thought that came too late")
        other_tab = open_page(pages[7].url, PHONE)
        other_tab.get_by_role("button", name="Change").click()
        pages[7].get_by_role("button", name="Change").click()
        pages[7].get_by_label("lowest").fill("0.01")
        pages[7].get_by_label("highest").fill("0.03")
        pages[7].get_by_role("button", name="Send").click()
        expect(other_tab.get_by_label("highest")).to_have_value("0.03")
        for page, button in zip(pages, ["Keep"] * 6 + ["Withdraw"], strict=False):
            page.get_by_role("button", name=button).click()
        expect(pages[6].locator("form.card")).to_contain_text("No answer of yours counts")
        expect(lead.locator("#state")).to_contain_text("8 of 8 experts are done")
        look(pages[1], "kept")
        lead.get_by_role("button", name="Reveal round 2").click()
        expect(screen.locator("#question")).to_contain_text("1 changed, 6 unchanged, 1 withdrawn")
        look(screen, "projector")
        assert screen.evaluate("document.documentElement.scrollHeight") <= PROJECTOR["height"]

        lead.locator("#consensus summary").click()
        form = lead.get_by_role("form", name="Consensus")
        for label, text in {"lowest": "1000 FIT", "highest": "3200 FIT", "reasoning": LONG}.items():
            form.get_by_label(label).fill(text)
        form.get_by_role("button", name="Use in place").click()
        expect(screen.locator(".pool .label")).to_have_text("Consensus")
        expect(lead.locator("#consensus summary")).to_contain_text("agreed")
        lead.get_by_role("button", name="Try other choices").click()
        expect(lead.locator("#robustness")).to_contain_text("Still worth the room's time")
        look(lead, "eight-results")
        assert room.pooling().values()["valve_rate"].support == pytest.approx((1e-6, 3.2e-6))
