"""`usdf open` as a command, and a page in Chromium on it."""

import subprocess
from contextlib import contextmanager

from tests.browser import chromium
from tests.support import command_line


@contextmanager
def workbench(*arguments):
    """Yields its link."""
    command = command_line("open", *arguments, "--no-browser")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.kill()


@contextmanager
def page_on(*arguments, **options):
    """Yields the page, and then checks that it logged no error."""
    with workbench(*arguments) as link, chromium() as browser:
        page, errors = browser.new_page(viewport={"width": 1280, "height": 720}, **options), []
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto(link)
        yield page
        assert errors == []
