"""The `sojourn` command. Each command imports what it needs only when it runs."""

import errno
import gc
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from sojourn.findings import InputError
from sojourn_pipelines.terminal import say, tell, tell_findings
from sojourn_pipelines.tuning import tune_process

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class ExportFormat(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    duckdb = "duckdb"


Study = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder.")]
Studies = Annotated[list[Path], typer.Argument(metavar="STUDY...", help="Studies, or folders of studies.")]
AsFormat = Annotated[Format, typer.Option("--format")]
AtVersion = Annotated[
    int | None, typer.Option("--version", help="A version's number; the newest if left out.")
]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Show Dagster's log, and tracebacks.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        from sojourn.fingerprint import code_version

        say(f"sojourn {code_version()}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From a plant's operation log to its lifetime, risk, availability and best operating mix.

    To try it: sojourn init demo --example oil-terminal && sojourn run demo
    """


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new study's folder.")],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy an example, such as oil-terminal.")
    ] = None,
    log: Annotated[
        Path | None, typer.Option("--from", metavar="LOG", help="Write a study for this log.")
    ] = None,
    failures: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draft the equipment from these work orders or this life table."),
    ] = None,
    state: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The state's column or tag; several with commas.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column that names machines, or none.")
    ] = None,
    time: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The time's column, or START,END.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet that holds the log.")] = None,
    pick: Annotated[
        list[int] | None,
        typer.Option(metavar="NUMBER", min=1, help="Take this one of the choices offered; once a question."),
    ] = None,
) -> None:
    """Start a study: blank, from an example, or from your own log."""
    from sojourn_pipelines.commands.init import start_study

    flags = {"state": state, "unit": unit, "time": time, "sheet": sheet}
    given = {flag: text for flag, text in flags.items() if text}
    raise typer.Exit(start_study(folder, example, log, failures, given, pick or []))


@app.command()
def check(studies: Studies) -> None:
    """Validate a study and its records, and write nothing."""
    from sojourn_pipelines.commands.check import check_studies

    raise typer.Exit(check_studies(studies))


@app.command()
def pull(
    studies: Studies,
    again: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="Fetch all of this source anew, in place of what it gave."),
    ] = None,
) -> None:
    """Fetch what is new in a study's sources. `run` does this first."""
    from sojourn_pipelines.commands.pull import pull_studies

    raise typer.Exit(pull_studies(studies, again))


@app.command()
def run(
    studies: Studies,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Studies to run at once; a core each by default.")
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Bring the results up to date, and print a summary."""
    from sojourn_pipelines.commands.run import run_studies

    raise typer.Exit(run_studies(studies, jobs, verbose))


@app.command()
def outlook(
    study: Study,
    state: Annotated[
        str | None, typer.Option(metavar="S", help="Take the plant to have just entered this state.")
    ] = None,
    down: Annotated[
        list[str] | None,
        typer.Option(
            metavar="BLOCK", help="A copy that is down, in place of the open orders; once for each."
        ),
    ] = None,
) -> None:
    """Print today's risk and what each repair would gain, also for a case that the records do not show."""
    from sojourn_pipelines.commands.outlook import show_outlook

    raise typer.Exit(show_outlook(study, state, down or []))


@app.command()
def show(
    study: Study,
    table: Annotated[
        str | None, typer.Argument(metavar="[TABLE]", help="Left out: the summary and the tables' names.")
    ] = None,
    format: AsFormat = Format.table,
    version: AtVersion = None,
) -> None:
    """Print a result table, or with `report` for TABLE the HTML report."""
    from sojourn_pipelines.commands.show import show_table

    show_table(study, table, format, version)


@app.command()
def history(study: Study, format: AsFormat = Format.table) -> None:
    """List the versions, with their main figures and what changed."""
    from sojourn_pipelines.commands.history import show_history

    show_history(study, format)


@app.command()
def diff(
    study: Study,
    before: Annotated[int | None, typer.Argument(metavar="[A]", help="The one before B by default.")] = None,
    after: Annotated[int | None, typer.Argument(metavar="[B]", help="The newest by default.")] = None,
) -> None:
    """Say which inputs changed between two versions, and how the main figures moved."""
    from sojourn_pipelines.commands.history import show_diff

    show_diff(study, before, after)


@app.command()
def retract(
    study: Study,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Its name, or logs/NAME or failures/NAME.")],
    undo: Annotated[bool, typer.Option("--undo", help="Take a retracted file back.")] = False,
    verbose: Verbose = False,
) -> None:
    """Withdraw an ingested file, as a new version."""
    from sojourn_pipelines.commands.retract import retract_file

    raise typer.Exit(retract_file(study, file, undo, verbose))


@app.command()
def rebuild(
    study: Study,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder for the copy.")],
    version: AtVersion = None,
    verbose: Verbose = False,
) -> None:
    """Compute a version again, in a new folder, from its kept study file and records."""
    from sojourn_pipelines.commands.rebuild import rebuild_version

    raise typer.Exit(rebuild_version(study, folder, version, verbose))


@app.command()
def export(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study, or a folder of studies.")],
    target: Annotated[
        Path, typer.Argument(metavar="OUTPUT", help="A .xlsx or .duckdb file, or a folder for CSV.")
    ],
    format: Annotated[
        ExportFormat | None, typer.Option("--format", help="By default, from OUTPUT's ending.")
    ] = None,
    version: AtVersion = None,
) -> None:
    """Write every table as CSV files, one Excel workbook or one DuckDB database."""
    from sojourn_pipelines.commands.export import export_tables

    raise typer.Exit(export_tables(study, target, format, version))


@app.command()
def schema() -> None:
    """Print the JSON Schema of study.yaml, for an editor's completion."""
    from sojourn.study.editors import schema_text

    sys.stdout.write(schema_text())


@app.command()
def ui(
    folder: Annotated[Path, typer.Argument(help="A folder of studies, or one study.")] = Path(),
    port: Annotated[int, typer.Option(min=1, max=65535)] = 3000,
    schedule: Annotated[
        str | None, typer.Option(metavar="CRON", help="When to sweep, in UTC; 03:00 daily by default.")
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Serve the Dagster UI on 127.0.0.1, and keep the studies current until stopped."""
    from sojourn_pipelines.commands.ui import serve

    raise typer.Exit(serve(folder, port, schedule, verbose))


def main() -> None:
    tune_process()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except InputError as error:
        tell_findings(error.findings)
        sys.exit(2)
    except OSError as error:
        if error.errno == errno.EPIPE:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        else:
            tell(f"error: {error}")
        sys.exit(1)
    finally:
        gc.freeze()  # collecting at exit would take a second and free nothing that the system does not
