import pytest

import uncertain_sdf as usdf
from tests.benchmarks.plant import write_list
from uncertain_sdf.cli import workers

OPTIONS = {"importance": True, "effort": 0.001, "advice": False}


@pytest.fixture(autouse=True)
def two_processes_for_any_list(monkeypatch):
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    monkeypatch.setattr(workers, "LEAST_EACH", 1)


def test_shared_work_gives_the_same_results_in_the_same_order(tmp_path, monkeypatch):
    study = usdf.load(write_list(tmp_path, 5))
    alone, done_here, analyze = study.analyze(**OPTIONS), [], usdf.Study.analyze

    def noting(self, model, **options):
        done_here.extend(model)
        return analyze(self, model=model, **options)

    monkeypatch.setattr(usdf.Study, "analyze", noting)
    shared = workers.analyse_shared(study, list(study.models), OPTIONS)
    assert usdf.Results(shared).to_json() == alone.to_json()
    assert len(done_here) == 3


def test_a_fault_in_another_process_is_reported(tmp_path):
    study = usdf.load(write_list(tmp_path, 2))
    with pytest.raises(usdf.InputError, match="no model or gate 'missing'"):
        workers.analyse_shared(study, [next(iter(study.models)), "missing"], OPTIONS)
