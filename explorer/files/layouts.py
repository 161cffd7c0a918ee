"""From tables to each system's replications: a row each, a column per system, or a summary."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from explorer.core.arrays import Floats, Ints
from explorer.core.errors import InputError, listed, shown
from explorer.files.numerals import is_missing, read_column
from explorer.files.sheets import INDEX, Sheet, find, label, rows_words, simplified

_SYSTEM = re.compile(
    r"(?:system|scenario|design|alternative|config(?:uration)?|policy|option|name)(?:[ _.]?(?:id|name|number|no))?"
)
_STATISTICS = {
    "n": r"n|count|reps|replications|runs|sample size",
    "mean": r"mean|average|avg",
    "sd": r"sd|s\.d\.|std|stdev|stddev|std[ _.]+dev\.?|standard[ _]deviation",
    "variance": r"var|variance",
}


@dataclass(frozen=True)
class File:
    """A table, the name of its file, and the output that it holds if it holds just one."""

    name: str
    stem: str
    sheet: Sheet

    @contextmanager
    def blamed(self) -> Iterator[Sheet]:
        """Put the file's name before any error."""
        try:
            yield self.sheet
        except InputError as error:
            raise InputError(f"{shown(self.name, 200)}: {error}") from None


@dataclass(frozen=True)
class Rows:
    """Replications, a row of ``values`` each. ``turns`` lines them up across systems."""

    names: list[str]
    systems: Ints
    turns: Ints
    values: Floats
    witnesses: Floats  # ``values`` and any other outputs, in which shared random numbers may show


@dataclass(frozen=True)
class Summary:
    """Each system's count, means and standard deviations."""

    names: list[str]
    counts: Floats
    means: Floats
    sds: Floats


def working_copies(files: Sequence[File]) -> list[File]:
    """Files from which rows can be left out without touching these."""
    return [
        replace(file, sheet=replace(file.sheet, notes=list(file.sheet.notes))) for file in files
    ]


def summary_columns(file: File) -> dict[str, dict[str, int]]:
    """If the table is a summary, each output's columns of n, mean, and sd or variance."""
    found: dict[str, dict[str, int]] = {}
    for column, heading in enumerate(file.sheet.header or []):
        for statistic, words in _STATISTICS.items():
            pattern = (
                rf"(?:{words})|(?:{words})[ _.:(]+(?:of )?(.+?)\)?|(.+?)[ _.:(]+(?:{words})\)?"
            )
            if match := re.fullmatch(pattern, heading, re.IGNORECASE):
                output = match[1] or match[2] or ""
                output = next(
                    (known for known in found if simplified(known) == simplified(output)), output
                )
                found.setdefault(output, {})[statistic] = column
                break
    shared = {"n": found[""]["n"]} if "n" in found.get("", {}) else {}
    whole = {output or file.stem: shared | columns for output, columns in found.items()}
    return {output: columns for output, columns in whole.items() if {"n", "mean"} < set(columns)}


def likely_system(sheet: Sheet) -> list[str]:
    """The columns that seem to name the systems: none if that is not clear."""
    header = sheet.header or []
    named = [name for name in header if _SYSTEM.fullmatch(simplified(name))]
    if sheet.factors or len(named) == 1:
        return sheet.factors or named
    worded = [
        name
        for column, name in enumerate(header[:50])
        if name
        and not sheet.is_numeric(column)
        and 1 < len(set(sheet.cells[:, column]) - {""}) <= len(sheet.rows) / 2
    ]
    return worded if len(worded) == 1 else []


def output_columns(sheet: Sheet) -> list[str]:
    """The columns that could be outputs."""
    return [
        name
        for column, name in enumerate(sheet.header or [])
        if not INDEX.fullmatch(simplified(name)) and name[0] != "[" and sheet.is_numeric(column)
    ]


def _system_names(sheet: Sheet, columns: Sequence[int]) -> tuple[Ints, list[str]]:
    """Each row's system and the systems' names, leaving out the rows that name none."""
    sheet.leave_out((sheet.cells[:, columns] == "").all(axis=1), "no system is named")
    parts = []
    for column in columns:
        codes, cells = pd.factorize(sheet.cells[:, column])
        prefix = f"{sheet.header[column]}=" if sheet.header and len(columns) > 1 else ""
        parts.append(
            np.array([prefix + label(cell, sheet.decimal) for cell in cells], dtype=object)[codes]
        )
    joined = parts[0]
    for part in parts[1:]:
        joined = joined + ", " + part
    systems, names = pd.factorize(joined)
    alike = Counter(map(simplified, names))
    if twins := [shown(name) for name in names if alike[simplified(name)] > 1]:
        sheet.notes.append(
            f"{listed(twins)} differ only in letter case, and were kept as different systems."
        )
    return systems.astype(np.int64), list(names)


