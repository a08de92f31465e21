"""Draws through alarm.bif beside a loop over pgmpy, and the width of its enclosures."""

import resource
import time

import numpy as np

import uncertain_sdf as usdf
from tests.benchmarks.timing import heading, row
from tests.support import reference
from uncertain_sdf.budget import Budget
from uncertain_sdf.modelling.inputs import Adjustments
from uncertain_sdf.propagation.measure import support_box
from uncertain_sdf.systems.network.exchange import pgmpy

DRAWS = 10_000
SEEN = {"BP": "LOW", "HRBP": "HIGH", "SAO2": "LOW"}


def draws(network):
    """Every entry is drawn anew. pgmpy is given the same tables, which is not timed."""
    start = time.perf_counter()
    asked = network.replacing(evidence=SEEN, query=["LVFAILURE=TRUE"])
    formulation = asked.formulate(Adjustments(spread=1.1))
    (query,) = formulation.solve(Budget(), brief=False).measures.values()
    low, high = support_box(query.unknowns)
    points = np.random.default_rng(0).uniform(low, high, (DRAWS, low.size))
    found = query.evaluate(points)
    ours, theirs = time.perf_counter() - start, 0
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20

    model, entries = network.to_pgmpy(), query.joint.entries
    graph = formulation.builder.graph
    for point, expected in zip(points, found, strict=True):
        drawn = entries.split(entries.at(point[None], query.instants)[:, 0, 0])
        for table, rows in zip(entries.tables, drawn, strict=True):
            variable = graph[table.variable]
            kept = (formulation.evidence.get(own, slice(None)) for own in variable.parents)
            values = np.moveaxis(model.get_cpds(variable.name).values, 0, -1)
            values[tuple(kept)] = rows.reshape(table.shape)
        start = time.perf_counter()
        engine = pgmpy("inference").VariableElimination(model)
        answer = engine.query(["LVFAILURE"], SEEN, show_progress=False)
        theirs += time.perf_counter() - start
        assert np.isclose(answer.values[0], expected, rtol=1e-6)
    heading("Draws", "pgmpy (s)", "uncertain-sdf (s)", "Ratio", "GiB")
    row(f"{DRAWS:,}", f"{theirs:.1f}", f"{ours:.2f}", f"{theirs / ours:.0f}", f"{peak:.2f}")


def widths(network):
    heading("Evidence", "Measures", "Exact", "Median", "Largest", "Time (s)")
    for evidence in ({}, SEEN):
        start = time.perf_counter()
        result = usdf.Study(network.replacing(evidence=evidence)).analyze(spread=1.1)[network.name]
        found = result.measures.values()
        ratios = [np.ptp(own.bounds) / np.ptp(own.attained) for own in found]
        figures = np.median(ratios), max(ratios), time.perf_counter() - start
        exact = sum(own.is_exact for own in found)
        row(len(evidence), len(found), exact, *(f"{own:.3f}" for own in figures))


def main():
    (network,) = usdf.load(reference("bif", "alarm.bif")).models.values()
    widths(network)
    print()
    draws(network)
