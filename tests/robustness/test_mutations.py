"""Whatever is done to a valid file, the outcome is a result or an input error."""

import os

import pytest

import uncertain_sdf as usdf
from tests.robustness.large_trees import basic_event, in_open_psa
from tests.robustness.outcomes import analysed, outcome, with_mutation
from tests.robustness.samples import BIF, SAMPLES, XMLBIF, tree_of
from tests.support import faults
from uncertain_sdf.formats.files import Source
from uncertain_sdf.formats.tables.values import read_values
from uncertain_sdf.formats.trees.cut_set_files import read_failure_mapping

MUTATIONS = int(os.environ.get("USDF_MUTATIONS", "6"))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_gives_a_result_or_an_input_error(name, tmp_path):
    assert analysed(SAMPLES[name], tmp_path)
    for seed in range(MUTATIONS):
        print(f"seed {seed}")
        outcome(with_mutation(SAMPLES[name], seed), tmp_path)


def one_event(expression):
    gate = '<define-gate name="g"><not><event name="e"/></not></define-gate>'
    return in_open_psa(gate, basic_event("e", expression))


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("a.xml", one_event("<system-mission-time/>"), 3, "cannot be above 1, but this is 8760"),
        ("a.yaml", tree_of("{normal: {mean: -1e308, sd: 1}}"), 6, "beyond the limit of 1e+30"),
        ("a.yaml", tree_of("{gamma: {shape: 2, rate: 5e-324}}"), 6, "at least 1e-100"),
        ("a.yaml", tree_of("{observed: {failures: 0, time: 5e-324}}"), 6, "at least 1e-100"),
        ("a.yaml", tree_of("1e20", key="rate"), 6, "beyond the limit of 1e+12 /h"),
        ("a.yaml", tree_of("1, mttr: 1e-300", key="rate"), 6, "below the limit of 1e-12 h"),
        ("a.yaml", tree_of("{quantiles: {0.05: 0.01, 0.5: 0.02, 0.95: 1e15}}"), 6, "above 1"),
        ("a.yaml", tree_of("{quantiles: {0.95: 5e-324, family: exponential}}"), 6, "found to fit"),
        ("a.seq", "products('\x04') =\n{'a'}\nend", 1, "a list needs a name"),
        ("a.txt", 'variable " x"\nvariable "" \nminimal-cutsets\n\x04', 4, "needs a name"),
        ("a.bif", BIF + "probability ( site ) {\n table 0.5, 0.5;\n}\n", 16, "two tables"),
        ("a.bif", BIF.replace("(cold)", "(mild) 0.1, 0.9;\n(cold)"), 12, "two rows"),
        ("a.xmlbif", XMLBIF.replace("<FOR>pump", "<FOR>site"), 6, "two tables"),
    ],
)
def test_faults_at_the_edges(write, name, text, line, cause):
    ((found, message),) = faults(write(text, name))
    assert cause in message
    assert found == line


@pytest.mark.parametrize("number", ["1e-300", "1e300"])
def test_an_experts_extreme_answer_is_refused(write, number):
    answer = f"{number},2,3" if float(number) < 1 else f"1,2,{number}"
    path = write(f"expert,question,realisation,scale,q5,q50,q95\nA,q,2,log,{answer}", "panel.csv")
    with pytest.raises(usdf.InputError, match=r"panel.csv:2: .*1e\+30"):
        usdf.load_panel(path)


def test_a_first_row_is_not_taken_for_units_because_of_a_name():
    mapping = read_failure_mapping(Source("m.csv", b"failure,component\na.x,S\nb.x,T\n"))
    assert mapping == {"a.x": {"component": "S"}, "b.x": {"component": "T"}}
    with pytest.raises(usdf.InputError, match=r"v.csv:2: this row has no 'low'"):
        read_values(Source("v.csv", b"name,low,high,unit\na,,,FIT\nb,1,2,FIT\n"))
