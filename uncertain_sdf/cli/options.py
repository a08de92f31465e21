"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Files = Annotated[
    list[Path],
    Argument(metavar="FILE...", help="Studies, SIF lists, Galileo trees, or one Open-PSA model."),
]
Json = Annotated[bool, Option("--json", help="Print the results as JSON.")]
Models = Annotated[
    list[str] | None, Option(metavar="NAME", help="Only this model or gate. Repeatable.")
]
MissionTime = Annotated[
    str | None, Option(metavar="T", help="Replace each mission time, as in 4380 or '6 months'.")
]
Spread = Annotated[
    float | None, Option(metavar="F", help="Widen each precise probability or rate by this factor.")
]
Values = Annotated[
    Path | None, Option(metavar="TABLE", help="Replace values from columns name, low and high.")
]
Columns = Annotated[
    Path | None, Option(metavar="FILE", help="What a table's unknown headings and sheets are.")
]
Samples = Annotated[int | None, Option(metavar="N", help="How many draws to take.")]
Seed = Annotated[int | None, Option(metavar="N", help="Seed of the draws. The default is fixed.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Narrow the bounds until this time is up.")
]
MemoryLimit = Annotated[
    float | None, Option(metavar="GIB", help="Memory for decision diagrams. The default is 4.")
]
Workers = Annotated[
    int | None, Option(metavar="N", help="Use this many cores. The default is all of them.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Share the work out on this Dask cluster.")
]
Curve = Annotated[
    int | None, Option(metavar="N", help="Also give the probability at N times over the mission.")
]
Importance = Annotated[
    bool, Option("--importance", help="Give importance factors, and rank the events.")
]
ImportanceMethod = Annotated[
    str | None,
    Option(metavar="NAME", help="Bound them by tight (the default), affine or interval."),
]
ImportanceAt = Annotated[
    str | None, Option(metavar="T", help="Give them at this time, or as the 'average'.")
]
Sensitivity = Annotated[bool, Option("--sensitivity", help="Show which missing knowledge matters.")]
CutSets = Annotated[
    int | None,
    Option(metavar="N", help="Count all minimal cut sets, and list the N most probable."),
]
MaxOrder = Annotated[int | None, Option(metavar="K", help="Only cut sets of at most K events.")]
Cutoff = Annotated[
    float | None, Option(metavar="P", help="List only cut sets at least this probable.")
]
CutSetsCsv = Annotated[
    Path | None, Option(metavar="FILE", help="Also write the listed cut sets here.")
]
Advice = Annotated[
    bool | None,
    Option("--advice/--no-advice", help="List all that would make each verdict met, or nothing."),
]
Effort = Annotated[
    float | None, Option(metavar="F", help="F times the usual work on importance and the like.")
]
Report = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="A name that ends in .html or .xlsx.")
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
