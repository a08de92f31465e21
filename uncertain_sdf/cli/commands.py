"""The commands. Each imports what it needs only when it runs, so that `--help` is instant."""

import json as json_text
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from uncertain_sdf.analysis.options import OF_REVISIONS
from uncertain_sdf.cli import console, evidence_commands, options
from uncertain_sdf.cli.console import Decided
from uncertain_sdf.errors import InputError, Problem
from uncertain_sdf.formats.files import check_output, replacing
from uncertain_sdf.version import __version__

NOT_MET, UNDECIDED, WRONG_ANSWER = 1, 3, 70

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        console.say(f"uncertain-sdf {__version__}")
        raise typer.Exit


@app.callback()
def usdf(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Dependability studies with imprecise failure rates: what is guaranteed, what is possible."""


@app.command()
@options.taking(*options.ALL)
def analyze(
    files: options.Files,
    asked: options.Asked,
    json: options.Json = False,
    columns: options.Columns = None,
    cut_sets_csv: options.CutSetsCsv = None,
) -> None:
    """Bound the measures of every model, and judge those that have a target."""
    from uncertain_sdf.cli import running
    from uncertain_sdf.formats.trees.cut_set_table import write_cut_sets
    from uncertain_sdf.report.output import terminal

    if cut_sets_csv is not None and "cut_sets" not in asked:
        raise InputError("--cut-sets-csv: say how many sets to write, with --cut-sets N")
    check_output(cut_sets_csv, [*files, asked.get("values"), columns])
    with console.showing_progress():
        selection = running.select(files, asked, columns)
        in_detail = json or asked.get("advice") or asked.keys() & running.DETAILS
        as_list = None if in_detail else running.long_list(selection)
        results = running.analyse(as_list or selection, asked | {"verdicts_only": bool(as_list)})
    running.warn(results)
    if cut_sets_csv is not None:
        write_cut_sets(results, cut_sets_csv)
    if as_list:
        console.say(terminal.overview(results))
    else:
        running.show(results, as_json=json, in_full=bool(asked.get("advice")))


@app.command()
@options.taking(*options.OF_VERDICTS)
def verify(
    files: options.Files,
    asked: options.Asked,
    json: options.Json = False,
    columns: options.Columns = None,
) -> None:
    """Print the verdicts alone. Exits 0 if all are met, 1 if any is not met, and otherwise 3."""
    from uncertain_sdf.cli import running
    from uncertain_sdf.report.output import terminal

    with console.showing_progress():
        selection = [
            (study, [name for name in names if (found := study.find(name)) and found.needs_verdict])
            for study, names in running.select(files, asked, columns)
        ]
        results = running.analyse(selection, asked | {"verdicts_only": True, "sil_only": not json})
    if not any(result.decision for result in results.values()):
        raise InputError(Problem("nothing to verify: no model has a target", file=str(files[0])))
    running.warn(results)
    decisions = {name: result.decision or "undecided" for name, result in results.items()}
    if json:
        print(results.to_json())
    else:
        for name, result in results.items():
            line = (
                terminal.headline(name, result) if result.decision else f"{name}: It has no target."
            )
            console.say(line, console.COLOURS[decisions[name]])
        console.say(terminal.tally(results))
    if set(decisions.values()) != {"met"}:
        raise Decided(NOT_MET if "not_met" in decisions.values() else UNDECIDED)


@app.command()
@options.taking(
    *options.OF_VERDICTS, "query", "cut_sets", "importance_method", "importance_at", "effort"
)
def report(
    files: options.Files,
    asked: options.Asked,
    output: options.Report,
    columns: options.Columns = None,
    detail: options.Detail = None,
    since: Annotated[
        Path | None, typer.Option(metavar="OLD", help="Add the record of changes since this file.")
    ] = None,
) -> None:
    """Write a full report, as one HTML page or as a workbook."""
    from uncertain_sdf.cli import reporting

    reporting.report(files, output, asked, columns, detail, since)


@app.command()
@options.taking(*OF_REVISIONS)
def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="Any file of models.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="Its revision, in any format.")],
    asked: options.Asked,
    json: options.Json = False,
    columns: options.Columns = None,
) -> None:
    """Show what changed, and what that did to each decision. Exits 1 if any got worse."""
    from uncertain_sdf.cli import operating

    if operating.diff(old, new, columns, asked, as_json=json):
        raise Decided(NOT_MET)


@app.command()
@options.taking("mission_time", "samples", "seed")
def follow_up(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study or a list, with tags.")],
    records: Annotated[Path, typer.Argument(metavar="RECORDS", help="A table of test records.")],
    asked: options.Asked,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The updated study, or a report."),
    ] = None,
    json: options.Json = False,
    columns: Annotated[
        Path | None, typer.Option(metavar="FILE", help="What the records' unknown words are.")
    ] = None,
    dates: Annotated[
        str | None, typer.Option(metavar="ORDER", help="day-first, month-first or year-first.")
    ] = None,
    as_of: Annotated[
        datetime | None,
        typer.Option(metavar="YYYY-MM-DD", formats=["%Y-%m-%d"], help="When tests are overdue."),
    ] = None,
    logs: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each device's failure log here.")
    ] = None,
) -> None:
    """Compare the rates with the plant's test records, update them, and judge again."""
    from uncertain_sdf.cli import operating

    reading = {"columns": columns, "dates": dates, "as_of": as_of and as_of.date()}
    operating.follow_up(study, records, output, logs, asked, as_json=json, **reading)


@app.command()
@options.taking("model", "mission_time", "spread")
def synthesize(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A study, an Open-PSA tree, or a file of cut sets."),
    ],
    asked: options.Asked,
    json: options.Json = False,
    mapping: options.FailureMapping = None,
    rule: options.Rules = None,
    types: options.Types = None,
    rate: options.Rate = None,
    max_order: Annotated[int | None, typer.Option(metavar="K", help="At most K failures.")] = None,
    every: options.Every = False,
    compare_with: options.CompareWith = None,
    csv: options.Csv = None,
) -> None:
    """Group cut sets into typed component cut sets."""
    from uncertain_sdf.cli import running, synthesis
    from uncertain_sdf.formats.trees.cut_set_table import write_component_cut_sets

    keys = synthesis.stated_keys(
        mapping,
        types,
        rate,
        rule=rule,
        mission_time=asked.pop("mission_time", None),
        max_order=max_order,
        minimal_only=False if every else None,
    )
    check_output(csv, [file, mapping])
    with console.showing_progress():
        results = synthesis.synthesise(file, asked.pop("model", None), compare_with, keys, **asked)
    running.warn(results)
    if csv is not None:
        write_component_cut_sets(results, csv)
    running.show(results, as_json=json)


