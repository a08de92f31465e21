"""The commented study files that `usdf new` starts from."""

from __future__ import annotations

from pathlib import Path

from uncertain_sdf.errors import InputError, did_you_mean

_PACKAGE = Path(__file__).parent.parent
_FOLDERS = (_PACKAGE / "models", _PACKAGE.parent / "models")
"""Where they are once installed, and where they are in a checkout."""


def templates() -> dict[str, Path]:
    """Each template by its kind."""
    folder = next(folder for folder in _FOLDERS if folder.is_dir())
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def template(kind: str) -> Path:
    """The template of one kind."""
    known = templates()
    name = kind.lower().replace("-", "_")
    if name not in known:
        hint = did_you_mean(kind, known) or f"; there are {', '.join(known)}"
        raise InputError(f"there is no template '{kind}'{hint}")
    return known[name]
