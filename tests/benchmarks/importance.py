"""The cost of importance factors, and how tight their bounds are."""

import json
import tempfile
import timeit

import numpy as np

import uncertain_sdf
from tests.benchmarks.plant import write_list
from tests.benchmarks.timing import heading, row, usdf
from tests.support import reference
from uncertain_sdf.analysis.importance.factors import Factors
from uncertain_sdf.analysis.importance.subject import Subject
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.inputs import Adjustments

TREES = ("baobab1", "das9601", "edfpa14r", "cea9601")


def fastest(function, *arguments):
    return min(timeit.repeat(lambda: function(*arguments), number=1, repeat=30))


def main():
    heading("Tree", "Nodes", "Probability (ms)", "All factors (ms)", "Ratio")
    for name in TREES:
        (model,) = uncertain_sdf.load(reference("aralia", f"{name}.xml")).models.values()
        solution = model.formulate(Adjustments()).solve(Budget(), brief=False)
        subject, point = Subject(solution.failure, 0, False, Budget()), np.empty((1, 0))
        once = fastest(solution.measures["probability"].evaluate, point)
        factors = fastest(Factors(subject, "tight").evaluate, point)
        row(
            name,
            f"{subject.flat.size:,}",
            *(f"{n:.2f}" for n in (1e3 * once, 1e3 * factors, factors / once)),
        )

    command = "analyze", reference("aralia", "baobab1.xml"), "--spread", 2, "--json"
    plain, full = usdf(*command, runs=5), usdf(*command, "--importance")
    ratio = full.seconds / plain.seconds
    print(f"\nbaobab1: {full.seconds:.2f} s over {plain.seconds:.2f} s = {ratio:.1f}\n")
    (result,) = json.loads(full.output)["results"].values()
    widths([result])
    with tempfile.TemporaryDirectory() as folder:
        print("\n12 functions of the plant\n")
        run = usdf("analyze", write_list(folder, 12), "--json", "--importance", runs=1)
        widths(json.loads(run.output)["results"].values())


def widths(results):
    heading("Factor", "Median width of bounds over attained", "Largest")
    rows = [factors for result in results for factors in result["importance"].values()]
    for factor in rows[0]:
        ratios = [
            np.ptp(each[factor]["bounds"]) / np.ptp(each[factor]["attained"]) for each in rows
        ]
        row(factor, f"{np.median(ratios):.3f}", f"{max(ratios):.3f}")
