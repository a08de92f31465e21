"""What a release stored or offered still works. Frozen files are added to, never edited."""

import inspect
import json
import shutil
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest
import typer.main

import uncertain_sdf as usdf
from tests.support import close
from tests.workshop.serving import in_a_thread
from uncertain_sdf.analysis.kinds import MODELS, kind_in
from uncertain_sdf.cli.commands import app
from uncertain_sdf.workshop.app import create_app

FROZEN = Path(__file__).parent / "format-1"
STUDIES = sorted([*FROZEN.glob("*.yaml"), *FROZEN.glob("*.csv")])
DECISIVE = {"kind", "decision", "target", "sil_guaranteed", "sil_possible", "count", "format"}
IN_FULL = {"importance": True, "sensitivity": True, "cut_sets": 2, "curve": 2}


def frozen(name):
    return json.loads((FROZEN / name).read_text("utf-8"))


def corrected(name):
    """A frozen result, with the corrections whose kinds docs/upgrading.md lists."""
    result = frozen(f"results/{name}.json")
    for path, change in frozen("corrected.json").get(name, {}).items():
        *keys, last = (int(key) if key.isdecimal() else key for key in path.split("/"))
        holder = reduce(getitem, keys, result)
        assert holder[last] == change["was"]
        holder[last] = change["is"]
    return result


def assert_still_there(old, new, key=""):
    """Every key, with a value of its old type. Bounds may narrow and sentences may change."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), key
        for name, own in old.items():
            assert_still_there(own, new[name], name)
    elif isinstance(old, list):
        assert isinstance(new, list), key
        for pair in zip(old[:1], new, strict=False):
            assert_still_there(*pair)
    elif key in DECISIVE:
        assert new == old, key
    elif key == "nominal" and isinstance(old, float):
        assert new == close(old, 1e-6)
    else:
        assert isinstance(new, str) == isinstance(old, str), key


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.stem)
def test_stored_studies_give_their_stored_results(path):
    found = usdf.load(path).analyze(**IN_FULL if path.stem == "pressure_vessel" else {})
    assert_still_there(corrected(path.stem), found.to_dict())


def test_every_kind_has_a_stored_study():
    assert [kind_in(section).section for section in MODELS] == list(MODELS)
    assert {kind.kind for kind in map(kind_in, MODELS)} <= {path.stem for path in STUDIES}


def test_a_stored_workshop_opens_whole(tmp_path):
    for path in (FROZEN / "workshop").iterdir():
        shutil.copy(path, tmp_path)
    with in_a_thread(tmp_path / "study.yaml") as (facilitator, _):
        assert_still_there(frozen("results/facilitator.json"), facilitator.page)
        assert_still_there(frozen("results/outcome.json"), facilitator.outcome)
        exported = usdf.load(facilitator.posts("export")["files"][0]["path"])
    stored = usdf.load(FROZEN / "exported_workshop.yaml")
    assert [vars(own) for own in exported.workshops[0].answers] == [
        vars(own) for own in stored.workshops[0].answers
    ]
    assert exported.analyze()["LT-201"].verdict == stored.analyze()["LT-201"].verdict


def interface():
    """Each public name, argument, key, flag and route, as a line of text."""
    lines = set()
    for space, prefix in ((usdf, ""), (usdf.evidence, "evidence.")):
        for name in space.__all__:
            item = getattr(space, name)
            lines.add(prefix + name)
            if hasattr(item, "section"):
                lines.update(f"{name}({key})" for key in item.keys)
            if inspect.isfunction(item):
                lines.update(f"{prefix}{name}({own})" for own in inspect.signature(item).parameters)
    lines.update(
        f"Study.analyze({own})" for own in inspect.signature(usdf.Study.analyze).parameters
    )
    for name, command in typer.main.get_command(app).commands.items():
        flags = (flag for own in command.params for flag in own.opts if flag.startswith("-"))
        lines.update([f"usdf {name}", *(f"usdf {name} {flag}" for flag in flags)])
    paths = create_app(None, "http://127.0.0.1").openapi()["paths"]
    lines.update(f"{method.upper()} {path}" for path, own in paths.items() for method in own)
    return lines


def test_no_public_name_has_gone():
    assert set((FROZEN / "interface.txt").read_text().splitlines()) - interface() == set()
