"""The examples in the README and the docs run, and their links lead somewhere."""

import dataclasses
import inspect
import re
import shlex
import shutil

import pytest
import typer.main

import uncertain_sdf as usdf
from tests.support import ROOT
from uncertain_sdf.cli.commands import app
from uncertain_sdf.formats.study.reading import study_schema

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *ROOT.glob("case_studies/*/README.md"),
]


TEXT = "\n".join(page.read_text("utf-8") for page in PAGES)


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


@pytest.mark.parametrize("block", blocks("text"))
def test_galileo_examples_run(block, write):
    assert usdf.load(write(block, "tree.dft")).analyze()


@pytest.mark.parametrize("block", blocks("bat"))
@pytest.mark.usefixtures("in_a_checkout")
def test_the_commands_for_windows_run(block, cli):
    commands = re.findall(r"usdf (.*)", block)
    assert commands
    assert [cli(*own.split()).code for own in commands] == [0] * len(commands)


def test_commands_in_the_text_exist_and_all_that_exist_are_in_the_text():
    flags = {
        name: {flag for own in command.params for flag in own.opts if flag.startswith("--")}
        for name, command in typer.main.get_command(app).commands.items()
    }
    for name, rest in re.findall(r"`usdf (\w[\w-]*)([^`]*)`", TEXT):
        assert set(re.findall(r"--[\w-]+", rest)) <= flags[name], (name, rest)
    wanted = {f"usdf {name}" for name in flags}.union(*flags.values()) - {"--output"}
    assert sorted(own for own in wanted if own not in TEXT) == []


def keys_of(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", ())
    for own in schema.values() if isinstance(schema, dict) else schema:
        if isinstance(own, dict | list):
            yield from keys_of(own)


def test_every_key_and_public_name_is_in_the_text():
    fields = (dataclasses.fields(own) for own in (usdf.Result, usdf.Verdict, usdf.Quantity))
    wanted = {
        *usdf.__all__,
        *usdf.evidence.__all__,
        *keys_of(study_schema()),
        *inspect.signature(usdf.Study.analyze).parameters,
        *(field.name for own in fields for field in own if field.metadata.get("json", True)),
    }
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", TEXT, re.DOTALL))
    missing = wanted - {"self", *re.findall(r"\w+", code)}
    assert not missing, " ".join(sorted(missing))