def read_long(file: File, system: Sequence[str], outputs: Sequence[str]) -> Rows:
    """A row per replication."""
    with file.blamed() as sheet:
        if sheet.header is None:
            raise InputError(
                "It has no header, so its columns cannot be named. Add one, or leave out --system."
            )
        naming, wanted = (
            [find(name, sheet.header, "column") for name in names] for names in (system, outputs)
        )
        if both := set(naming) & set(wanted):
            sheet.notes.append(
                f"{sheet.heading(min(both)).capitalize()} both defines the systems and is an output."
            )
        sheet.drop_summaries(naming)
        systems, names = _system_names(sheet, naming)
        values = np.column_stack([sheet.numbers(column) for column in wanted])
        turns = pd.Series(systems).groupby(systems).cumcount().to_numpy(np.int64)
        counters = [
            at
            for at, name in enumerate(sheet.header)
            if name and INDEX.fullmatch(simplified(name)) and at not in naming + wanted
        ]
        for column in counters[:1]:
            codes = pd.factorize(sheet.cells[:, column])[0]
            repeats = pd.DataFrame({"system": systems, "turn": codes}).duplicated().to_numpy()
            if repeats.any():
                sheet.notes.append(
                    f"A system has the same value of {sheet.heading(column)} again in {rows_words(sheet.rows[repeats])}. All were "
                    "counted: check for rows pasted twice, or for another column that defines the systems."
                )
            elif codes.max() < 2 * turns.max() + 1:
                turns = codes
        for column, missing in zip(wanted, np.isnan(values).T, strict=True):
            if missing.any():
                sheet.notes.append(
                    f"Left out {rows_words(sheet.rows[missing])}: no value in {sheet.heading(column)}."
                )
        whole = ~np.isnan(values).any(axis=1)
        spare = [
            at
            for at, name in enumerate(sheet.header[:30])
            if at not in naming + wanted and not INDEX.fullmatch(simplified(name))
        ]
        others = [
            read_column(sheet.cells[:, at], sheet.decimal)[0] for at in spare if len(whole) < 1000
        ]
        witnesses = np.column_stack(
            [values, *(each for each in others if not np.isnan(each[whole]).any())]
        )
        return Rows(names, systems[whole], turns[whole], values[whole], witnesses[whole])


def _is_count(sheet: Sheet, column: int) -> bool:
    values = read_column(sheet.cells[:, column], sheet.decimal)[0]
    values = values[~np.isnan(values)]
    return (
        len(values) > (5 if sheet.header else 2)
        and values[0] in (0, 1)
        and bool((np.diff(values) == 1).all())
    )


def _drop_unlabelled_summary(sheet: Sheet, values: Floats) -> Floats:
    """Leave out, with all below it, a row that is the mean or the sum of the rows above."""
    for row in range(max(3, len(values) - 8), len(values)):
        above = np.ma.masked_invalid(values[:row])
        varied = ~np.isnan(values[row]) & (above.std(axis=0).filled(0) > 0)
        if not varied.any():
            continue
        own, spreads = values[row, varied], above.std(axis=0)[varied]
        digits = np.array(
            [len(np.format_float_positional(value, trim="-").partition(".")[2]) for value in own]
        )
        rounding = 0.51 * 10.0**-digits + 1e-9 * np.abs(own)
        # A replication could match by chance. That must be unlikely, or a blank row must set it apart.
        unlikely = (
            np.log(np.minimum(rounding / spreads, 1)).sum() < np.log(1e-4)
            or sheet.rows[row] > sheet.rows[row - 1] + 1
        )
        for name, statistic in (("mean", above.mean(axis=0)), ("sum", above.sum(axis=0))):
            if unlikely and (np.abs(statistic[varied] - own) <= rounding).all():
                sheet.leave_out(
                    np.arange(len(values)) >= row,
                    f"a summary, beginning with the {name} of the rows above",
                )
                return values[:row]
    return values


def _read_columns(sheet: Sheet) -> tuple[list[str], Floats]:
    sheet.drop_summaries([])
    header, columns, skipped = sheet.header, [], []
    for column in range(sheet.cells.shape[1]):
        heading = simplified(header[column]) if header else None
        empty = all(map(is_missing, sheet.cells[:, column]))
        counter = (
            heading is not None
            and heading != "x"
            and INDEX.fullmatch(heading)
            and (heading or not columns)
        )
        if (
            (empty and not heading)
            or counter
            or (
                not empty
                and (not sheet.is_numeric(column) or (not columns and _is_count(sheet, column)))
            )
        ):
            skipped.append(column)
        else:
            columns.append(column)
    if skipped:
        sheet.notes.append(
            f"Left out {listed([sheet.heading(column) for column in skipped])}: empty, or words or labels of rows."
        )
    if not columns:
        raise InputError(
            "No column holds replications. If a column names the systems, give it with --system."
        )
    first = columns[0] if 0 in skipped else 0  # numbering starts after the labels of rows
    names = [
        header[column] if header and header[column] else str(column - first + 1)
        for column in columns
    ]
    if len(set(names)) < len(names):
        raise InputError(
            f"Two columns are named {shown(Counter(names).most_common(1)[0][0])}. Give each system its own name."
        )
    return names, _drop_unlabelled_summary(
        sheet, np.column_stack([sheet.numbers(column) for column in columns])
    )


