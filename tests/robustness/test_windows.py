"""Files saved on Windows give the same results, names with accents included."""

import codecs
import unicodedata

import pytest

import uncertain_sdf as usdf
from tests.robustness.large_trees import basic_event, in_open_psa
from tests.support import close

FRENCH = "Sécurité", "vanne_fermée", "cœur_à_5€"
RUSSIAN = "Отказ_системы", "клапан_закрыт", "насос_не_работает"
POLISH = "Awaria_układu", "zawór_zamknięty", "błąd_łącza"


def study(top, first, second):
    return (
        f"fault_trees:\n  {top}:\n    top: t\n    description: |\n      {first}\n      {second}\n"
        f"    gates:\n      t: {{and: [{first}, {second}]}}  # {top}\n"
        f"    events:\n      {first}: {{probability: 0.1}}\n      {second}:\n"
        "        probability: 20 %\n"
    )


def open_psa(top, first, second, declared="UTF-8"):
    return f'<?xml version="1.0" encoding="{declared}"?>\n' + in_open_psa(
        f'<define-gate name="{top}"><and><event name="{first}"/>',
        f'<event name="{second}"/></and></define-gate>',
        basic_event(first, '<float value="0.1"/>'),
        basic_event(second, '<float value="0.2"/>'),
    )


def check(path, names):
    result = usdf.load(path).analyze(cut_sets=1)[names[0]]
    assert result.measures["probability"].nominal == close(0.02)
    assert set(result.cut_sets.top[0].events) == set(names[1:])


@pytest.mark.parametrize(("text", "name"), [(study, "étude.YAML"), (open_psa, "modèle.XML")])
@pytest.mark.parametrize(
    ("names", "mark", "encoding"),
    [
        (FRENCH, b"", "utf-8"),
        (FRENCH, codecs.BOM_UTF8, "utf-8"),
        (FRENCH, codecs.BOM_UTF16_LE, "utf-16-le"),
        (RUSSIAN, codecs.BOM_UTF16_BE, "utf-16-be"),
        (FRENCH, b"", "utf-16-le"),
        (FRENCH, b"", "cp1252"),
        (RUSSIAN, b"", "cp1251"),
    ],
)
def test_encodings_with_crlf(tmp_path, text, name, names, mark, encoding):
    """The XML still declares UTF-8, as it does after Notepad has saved it."""
    (tmp_path / name).write_bytes(mark + text(*names).replace("\n", "\r\n").encode(encoding))
    check(tmp_path / name, names)


@pytest.mark.parametrize(
    ("names", "declared", "encoding"),
    [(POLISH, "windows-1250", "cp1250"), (FRENCH, "ISO-8859-1", "cp1252")],
)
def test_a_declared_code_page(write, names, declared, encoding):
    check(write(open_psa(*names, declared), "model.xml", encoding), names)


@pytest.mark.parametrize(("text", "name"), [(study, "study.yaml"), (open_psa, "model.xml")])
def test_an_accent_is_one_however_it_is_composed(write, text, name):
    mixed = text(*FRENCH).replace(FRENCH[1], unicodedata.normalize("NFD", FRENCH[1]), 2)
    check(write(mixed, name), FRENCH)
