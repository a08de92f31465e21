"""From an action to its result on the screen, over a warm `usdf verify` of one function."""

import statistics
import tempfile
import time

from tests.bench import page_on
from tests.benchmarks.plant import write_list
from tests.benchmarks.timing import heading, row, timed
from tests.support import command_line

UNTIL_IT_CHANGES = """([selector, action]) => new Promise((done, fail) => {
    setTimeout(() => fail(new Error("nothing changed")), 20000);
    const text = () => document.querySelector(selector).textContent;
    const [before, start] = [text(), performance.now()];
    new Function(action)();
    const look = () => text() === before ? setTimeout(look, 2) : done(performance.now() - start);
    look();
})"""


def after(page, selector, action):
    return page.evaluate(UNTIL_IT_CHANGES, [selector, action]) / 1000


def typing(selector, text, event):
    return (
        f"const field = document.querySelector('{selector}'); field.value = '{text}';"
        f"field.dispatchEvent(new Event('{event}'))"
    )


def at_rest(page):
    time.sleep(0.8)
    page.wait_for_function("document.getElementById('step').textContent === ''", timeout=300_000)


def main():
    heading("Functions", "Work", "Seconds", "Over verify")
    with tempfile.TemporaryDirectory() as folder:
        one = command_line("verify", write_list(folder, 1))
        verify = statistics.median(timed(one).seconds for _ in range(5))

        def show(count, work, times):
            row(
                count,
                work,
                f"{statistics.median(times):.3f}",
                f"{statistics.median(times) / verify:.2f}",
            )

        with page_on(path := write_list(folder, 200), bypass_csp=True) as page:
            page.wait_for_selector("#models tr")
            saves, text = [], path.read_text()
            for number in range(5):
                at_rest(page)
                start = time.perf_counter()
                path.write_text(
                    text.replace("SIF-0,", f"A{number},").replace(",2,10,", ",2,11,", 1)
                )
                page.get_by_label("Search").fill(f"A{number}")
                page.wait_for_selector(f"#models >> text=A{number}")
                saves.append(time.perf_counter() - start)
            show(200, "A saved change", saves)
            page.click("#models button")
            page.wait_for_selector("#control-2")
            tries = []
            for months in range(3, 10):
                at_rest(page)
                tries.append(after(page, "#outcome", typing("#control-0", f"{months} y", "change")))
            show(200, "A what-if", tries)
        with page_on(write_list(folder, 2000), bypass_csp=True) as page:
            page.wait_for_selector("#models tr", timeout=300_000)
            search = (
                typing("[type=search]", text, "input") for text in ("SIF-1", "SIF-19", "SIF-7")
            )
            show("2,000", "Filtering", [after(page, "#models", action) for action in search])
            to_the_end = "scrollTo(0, document.body.scrollHeight)"
            after(page, "#models", typing("[type=search]", "", "input"))
            show("2,000", "Scrolling on", [after(page, "#models", to_the_end) for _ in range(5)])
