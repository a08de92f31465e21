"""The arguments and options that several commands share."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from uncertain_sdf.analysis.options import OPTIONS, Options
from uncertain_sdf.errors import InputError

Files = Annotated[
    list[Path],
    Argument(metavar="FILE...", help="Studies, SIF lists, Galileo trees, or one Open-PSA model."),
]
Json = Annotated[bool, Option("--json", help="Print the results as JSON.")]
Columns = Annotated[
    Path | None, Option(metavar="FILE", help="What a table's unknown headings and sheets are.")
]
CutSetsCsv = Annotated[
    Path | None, Option(metavar="FILE", help="Also write the listed cut sets here.")
]
Report = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="A name that ends in .html or .xlsx.")
]
Detail = Annotated[
    bool | None,
    Option("--detail/--no-detail", help="Add importance, sensitivity and cut sets, or do not."),
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write here instead of printing.")
]
FailureMapping = Annotated[
    Path | None, Option(metavar="TABLE", help="Columns failure, component and type.")
]
Rules = Annotated[
    list[str] | None,
    Option(metavar="PATTERN", help="How names tell the component, as '{component}.*'. Repeatable."),
]
Types = Annotated[
    list[str] | None,
    Option("--type", metavar="TYPE=PATTERN", help="As in 'L=*.loss'. Repeatable; the rest are F."),
]
Rate = Annotated[
    str | None, Option(metavar="R", help="Each component's rate, as 5e-5 or 1e-5..1e-4.")
]
Every = Annotated[bool, Option("--all", help="Keep the sets that are not minimal too.")]
CompareWith = Annotated[
    str | None, Option(metavar="OTHER", help="Another design: a model's name, or a file.")
]
Csv = Annotated[Path | None, Option(metavar="FILE", help="Also write every set here.")]

Asked = dict[str, Any]
"""The options of an analysis that were given, with the path of a table for `values`."""
_TYPES = {"array": list[str], "boolean": bool, "integer": int, "number": float, "object": Path}
ALL = [name for name in OPTIONS if name not in ("verdicts_only", "sil_only")]
OF_VERDICTS = [name for name in ALL if not OPTIONS[name].explains]


def taking(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these options of an analysis. It gets them checked, as `asked`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**arguments: object) -> None:
            given = {name: arguments.pop(name) for name in names}
            command(**arguments, asked=_checked(given))

        stated = [
            parameter
            for parameter in signature(command).parameters.values()
            if parameter.name != "asked"
        ]
        parameters = [*stated, *map(_as_parameter, names)]
        vars(run)["__signature__"] = signature(command).replace(parameters=parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _as_parameter(name: str) -> Parameter:
    option, flag = OPTIONS[name], f"--{name.replace('_', '-')}"
    kind: Any = _TYPES.get(str(option.reader.schema.get("type")), str)
    flag += f"/--no-{name}" * (kind is bool and option.default is None)
    text = option.description + " Repeatable." * (kind == list[str])
    declared = Annotated[kind | None, Option(flag, metavar=option.metavar or None, help=text)]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=declared)


def _checked(given: dict[str, object]) -> Asked:
    asked = {name: value for name, value in given.items() if value is not None}
    try:
        Options(**asked | {"values": None})
    except InputError as error:
        raise InputError(
            replace(problem, path=(f"--{problem.path[0]}".replace("_", "-"),))
            for problem in error.problems
        ) from None
    return asked
