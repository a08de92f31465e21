"""What may come of any input: a sound result, or a refusal that names its file."""

import json
import random

import uncertain_sdf as usdf
from tests.robustness.mutations import mutated
from uncertain_sdf.cli import running
from uncertain_sdf.report.output import terminal

LOW_EFFORT = {"samples": 16, "advice": False}


def saved(files, folder):
    """Writes the files, and returns the path of the last."""
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder / name


def with_mutation(files, seed):
    name = next(iter(files))
    return files | {name: mutated(name, files[name], random.Random(f"{name} {seed}"))}


def analysed(files, folder, **options):
    selection = running.select([saved(files, folder)], {})
    values = {"values": folder / "values.csv"} if "values.csv" in files else {}
    return running.analyse(selection, LOW_EFFORT | options | values)


def outcome(files, folder, **options):
    """The results, or None for a proper refusal. Anything else is raised."""
    try:
        results = analysed(files, folder, **options)
    except usdf.InputError as error:
        problems = error.problems
    except usdf.TooLargeError:
        return None
    else:
        check(results)
        return results
    assert problems
    assert all(problem.file and problem.cause for problem in problems), problems
    return None


def check(results):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    json.loads(results.to_json(), parse_constant=refuse)
    for name, result in results.items():
        assert terminal.headline(name, result)
        terminal.details(result)
        for quantity in result.measures.values():
            low, high = quantity.bounds
            assert low <= quantity.nominal <= high, quantity
