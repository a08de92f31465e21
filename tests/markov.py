"""A multi-phase Markov chain of one voted subsystem: an oracle for the exact method.

It departs from the product on purpose. All channels form one joint chain, a channel has a single
repair for all that a test found, and the PFH is the flow of probability into the failed states.
"""

import itertools
from dataclasses import dataclass
from functools import reduce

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

    def at_time(self, time):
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
    states = itertools.product(*(machine.states for machine in machines))
    failed = np.array([is_failed(*map(bool, state)) for state in states], float)
    hidden = joint(machine.failures(["partial", "proof", "never"]) for machine in machines)
    seen = joint(machine.failures(["detected"]) for machine in machines)
    flow = hidden + seen + joint(machine.repairs() for machine in machines)
    flow -= sparse.diags_array(flow.sum(axis=1))
    sums = np.column_stack(
        [failed, *((1 - failed) * (f @ failed) for f in (hidden + seen, hidden))]
    )
    generator = sparse.block_array([[flow, sums / mission], [None, sparse.csr_array((3, 3))]]).T

    tests = np.concatenate(
        [[mission], *(t for m in machines for t in (m.proof_tests, m.partial_tests))]
    )
    vector, now = np.eye(1, len(failed) + 3)[0], 0
    for time in np.unique(tests[tests <= mission].round(6)):
        vector, now = expm_multiply(generator * (time - now), vector), time
        vector[:-3] = vector[:-3] @ reduce(sparse.kron, (m.at_time(time) for m in machines))
    return vector[-3:]


def voted(vote, mission, *, lambda_du, test_interval, beta=0, stagger=False, **keys):
    """The same keys as a subsystem of identical channels."""
    needed, count = map(int, vote.split("oo"))
    coverage, partial = keys.get("test_coverage", 1), keys.get("partial_test_coverage", 0)
    mttr = keys.get("mttr", 0)

    def machine(hidden_share, seen_share, turns):
        def instants(interval):
            return np.add.outer(np.arange(0, mission, interval), np.array(turns) * interval).ravel()

        shares = {"partial": partial, "proof": coverage - partial, "never": 1 - coverage}
        rates = {flag: lambda_du * hidden_share * share for flag, share in shares.items()}
        rates["detected"] = keys.get("lambda_dd", 0) * seen_share
        partial_tests = instants(keys.get("partial_test_interval", test_interval))
        return Machine(rates, instants(test_interval), partial_tests, mttr, keys.get("mrt", mttr))

    turns = [(n + 1) / count if stagger else 1 for n in range(count)]
    beta_d = keys.get("beta_d", beta)
    machines = [machine(1 - beta, 1 - beta_d, [turn]) for turn in turns]
    machines += [machine(beta, beta_d, turns)] if beta else []
    return solve(
        machines, lambda *down: sum(down[:count]) > count - needed or any(down[count:]), mission
    )
