import platform

import numpy as np
import pytest

from uncertain_sdf.analysis.kinds import MODELS, kind_in
from uncertain_sdf.formats.loading import load
from uncertain_sdf.modelling import laws
from uncertain_sdf.selftest import answers, record
from uncertain_sdf.systems.sif import annex_b, shapes


def test_it_passes_and_writes_its_record(cli, tmp_path):
    run = cli("selftest", "-o", tmp_path / "record.txt")
    text = (tmp_path / "record.txt").read_text()
    assert (run.code, "FAILED" in text) == (0, False), text
    assert platform.platform() in text
    assert np.__version__ in text


def test_it_has_a_model_of_each_kind():
    models = load(record.MODELS).models
    kinds = {models[known.model].kind for known in answers.CLOSED_FORMS}
    assert kinds == {kind_in(section).kind for section in MODELS}


@pytest.mark.parametrize(
    ("owner", "name", "caught"),
    [(laws, "rise", "SIF, 1oo1 with a range"), (annex_b, "total", "Annex B, PFDavg of 1oo1")],
)
def test_it_fails_when_a_law_is_wrong(owner, name, caught, cli, tmp_path, monkeypatch):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda given: right(given) * 0.97)
    monkeypatch.setattr(shapes, "_laws", shapes._laws.__wrapped__)  # which keeps built laws
    run = cli("selftest", "-o", tmp_path / "record.txt")
    assert run.code == 70
    assert f"FAILED   {caught}" in (tmp_path / "record.txt").read_text()
