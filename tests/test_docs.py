"""The examples in the README and the docs run, and their links lead somewhere."""

import re
import shlex
import shutil

import pytest

import uncertain_sdf as usdf
from tests.support import ROOT

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *ROOT.glob("case_studies/*/README.md"),
]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.parent.name}/{page.name}")
        for page in PAGES
        for block in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]


@pytest.fixture
def in_a_checkout(tmp_path, monkeypatch):
    for name in ("case_studies", "models"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("block", blocks("python"))
@pytest.mark.usefixtures("in_a_checkout")
def test_python_examples_run(block):
    names = {}
    exec(block, names)
    assert names["usdf"] is usdf


@pytest.mark.parametrize("block", blocks("yaml"))
def test_study_examples_run(block, write):
    assert usdf.load(write(block)).analyze()


@pytest.mark.parametrize("block", blocks("console"))
@pytest.mark.usefixtures("in_a_checkout")
def test_commands_print_what_is_shown(block, cli):
    """Lines of `...` stand for output that is left out."""
    for example in block.split("$ usdf ")[1:]:
        command, *shown = example.splitlines()
        run = cli(*shlex.split(command))
        assert run.code != 2, run.err
        printed = (run.out + run.err).splitlines()
        assert [line for line in shown if line.strip(" .") and line not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
