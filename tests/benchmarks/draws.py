"""Draws a second on the Aralia trees, beside SCRAM, with every event lognormal."""

import csv
import math
import statistics
import tempfile
import time
from pathlib import Path

from lxml import etree

import uncertain_sdf
from tests.benchmarks.aralia import SCRAM_OPTIONS, SCRAM_SECONDS
from tests.benchmarks.timing import heading, median_run, row, timed, usdf
from tests.support import reference

LEAST_SECONDS = 0.5
"""Each tool takes more and more draws, until they last this long."""


def with_distributions(tree, folder):
    """Each probability becomes the mean of a lognormal with an error factor of 3."""
    document = etree.parse(reference("aralia", f"{tree}.xml"))
    for number in document.findall(".//define-basic-event/float"):
        deviate = etree.SubElement(number.getparent(), "lognormal-deviate")
        deviate.append(number)
        for value in ("3", "0.95"):
            etree.SubElement(deviate, "float", value=value)
    document.write(path := Path(folder, f"{tree}.xml"))
    return path


def scram_rate(path):
    """By its own clock for the uncertainty analysis alone. Also gives the mean and its error."""
    for count in (200 * 8**power for power in range(9)):
        options = [*SCRAM_OPTIONS, "--uncertainty", "true", "--num-trials", count]
        run = timed(["scram", *options, path], SCRAM_SECONDS)
        if run.code != 0:
            return None
        report = etree.fromstring(run.output.encode())
        seconds = float(report.findtext(".//calculation-time/uncertainty"))
        if seconds >= LEAST_SECONDS:
            mean, deviation = (
                float(report.find(f".//measure/{name}").get("value"))
                for name in ("mean", "standard-deviation")
            )
            return count / seconds, mean, deviation / math.sqrt(count)
    return None


def own_rate(path):
    """What the draws and their statistics add to an analysis with only two of them."""
    study = uncertain_sdf.load(path)

    def run(count):
        start = time.perf_counter()
        (result,) = study.analyze(samples=count).values()
        return time.perf_counter() - start, result.measures["probability"].mean[0]

    without = min(run(count)[0] for count in (2, 3))  # the same again would be remembered
    for count in (2**power for power in range(12, 27, 2)):
        seconds, mean = run(count)
        if seconds - without >= max(LEAST_SECONDS, without):
            break
    return count / (seconds - without), mean


def whole_commands():
    heading("20,000 draws", "SCRAM (s)", "usdf (s)", "Ratio")
    ratios, options = [], [*SCRAM_OPTIONS, "--uncertainty", "true", "--num-trials", 20_000]
    with tempfile.TemporaryDirectory() as folder:
        for tree in ("edfpa15r", "edfpa15p", "baobab3"):
            path = with_distributions(tree, folder)
            theirs = median_run(["scram", *options, path]).seconds
            ours = usdf("analyze", path, "--samples", 20_000).seconds
            ratios.append(theirs / ours)
            row(tree, *(f"{figure:.2f}" for figure in (theirs, ours, ratios[-1])))
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.2f}\n")


def main():
    whole_commands()
    heading("Tree", "SCRAM (draws/s)", "usdf", "Ratio", "Means apart, in SCRAM's standard errors")
    rows = csv.DictReader(reference("aralia", "expected.csv").read_text().splitlines())
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        path = with_distributions("baobab1", folder)  # first, as a child inherits the peak memory
        few, many = (usdf("analyze", path, "--samples", 2**n, runs=1).gibibytes for n in (20, 23))
        for tree in (own["tree"] for own in rows if own["probability"]):
            path = with_distributions(tree, folder)
            if theirs := scram_rate(path):
                rate, mean = own_rate(path)
                ratios.append(rate / theirs[0])
                apart = abs(mean - theirs[1]) / theirs[2]
                row(tree, f"{theirs[0]:,.0f}", f"{rate:,.0f}", f"{ratios[-1]:.1f}", f"{apart:.1f}")
        print(
            f"\n{len(ratios)} trees: geometric mean {statistics.geometric_mean(ratios):.1f}, "
            f"from {min(ratios):.1f} to {max(ratios):.0f}"
        )
        print(f"\nPeak memory grows by {(many - few) * 2**30 / (2**23 - 2**20):.0f} bytes a draw")
