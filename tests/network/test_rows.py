"""How rows and their entries are read, named, spread and replaced."""

import pytest

import uncertain_sdf as usdf
from tests.network.test_bounds import analysed
from tests.support import close


def test_commas_in_states_do_not_tie_rows():
    nodes = {
        "a": {"states": ["1", "1,5"], "probabilities": [0.5, 0.5]},
        "b": {"states": ["5,2", "2"], "probabilities": [0.5, 0.5]},
        "c": {"parents": ["a", "b"], "table": {"otherwise": {"fails": [0.1, 0.9]}}},
    }
    found = analysed(nodes=nodes, evidence={"c": "fails"})
    assert found.measures["a=1"].bounds == close((0.1, 0.9))
    assert {'n.c=fails|1,"5,2"', 'n.c=fails|"1,5",2'} <= found.inputs.keys()
