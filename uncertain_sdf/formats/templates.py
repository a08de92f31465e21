"""The files that `usdf new` starts from."""

from __future__ import annotations

from pathlib import Path

from uncertain_sdf.errors import InputError, Problem, did_you_mean
from uncertain_sdf.formats.files import replacing

_PACKAGE = Path(__file__).parent.parent


def shipped(name: str) -> Path:
    """A folder of examples: in the package once installed, and beside it in a checkout."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / name


def template(kind: str) -> Path:
    """The template of one kind."""
    known = {path.stem: path for path in sorted(shipped("models").iterdir())}
    name = kind.lower().replace("-", "_")
    if name not in known:
        hint = did_you_mean(kind, known) or f"; there are {', '.join(known)}"
        raise InputError(f"there is no template '{kind}'{hint}")
    return known[name]


def write_template(kind: str, path: Path) -> None:
    """Write a template to a new file. SIFs become a list if the name ends as a table's does."""
    ending = path.suffix.lower()
    as_table = ending in (".csv", ".xlsx")
    example = template("sif_list" if as_table and kind.lower() == "sif" else kind)
    if as_table != (example.suffix == ".csv"):
        endings = ".yaml" if as_table else ".xlsx or .csv"
        raise InputError(
            Problem(f"this template needs a name that ends in {endings}", file=str(path))
        )
    if path.exists():
        raise InputError(Problem("this file exists already, and was left alone", file=str(path)))
    with replacing(path) as temporary:
        if ending == ".xlsx":
            from uncertain_sdf.formats.plant.template import write_workbook

            write_workbook(temporary)
        else:
            temporary.write_bytes(example.read_bytes())
