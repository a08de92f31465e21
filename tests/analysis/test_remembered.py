"""After a change, only the models that use it are analysed again, and nothing stale comes back."""

import uncertain_sdf as usdf
from uncertain_sdf.analysis import study as studies

STUDY = """
    parameters: {shared: [1e-7, 2e-7], alias: shared}
    fault_trees:
      air: {top: k, events: {k: {rate: [1e-7, 3e-7], test_interval: 1 y}}}
    sifs:
      one: {target: 2, subsystems: {a: {vote: 1oo1, lambda_du: alias, test_interval: 1 y}}}
      two:
        target: 2
        subsystems: {a: {vote: 1oo1, lambda_du: 1e-6, test_interval: 1 y}, b: {model: air}}
"""


def test_only_what_uses_a_value_is_analysed_again(write, monkeypatch):
    path, analysed, assess = write(STUDY), [], studies.assess
    monkeypatch.setattr(
        studies,
        "assess",
        lambda model, request: analysed.append(model.name) or assess(model, request),
    )
    study = usdf.load(path)
    for options, expected in (
        ({}, ["air", "one", "two"]),
        ({}, []),
        ({"values": {"shared": [1e-7, 9e-6]}}, ["one"]),
        ({"values": {"shared": [1e-7, 9e-6], "air.k.rate": 1e-5}}, ["air", "two"]),
        ({"values": {"shared": usdf.Fuzzy(1e-7, 2e-7, 9e-6)}}, ["one"]),
        ({"values": {"shared": usdf.Fuzzy(1e-7, 8e-6, 9e-6)}}, ["one"]),
        ({}, []),
        ({"mission_time": "3 y"}, ["air", "one", "two"]),
    ):
        analysed.clear()
        found = study.analyze(**options)
        assert sorted(analysed) == expected
        assert found.to_json() == usdf.load(path).analyze(**options).to_json()


def test_another_model_or_confidence_is_not_mistaken(write):
    study = usdf.load(write(STUDY))
    assert study.analyze()["one"].decision == "met"
    assert (
        study.with_models([study.models["one"].replacing(target=4)]).analyze()["one"].decision
        == "not_met"
    )
    study.confidence = 0.99
    assert study.analyze()["one"].verdict.confidence == 0.99
