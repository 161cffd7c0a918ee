"""The ``allocation-explorer`` command. Errors go to stderr, on one line, with exit status 2."""

from __future__ import annotations

import gc
import io
import json
import math
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

import explorer
from explorer.core.errors import InputError, SolverError
from explorer.core.tables import printable, text_table

_COMPILING = "Compiling the solver. This happens once, and takes about 20 seconds."


class _Commands(click.Group):
    """Anything that does not begin with a command's name is for ``serve``."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*self.commands, "--help", "-h", "--version"):
            args = ["serve", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(explorer.__version__)
def _commands() -> None:
    """See how to share simulation replications among competing systems.

    With no command, opens the page: allocation-explorer [PROBLEM.json] [--port N] [--no-browser]
    """


def _say_if_compiling() -> None:
    from explorer.core.warmup import is_ready

    if not is_ready() and sys.stderr.isatty():
        click.echo(_COMPILING, err=True)


@_commands.command("serve")
@click.argument("problem", required=False, metavar="[PROBLEM.json]")
@click.option("--port", type=click.IntRange(0, 65535), help="Default: 5006, or the next free one.")
@click.option("--address", default="127.0.0.1", show_default=True, help="Where to listen.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
def _serve(problem: str | None, port: int | None, address: str, no_browser: bool) -> None:
    """Open the page, on a problem file or on an example."""
    gc.disable()  # starting makes many objects and little garbage
    try:
        _start_serving(problem, port, address, show=not no_browser)
    finally:
        gc.enable()


def _start_serving(problem: str | None, port: int | None, address: str, show: bool) -> None:
    from explorer.core import warmup

    opened = None if problem is None else explorer.Problem.load(problem)
    if not warmup.is_ready():
        click.echo(_COMPILING)
    with warmup.compiling():
        from explorer.app.server import serve
    gc.freeze()  # Bokeh collects whenever a page closes, and need not look at these again
    gc.enable()
    serve(opened, address, port, show)


@_commands.command("allocate")
@click.argument("problem", metavar="PROBLEM.json")
@click.option("--rule", help="optimal, pgs, ocba-co, score, ... Default: the greatest rate.")
@click.option("--epsilon", type=float, help="For the mixture rule: the weight of optimal.")
@click.option("--budget", type=int, help="Also give whole replications summing to this.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def _allocate(
    problem: str, rule: str | None, epsilon: float | None, budget: int | None, as_json: bool
) -> None:
    """Print a rule's shares for a problem file."""
    from explorer.core.allocation import headline

    opened = explorer.Problem.load(problem)
    _say_if_compiling()
    found = explorer.allocate(opened, rule, **({} if epsilon is None else {"epsilon": epsilon}))
    columns: dict[str, Any] = {"name": opened.names, "share": found.shares.tolist()}
    notes = list(found.notes)
    if budget is not None:
        columns["count"] = found.counts(budget).tolist()
        if unsampled := columns["count"].count(0):
            notes.append(
                f"{unsampled:,} of the systems would get no replication, and one that is never "
                "run cannot be selected."
            )
    best = None if opened.best is None else opened.names[opened.best]
    if as_json:
        figures = {"rule": found.rule, "efficiency": found.efficiency, "gap": found.gap}
        _print_json(best, found.rate, notes, columns, figures)
    else:
        click.echo(
            text_table(f"{headline(found)}. Best: {best or 'none'}", columns, notes, limit=None)
        )


def _print_json(
    best: str | None,
    rate: float,
    notes: Sequence[str],
    columns: dict[str, Any],
    figures: dict[str, Any],
) -> None:
    """Strict JSON has no infinity, so an infinite rate is null, and a note says why."""
    systems = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    head = {"best": best, "rate": rate if rate < math.inf else None}
    click.echo(
        json.dumps(head | figures | {"notes": list(notes), "systems": systems}, allow_nan=False)
    )


def _fail(message: str) -> NoReturn:
    click.echo(f"Error: {printable(message)}", err=True)
    sys.exit(2)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console that has no δ
    try:
        _commands.main(arguments, prog_name="allocation-explorer", standalone_mode=False)
    except click.ClickException as error:
        _fail(f"{' '.join(error.format_message().split())} See allocation-explorer --help.")
    except (InputError, SolverError) as error:
        _fail(str(error))
    except click.Abort:
        sys.exit(130)
