"""Hunts for wrong answers. To see one again: --kind KIND --first SEED --models 1 --thorough."""

import argparse
import json
import multiprocessing
import sys
from collections import Counter, defaultdict
from functools import partial

from tests.hunt.trial import KINDS, trial

MOST_REFUSED = 0.02


def trials(models, first, kind, processes, thorough):
    run, seeds = partial(trial, kind=kind, thorough=thorough), range(first, first + models)
    if processes == 1:
        yield from map(run, seeds)
        return
    with multiprocessing.get_context("spawn").Pool(processes) as pool:
        yield from pool.imap(run, seeds, chunksize=20)


def main():
    parser = argparse.ArgumentParser("python -m tests.hunt", description=__doc__)
    parser.add_argument("--models", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--kind", choices=KINDS)
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--thorough", action="store_true", help="no time limit: slower, repeatable")
    counts, seeds = defaultdict(Counter), defaultdict(list)
    for one in trials(**vars(parser.parse_args())):
        wrong, refused = bool(one.violations), bool(one.refusal)
        for row in one.kind, "total":
            counts[row].update(models=1, wrong=wrong, refused=refused, seconds=one.seconds)
        if refused:
            print(f"{one.kind} {one.seed} is refused: {one.refusal}")
        for label, text in one.violations.items():
            print(f"{one.kind} {one.seed} violates {label}: {text}")
            seeds[one.kind, label].append(one.seed)
        if wrong:
            print(f"  options: {one.options}\n  study: {json.dumps(one.study)}", flush=True)

    total = counts["total"]
    print(f"\n{'':16}", *(f"{column:>8}" for column in total))
    for row in filter(counts.__contains__, [*KINDS, "total"]):
        print(f"{row:16}", *(f"{counts[row][column]:8.0f}" for column in total))
    for (kind, label), found in sorted(seeds.items()):
        print(f"{kind}, {label}: {len(found)}, first at seed {found[0]}")
    return int(bool(seeds) or total["refused"] > MOST_REFUSED * total["models"])


if __name__ == "__main__":
    sys.exit(main())