@app.command()
@options.taking("model", "samples", "seed", "time_limit")
def design(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A study with designs.")],
    asked: options.Asked,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the chosen design as a study."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Find the cheapest design that is guaranteed to meet its target. Exits 1 if there is none."""
    from uncertain_sdf.cli import designing

    decision = designing.design(file, output, asked, as_json=json)
    if decision != "met":
        raise Decided(NOT_MET if decision == "not_met" else UNDECIDED)


@app.command()
def selftest(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Where the record goes.")
    ] = Path("usdf-selftest.txt"),
) -> None:
    """Check this installation against known answers, and write a record of that."""
    from uncertain_sdf.selftest import record

    if output.suffix.lower() != ".txt":
        raise InputError(Problem("the record's name ends in .txt", file=str(output)))
    with console.showing_progress():
        outcomes = record.run_all()
    failed = [outcome for outcome in outcomes if not outcome.has_passed]
    console.say("\n".join([*(record.rows(failed) if failed else ()), record.conclusion(outcomes)]))
    with replacing(output) as temporary:
        temporary.write_text(record.record(outcomes), encoding="utf-8")
    console.say(f"Wrote {output}", error=True)
    if failed:
        raise typer.Exit(WRONG_ANSWER)


@app.command("open")
def open_workbench(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Anything that analyze reads.")
    ] = None,
    columns: options.Columns = None,
    port: Annotated[int, typer.Option(metavar="N", help="Listen here, not on any free port.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Show a study in the browser, follow its saves, and try what-ifs."""
    from uncertain_sdf.cli import serving

    serving.open_workbench(file, columns, port, browser=not no_browser)


@app.command()
def workshop(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A study file or a SIF list.")],
    database: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep the answers here, and not beside the study."),
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Listen here. Phones need more than loopback.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", help="Listen on this port.")] = 8508,
    url: Annotated[
        str | None, typer.Option("--url", metavar="URL", help="Where the experts' links lead.")
    ] = None,
    new_link: Annotated[
        bool, typer.Option("--new-link", help="Revoke the facilitator's earlier link.")
    ] = False,
) -> None:
    """Serve an elicitation workshop, in which experts answer in a browser."""
    from uncertain_sdf.cli import serving

    serving.serve(file, database, host, port, url, new_link=new_link)


@app.command()
@options.taking("mission_time")
def check(
    files: options.Files,
    asked: options.Asked,
    columns: options.Columns = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show how each sheet and column of a table was read.")
    ] = False,
) -> None:
    """Look for faults in the files, without analysing them."""
    from uncertain_sdf.cli import checking

    checking.check(files, asked.get("mission_time"), columns, explain=explain)


@app.command()
def convert(
    file: Annotated[Path, typer.Argument(metavar="IN", help="A study, or any file of models.")],
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help="Open-PSA (.xml), or a study (.yaml, .yml).")
    ],
    more: Annotated[
        list[Path] | None,
        typer.Option("--with", metavar="FILE", help="A further file of the same Open-PSA model."),
    ] = None,
    columns: options.Columns = None,
) -> None:
    """Write a model as Open-PSA or as a study file, and warn of what that cannot hold."""
    from uncertain_sdf.formats import conversion

    with console.showing_progress():
        warnings = conversion.convert([file, *(more or [])], output, columns)
    console.list_problems("warning", warnings)
    console.say(f"Wrote {output}", error=True)


for command in (evidence_commands.observed, evidence_commands.experts, evidence_commands.library):
    app.command()(command)


@app.command()
def new(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="Such as sif, sif_list or fault_tree.")
    ],
    output: options.Output = None,
) -> None:
    """Print a file to start from. `usdf new sif_list -o plant.xlsx` writes a workbook."""
    from uncertain_sdf.formats.templates import template, write_template

    if output is None:
        print(template(kind).read_text(encoding="utf-8"), end="")
    else:
        write_template(kind, output)
        console.say(f"Wrote {output}", error=True)


@app.command()
def schema(output: options.Output = None) -> None:
    """Print the JSON Schema of study files, for editors."""
    from uncertain_sdf.formats.study.reading import study_schema

    text = json_text.dumps(study_schema(), indent=1)
    if output is None:
        print(text)
    else:
        with replacing(output) as temporary:
            temporary.write_text(f"{text}\n", encoding="utf-8")
