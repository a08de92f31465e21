import json
import sys
import textwrap
from typing import NamedTuple

import pytest

from uncertain_sdf import jit
from uncertain_sdf.cli import main


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def results(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)["results"]


@pytest.fixture(scope="session", autouse=True)
def own_cache_of_fits(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("USDF_CACHE", str(tmp_path_factory.mktemp("fits")))
        yield


@pytest.fixture
def write(tmp_path):
    """Writes dedented text to a file, and returns its path."""

    def write(text, name="study.yaml", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(textwrap.dedent(text).lstrip("\n").encode(encoding))
        return path

    return write


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs `usdf` in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["usdf", *map(str, arguments)])
        monkeypatch.setattr(main.signal, "signal", lambda *_: None)
        with pytest.raises(SystemExit) as raised:
            main.main()
        return Run(raised.value.code, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def kernels_get_the_types_that_they_declare():
    """With any other, a later command would stop to compile."""
    before = {kernel: len(kernel.overloads) for kernel in jit.KERNELS}
    yield
    for kernel, arguments in jit.KERNELS.items():
        for signature in kernel.signatures[before.get(kernel, 0) :]:
            assert signature == jit.argument_types(arguments), kernel
            assert kernel.py_func.__module__.partition(".")[2] in " ".join(jit.SHARES).split()
