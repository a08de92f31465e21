import io
import random

import openpyxl
import pytest

from tests.robustness.mutations import mutated
from tests.support import close
from uncertain_sdf.errors import InputError
from uncertain_sdf.formats.files import Source
from uncertain_sdf.workshop.database import Database
from uncertain_sdf.workshop.questionnaire import read_questionnaire, write_questionnaire
from uncertain_sdf.workshop.store import Store

RATE, SHARE = ["estimate", "FIT", 900, 1500.5, 3000, "Usure"], ["interval", "none", 0.1, None, 0.2]


def new_store(path):
    store = Store(Database(path))
    store.set(id="abc123")
    store.add_expert("Vendor")
    store.ask("valve_rate", "rate", "")
    store.ask("sticks", "probability", "")
    return store


@pytest.fixture
def store(tmp_path):
    store = new_store(tmp_path / "workshop.sqlite")
    yield store
    store.database.close()


def filled(store, *rows):
    """Each row gives the cells from the form onwards."""
    book = openpyxl.load_workbook(io.BytesIO(write_questionnaire(store, store.expert(1))))
    for number, row in enumerate(rows, book.active.max_row - 1):
        for column, value in enumerate(row, 3):
            book.active.cell(number, column, value)
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def read(store, content):
    return read_questionnaire(store, store.expert(1), Source("answers", content), lambda *_: "")


def answers(store):
    store.reveal(1)
    return [entry.answer for entry in store.revealed()]


def test_a_blank_one_has_no_answers(store):
    assert read(store, filled(store)) == 0


def test_passes_and_bare_reasoning_are_kept(store):
    assert read(store, filled(store, ["pass"], [*[None] * 5, "Not my field"])) == 2
    found = [(own.form, own.reasoning) for own in answers(store)]
    assert found == [("pass", ""), ("pass", "Not my field")]


def test_a_pass_in_the_first_row_leaves_the_next_as_it_is(store):
    assert read(store, filled(store, ["pass"], SHARE)) == 2
    assert [own.points for own in answers(store)] == [[], close([0.1, 0.2])]


def test_figures_may_bring_their_own_units(store):
    rows = (
        ["interval", "/h", "500 FIT", None, "2 FPMH"],
        ["interval", "%", "1 in 1000", None, "1/10"],
    )
    read(store, filled(store, *rows))
    assert [own.points for own in answers(store)] == [close([5e-7, 2e-6]), close([1e-3, 0.1])]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([RATE, ["interval", "none", "1 FIT", None, "2 FIT"]], "no unit of that"),
        ([["pass", *RATE[1:]]], "this row has numbers"),
        ([RATE, SHARE, ["pass", *[None] * 5, "wabc123-e1-r1-q1"]], "another answer"),
    ],
)
def test_what_could_be_misread_is_refused(store, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(store, filled(store, *rows))


def test_a_mutated_one_is_read_or_refused(store):
    content, counts, problems = filled(store, RATE, SHARE), set(), []
    for seed in range(15):
        try:
            counts.add(read(store, mutated("answers.xlsx", content, random.Random(seed))))
        except InputError as error:
            problems += error.problems
    assert {problem.file for problem in problems} == {"answers"}
    assert counts
    assert counts <= {0, 1, 2}