def _aligned(first: File, names: list[str], own: list[str]) -> list[int]:
    places = {simplified(name): at for at, name in enumerate(own)} if set(own) != set(names) else {}
    exact = {name: at for at, name in enumerate(own)}
    order = [exact.get(name, places.get(simplified(name), -1)) for name in names]
    if sorted(order) != list(range(len(own))):
        odd = listed([shown(name) for name in sorted(set(own) ^ set(names))], 4)
        raise InputError(
            f"It and {shown(first.name)} do not both have {odd}. Give every file the same systems."
        )
    return order


def read_wide(files: Sequence[File]) -> Rows:
    """A column per system, and a file per output. Row r of each is the same replication."""
    names: list[str] = []
    layers: list[Floats] = []
    for file in files:
        with file.blamed() as sheet:
            own, values = _read_columns(sheet)
            names = names or own
            layers.append(values[:, _aligned(files[0], names, own)])
            if len(values) != len(layers[0]):
                raise InputError(
                    f"It has {len(values):,} rows of replications and {shown(files[0].name)} has {len(layers[0]):,}, "
                    "so they cannot be paired. Give the same replications in each, with NA for any missing."
                )
            if len(holes := np.argwhere(np.isnan(values))):
                where = [
                    f"row {sheet.rows[row]:,} of system {shown(own[column])}"
                    for row, column in holes[:9]
                ]
                sheet.notes.append(
                    f"Left out {listed(where + [''] * (len(holes) - len(where)))}: no value."
                )
    stacked = np.stack(layers, axis=2)
    turns, systems = np.nonzero(~np.isnan(stacked).any(axis=2))
    values = stacked[turns, systems]
    return Rows(names, systems.copy(), turns.copy(), values, values)


def read_summary(sources: Sequence[tuple[File, dict[str, int]]], system: Sequence[str]) -> Summary:
    """A row per system. ``sources`` has each output's file and columns."""
    names: list[str] = []
    layers = []
    for file, columns in sources:
        with file.blamed() as sheet:
            assert sheet.header is not None
            used = {column for each in summary_columns(file).values() for column in each.values()}
            others = [
                column
                for column in range(len(sheet.header))
                if column not in used and (sheet.cells[:, column] != "").any()
            ]
            naming = [find(name, sheet.header, "column") for name in system or likely_system(sheet)]
            naming = (
                naming
                or [column for column in others if not sheet.is_numeric(column)][:1]
                or others[:1]
            )
            sheet.drop_summaries(naming, one_row_each=True)
            own = [str(row + 1) for row in range(len(sheet.rows))]
            if naming:
                systems, own = _system_names(sheet, naming)
                if len(own) < len(systems):
                    twice = shown(own[np.bincount(systems).argmax()])
                    raise InputError(
                        f"System {twice} has several rows. A summary has one each: name every column that defines them with --system."
                    )
            spread = "sd" if "sd" in columns else "variance"
            values = np.column_stack(
                [sheet.numbers(columns[statistic]) for statistic in ("n", "mean", spread)]
            )
            for at, statistic, wrong in [
                (0, "n", values[:, 0] % 1 != 0),
                (1, "mean", np.isnan(values[:, 1])),
                (2, spread, ~(values[:, 2] >= 0)),
            ]:
                if wrong.any():
                    row = int(wrong.argmax())
                    wanted = ("a whole number", "a number", "a number of at least 0")[at]
                    raise InputError(
                        f"Row {sheet.rows[row]:,} has {shown(sheet.cells[row, columns[statistic]])} in {sheet.heading(columns[statistic])}. Give {wanted}."
                    )
            values[:, 2] **= 1 if spread == "sd" else 0.5
            names = names or own
            layers.append(values[_aligned(sources[0][0], names, own)])
    counts, means, sds = np.stack(layers, axis=2).swapaxes(0, 1)
    if len(sources) > 1:
        sources[0][0].sheet.notes.append(
            "A summary holds no correlations, so they were taken as 0."
        )
    if (counts != counts[:, :1]).any():
        sources[0][0].sheet.notes.append(
            "The outputs have different counts, and the least was used."
        )
    return Summary(names, counts.min(axis=1), means, sds)
