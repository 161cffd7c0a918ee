"""Numbers and problems as text for other programs. A user's label stays text in each."""

from __future__ import annotations

import pprint
from typing import Any

import pandas as pd

from explorer.core.problem import Problem, to_keywords

INLINE_NUMBERS = 3000  # a larger problem is loaded from its file


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula, behind the apostrophe that stops it."""
    risky = isinstance(cell, str) and (
        cell[:1] in ("\t", "\r", "\n") or cell.lstrip()[:1] in tuple("=+-@＝＋－＠")
    )
    return f"'{cell}" if risky else cell


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, with the byte-order mark by which spreadsheets know UTF-8."""
    safe = table.set_axis(range(table.shape[1]), axis=1)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(inert)
    return "\ufeff" + safe.to_csv(
        index=False, header=[inert(str(name)) for name in table.columns], lineterminator="\r\n"
    )


def python_script(problem: Problem, code: str) -> str:
    """A script that builds ``problem``, runs ``code`` and prints the ``table`` that it makes."""
    if problem.correlations.size > INLINE_NUMBERS:
        build = 'ex.Problem.load("problem.json")  # too large to list: save it from the page'
    else:
        lines = [
            f"    {name}="
            + pprint.pformat(value, width=84, compact=True).replace(
                "\n", "\n" + " " * (5 + len(name))
            )
            + ","
            for name, value in to_keywords(problem).items()
        ]
        build = "\n".join(["ex.Problem(", *lines, ")"])
    imports = [
        f"import {module} as {short}\n"
        for module, short in (("numpy", "np"), ("pandas", "pd"))
        if f"{short}." in code
    ]
    return f"{''.join(imports)}import explorer as ex\n\nproblem = {build}\n{code}\nprint(table)\n"
