"""Many answers as a table for a terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

from poreleak.cli.text_table import TextColumn, aligned, fitted
from poreleak.many import groups, naming, sentences
from poreleak.many.answers import Answers
from poreleak.parameters import keys, values
from poreleak.support import sheets

ALSO_SHOWN = ("released_fraction", "half_life_s", "kappa_per_s", "flux_per_s", "escaped_fraction")


def lines(answers: Answers, has_every_column: bool) -> Iterator[str]:
    """Any value that the rows share, and then the table."""
    doubt = sentences.of_the_doubt(answers)
    if answers.joints:
        yield from (*sentences.of_joint_fits(answers), *filter(None, [doubt]), "")
    rows = groups.table_of(answers)
    if has_every_column:
        columns = list(_every_column(rows))
    elif answers.plan.by:
        columns = list(_group_columns(answers, rows))
    else:
        columns = [*_given_columns(answers), *_result_columns(answers)]
    if not answers.plan.by:  # warnings name the rows by these numbers
        columns.insert(0, TextColumn("row", [str(n) for n in range(1, len(rows) + 1)]))
    yield from aligned(columns if has_every_column else fitted(columns))
    if answers.plan.by:
        yield from ("", groups.FROM_THE_SCATTER)
    elif doubt and not answers.joints:
        yield from ("", doubt)


def _group_columns(answers: Answers, rows: Sequence[dict[str, Any]]) -> Iterator[TextColumn]:
    for name in (*(answers.label_columns.get(n, n) for n in answers.plan.by), "replicates"):
        cells = [sheets.printable(values.shown(row[name])) or "-" for row in rows]
        yield TextColumn(sheets.printable(name), cells, is_a_name=True)
    for name in ["misfit"] if answers.joints else groups.results_of(answers)[:1]:
        yield _result_column(name, rows, has_ends=True)
    yield TextColumn("theory", [row["theory"] or "no answer" for row in rows])


def _every_column(rows: Sequence[dict[str, Any]]) -> Iterator[TextColumn]:
    for name in rows[0]:
        if name != "warnings" and any(row[name] is not None for row in rows):
            cells = [sheets.printable(values.shown(row[name])) or "-" for row in rows]
            yield TextColumn(sheets.printable(name), cells)


def _given_columns(answers: Answers) -> Iterator[TextColumn]:
    cases = answers.plan.cases
    for place, name in enumerate(cases[0].labels):
        cells = [sheets.printable(values.shown(case.labels[name])) for case in cases]
        yield TextColumn(sheets.printable(name), cells, is_optional=place > 0, is_a_name=True)
    for key in answers.plan.varied_keys:
        given = [case.given.get(key) for case in cases]
        if all(isinstance(value, float | None) for value in given):
            quantity = naming.of_key(key).suited_to(given)
            cells = ["-" if x is None else f"{x / quantity.size:.6g}" for x in given]
            yield TextColumn(quantity.heading, cells)
        else:
            cells = [
                sheets.printable(keys.KEYS[key].shown(x) if x else str(x or "-")) for x in given
            ]
            yield TextColumn(key.replace("_", " "), cells, is_a_name=True)


def _result_columns(answers: Answers) -> Iterator[TextColumn]:
    """The answer, and for a question that goes forward what else a reader would ask next."""
    results = [outcome.results for outcome in answers.outcomes]
    if answers.joints:
        misfits = (row.get("misfit") for row in results)
        yield TextColumn(
            "misfit", ["-" if x is None else values.signed_percent(x) for x in misfits]
        )
    else:
        asked = dict.fromkeys(outcome.answer for outcome in answers.outcomes if outcome.theory)
        yield from (_result_column(name, results, has_ends=True) for name in asked)
        measured = {
            keys.KEYS[k].column for k in answers.plan.cases[0].given.only(keys.MEASUREMENTS)
        }
        for name in () if measured - {"", "flux_per_s"} else ALSO_SHOWN:
            is_telling = any(row.get(name) not in (None, 1) for row in results)
            if is_telling and name not in (*asked, *measured):
                yield _result_column(name, results, has_ends=False)
    theories = [
        "no answer" if not o.theory else o.theory + ("" if o.results["trusted"] else " (rough)")
        for o in answers.outcomes
    ]
    yield TextColumn("theory", theories)


def _result_column(name: str, results: Sequence[dict[str, Any]], has_ends: bool) -> TextColumn:
    quantity = naming.of_result(name).suited_to(row.get(name) for row in results)
    suffixes = ("_low", "_high") if has_ends else ()
    cells = []
    for row in results:
        numbers = [row.get(name + suffix) for suffix in ("", *suffixes)]
        value, span = sentences.texts_of(*(x and x / quantity.size for x in numbers))
        cells.append(f"{value} ({span})" if span else value)
    is_interval = any(cell.endswith(")") for cell in cells)
    return TextColumn(quantity.heading + ", 95%" * is_interval, cells, is_optional=not has_ends)
