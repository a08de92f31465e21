"""A multi-phase Markov chain of one voted subsystem: an oracle for the exact method.

It departs from the product on purpose. All channels form one joint chain, a channel has a single
repair for all that a test found, and the PFH is the flow of probability into the failed states.
A replacement leaves nothing wrong with a device, so it also ends a repair.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply


@dataclass
class Machine:
    """A channel, or the common cause. A state is the set of things that are wrong with it."""

    rates: dict
    """Of `partial`, `proof`, `never` and `detected` failures."""
    proof_tests: np.ndarray
    partial_tests: np.ndarray
    mttr: float
    mrt: float
    useful_life: float = math.inf
    test_duration: float = 0
    """It is out of service this long up to each proof test."""
    on_demand: float = 0

    def __post_init__(self):
        flags = [flag for flag, rate in self.rates.items() if rate] + ["repair"] * bool(self.mrt)
        subsets = (itertools.combinations(flags, n) for n in range(len(flags) + 1))
        self.states = [frozenset(subset) for subset in itertools.chain(*subsets)]

    def matrix(self, moves):
        matrix = np.zeros((len(self.states),) * 2)
        for row, state in enumerate(self.states):
            for target, weight in moves(state):
                matrix[row, self.states.index(target)] += weight
        return sparse.csr_array(matrix)

    def failures(self, flags):
        def moves(state):
            for flag in flags:
                busy = flag in state or ("repair" in state and flag in ("partial", "proof"))
                if self.rates.get(flag) and not busy:
                    yield state | {flag}, self.rates[flag]

        return self.matrix(moves)

    def repairs(self):
        times = {"detected": self.mttr, "repair": self.mrt}
        return self.matrix(lambda s: ((s - {flag}, 1 / times[flag]) for flag in times.keys() & s))

    def changes(self, mission):
        """When it is tested, goes into test or is replaced."""
        lives = self.useful_life * np.arange(1, mission // self.useful_life + 1)
        starts = self.proof_tests - self.test_duration
        return np.concatenate([self.proof_tests, self.partial_tests, starts, lives])

    def forced_down(self, time):
        """The probability that it does not act, whatever its state."""
        in_test = (self.proof_tests - self.test_duration < time) & (time <= self.proof_tests)
        return 1 if in_test.any() else self.on_demand

    def at_time(self, time):
        if time > 0 and abs(math.remainder(time, self.useful_life)) < 1e-6:
            return self.matrix(lambda state: [(frozenset(), 1)])
        found = {"partial"} if np.isclose(self.partial_tests, time).any() else set()
        if np.isclose(self.proof_tests, time).any():
            found = {"partial", "proof"}
        repair = {"repair"} if self.mrt else set()
        return self.matrix(
            lambda state: [(state - found | (repair if state & found else set()), 1)]
        )


def joint(matrices):
    return reduce(lambda a, b: sparse.kronsum(b, a), matrices).tocsr()


def solve(machines, is_failed, mission):
    """PFDavg, PFH, and the PFH of undetected failures alone."""
    down = np.array(list(itertools.product(*(map(bool, m.states) for m in machines))))
    patterns = list(itertools.product([False, True], repeat=len(machines)))
    table = np.reshape([float(is_failed(*pattern)) for pattern in patterns], [2] * len(machines))
    hidden = joint(machine.failures(["partial", "proof", "never"]) for machine in machines)
    seen = joint(machine.failures(["detected"]) for machine in machines)
    flow = hidden + seen + joint(machine.repairs() for machine in machines)
    flow -= sparse.diags_array(flow.sum(axis=1))

    def measures(forced):
        failed = table[tuple((down | forced).T.astype(int))]
        flows = ((1 - failed) * (f @ failed) for f in (hidden + seen, hidden))
        return np.column_stack([failed, *flows])

    @cache
    def generator(*chances):
        weights = np.where(patterns, chances, 1 - np.array(chances)).prod(axis=1)
        sums = sum(w * measures(forced) for w, forced in zip(weights, patterns, strict=True) if w)
        return sparse.block_array([[flow, sums / mission], [None, sparse.csr_array((3, 3))]]).T

    times = np.concatenate([[mission], *(machine.changes(mission) for machine in machines)])
    vector, now = np.eye(1, len(down) + 3)[0], 0
    for time in np.unique(times[times <= mission].round(6)):
        phase = generator(*(machine.forced_down((now + time) / 2) for machine in machines))
        vector, now = expm_multiply(phase * (time - now), vector), time
        vector[:-3] = vector[:-3] @ reduce(sparse.kron, (m.at_time(time) for m in machines))
    return vector[-3:]


def device(keys, mission, turns, *, early=0, common=False):
    """One channel's share of a part, or the common share. Tests end `early` before their turns."""

    def instants(interval):
        starts = np.arange(0, mission + interval, interval)
        return np.add.outer(starts, np.array(turns) * interval).ravel() - early

    beta = keys.get("beta", 0)
    hidden, seen = (b if common else 1 - b for b in (beta, keys.get("beta_d", beta)))
    coverage, partial = keys.get("test_coverage", 1), keys.get("partial_test_coverage", 0)
    shares = {"partial": partial, "proof": coverage - partial, "never": 1 - coverage}
    rates = {flag: keys["lambda_du"] * hidden * share for flag, share in shares.items()}
    mttr = keys.get("mttr", 0)
    return Machine(
        rates | {"detected": keys.get("lambda_dd", 0) * seen},
        instants(keys["test_interval"]),
        instants(keys.get("partial_test_interval", keys["test_interval"])),
        mttr,
        keys.get("mrt", mttr),
        keys.get("useful_life", math.inf),
        0 if common else keys.get("test_duration", 0),
        keys.get("on_demand", 0) * hidden,
    )


def voted(vote, mission, *, stagger=False, each=({},), **keys):
    """The same keys as a subsystem of identical channels, `each` being their parts in series."""
    needed, count = map(int, vote.split("oo"))
    parts = [keys | part for part in each]
    wait = 0 if stagger else max(part.get("test_duration", 0) for part in parts)
    turns = [(n + 1) / count if stagger else 1 for n in range(count)]
    machines = [
        device(part, mission, [turn], early=(count - k) * wait)
        for k, turn in enumerate(turns, 1)
        for part in parts
    ]
    own = len(machines)
    machines += [device(part, mission, turns, common=True) for part in parts if part.get("beta")]

    def is_failed(*down):
        channels = np.reshape(down[:own], (count, -1)).any(axis=1)
        return channels.sum() > count - needed or any(down[own:])

    return solve(machines, is_failed, mission)
