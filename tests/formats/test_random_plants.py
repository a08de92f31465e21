"""Random plants, written as tables by the docs alone. USDF_PLANTS=N runs N seeds."""

import copy
import functools
import os
import random
import re
from dataclasses import replace

import pytest

import uncertain_sdf as usdf
from tests.formats import random_plants
from tests.formats.random_plants import KINDS, Author, Column, Sheet, save_study
from tests.support import close

SEEDS = range(int(os.environ.get("USDF_PLANTS", "8")))
RANK = {"not_met": 0, "undecided": 1, "met": 2}
NEEDED = {"sif", "vote", "lambda_du", "test_interval", *KINDS["frequency"].split()}


def analyze(path):
    return usdf.load(path).analyze(verdicts_only=True)


def figures(result):
    pfd = result.measures["pfd_avg"]
    return [pfd.nominal, *pfd.bounds]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("plants")


@functools.cache
def case(seed, folder):
    """The results of a plant's study file, and its book in each layout that can hold it."""
    rng, simple = random.Random(seed), seed % 2 == 0
    plant, path = random_plants.random_plant(rng, simple), folder / f"{seed}.json"
    results = usdf.load(save_study(plant, path)).analyze()
    random_plants.set_targets(rng, plant, {name: figures(results[name])[0] for name in results})
    expected = analyze(save_study(plant, path))
    layouts = ["devices", "library", *["subsystems", "prefixes", "groups"] * simple]
    authors = [Author(random.Random(f"{seed} {layout}"), plant, layout) for layout in layouts]
    return {name: expected[name] for name in plant["sifs"]}, [
        (author, author.book()) for author in authors
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_layout_gives_the_results_of_the_study_file(seed, folder):
    expected, books = case(seed, folder)
    for author, book in books:
        path = author.save(book, folder / f"{seed}-{author.layout}")
        results = analyze(path)
        for name, wanted in expected.items():
            found = results[name]
            assert not found.doubts, path
            assert figures(found) == close(figures(wanted), rel=1e-6), path
            assert found.verdict.target == wanted.verdict.target, path
            assert found.verdict.decision == wanted.verdict.decision, path


def rename(rng, book, sheet, column):
    unit = re.search(r" [\[(].*", column.heading)
    column.heading = rng.choice(["Waarde", "Kengetal", "Zorblat"]) + (unit[0] if unit else "")


def remove_heading(rng, book, sheet, column):
    column.heading = ""


def move_to_own_sheet(rng, book, sheet, column):
    book.append(Sheet("Blad9", [replace(column)], sheet.headed))
    column.heading, column.under, column.cells = "", "", [None] * len(column.cells)


def move_to_free_column(rng, book, sheet, column):
    empty = [None] * len(column.cells)
    sheet.columns += [Column("", "", empty)] * rng.randint(0, 2)
    sheet.columns.append(Column("", "", column.cells, number_format=column.number_format))
    column.cells = empty


def delete(rng, book, sheet, column):
    sheet.columns.remove(column)


def mishaps(sheet, column):
    yield from (move_to_own_sheet, move_to_free_column)
    if sheet.headed:
        yield from (rename, remove_heading)
    if column.key in NEEDED:  # any other leaves a valid list, and no trace
        yield delete


@functools.cache
def spoiled(seed, folder):
    """For tables with one column spoiled: the file, the true results, and those read from it."""
    expected, books = case(seed, folder)
    rng, outcomes = random.Random(seed), []
    for n, (author, original) in enumerate(books * 3):
        book = copy.deepcopy(original)
        inputs = [(s, c) for s in book for c in s.columns if c.key and any(c.cells)]
        sheet, column = rng.choice(inputs)
        mishap = rng.choice(list(mishaps(sheet, column)))
        mishap(rng, book, sheet, column)
        name = f"{seed}-{author.layout}-{n}-{mishap.__name__}-{column.key}"
        path = author.save(book, folder / name)
        try:
            outcomes.append((path, expected, analyze(path)))
        except usdf.InputError:
            outcomes.append((path, expected, None))
    return outcomes


def flattered(expected, results):
    """The SIFs that look better than they are, with no doubt to say so."""
    judged = {name: result for name, result in results.items() if result.verdict}
    stopped = not judged or any(result.doubts for result in results.values())
    for name, wanted in expected.items():
        if name not in judged:  # `usdf verify` passes over it, unless something else stops it
            if wanted.decision != "met" and not stopped:
                yield name
        elif RANK[judged[name].decision] > RANK[wanted.decision] and not judged[name].doubts:
            yield name


@pytest.mark.parametrize("seed", SEEDS)
def test_a_spoiled_column_never_improves_a_decision_silently(seed, folder):
    for path, expected, results in spoiled(seed, folder):
        assert results is None or not list(flattered(expected, results)), path


def test_spoiled_columns_do_change_the_figures(folder):
    outcomes = [outcome for seed in SEEDS for outcome in spoiled(seed, folder)]
    changed = {
        path
        for path, expected, results in outcomes
        for name in expected.keys() & set(results or ())
        if figures(results[name]) != close(figures(expected[name]), rel=1e-6)
    }
    assert len(changed) > len(outcomes) / 10
