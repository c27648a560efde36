"""Every theory side by side, as a pipe gets it. Scripts read this, so its lines must stay."""

from collections.abc import Iterator

from poreleak.estimation import sentences
from poreleak.estimation.findings import Findings
from poreleak.estimation.rows import AnswerRow, shares_of
from poreleak.estimation.wording import words_for
from poreleak.parameters import keys, values
from poreleak.parameters.columns import COLUMNS, Column

LABEL_WIDTH, CELL_WIDTH = 22, 13
LEAST_SHARE = 5e-5
_COUNTS = "pore_count", "rho", "density_per_um2"  # the first that is known has the interval
_ENDS = {"_low": "  95% from", "_high": "  95% to"}


def lines(found: Findings, rows: dict[str, AnswerRow | None]) -> list[str]:
    """The table of each theory's row, and under it which to trust and how the time divides."""
    best_row = rows[found.best.theory.name]
    assert best_row
    return [*_table(found, rows, best_row), "", *_remarks(found, best_row)]


def _table(found: Findings, rows: dict[str, AnswerRow | None], best: AnswerRow) -> Iterator[str]:
    columns = list(_columns(found, best))
    width = max(LABEL_WIDTH, *(len(column.label) for column in columns))
    yield " " * width + "".join(f"{name:>{CELL_WIDTH}}" for name in rows)
    for column in columns:
        cells = {theory: (row or {}).get(column.name) for theory, row in rows.items()}
        if any(cell is not None for cell in cells.values()):
            texts = (_text(found, theory, cell, column) for theory, cell in cells.items())
            yield f"{column.label:{width}}" + "".join(f"{x:>{CELL_WIDTH}}" for x in texts)


def _columns(found: Findings, best: AnswerRow) -> Iterator[Column]:
    """The lines of the table: first what was sought, and after the answer its interval's ends."""
    listed = {name: column for name, column in COLUMNS.items() if column.label}
    if best["released_fraction"] == 1 and "at_s" not in best:  # which goes without saying
        del listed["released_fraction"]
    with_ends = {name for name in best if not found.sought and f"{name}_low" in best}
    if found.sought and found.sought.unknown.is_count:
        with_ends.add(next(name for name in _COUNTS if best[name]))
    elif found.sought:
        key, sought = keys.KEYS[found.sought.unknown.key], found.sought.unknown.column
        unit = f" ({key.kind.symbol})" if key.kind.symbol else ""
        listed = {sought: Column(sought, key.name.replace("_", " ") + unit)} | listed
        with_ends.add(sought)
    for column in listed.values():
        yield column
        for end, label in _ENDS.items() if column.name in with_ends else ():
            yield Column(column.name + end, label, column.factor)


def _text(found: Findings, theory: str, cell: float | None, column: Column) -> str:
    """A cell, with only as many figures as its theory can stand behind."""
    if cell is None:
        return "-"
    return f"{values.significant(cell * column.factor, found.answers[theory].theory.figures):g}"


def _remarks(found: Findings, row: AnswerRow) -> Iterator[str]:
    best, shares = found.best, shares_of(found.best)
    yield words_for(best.description).rough_in_a_table if found.doubt else best.theory.advice
    yield from best.result.remarks
    if row["half_life_s"] and (accuracy := best.result.half_life_accuracy):
        good_to = values.percent(accuracy)
        yield f"Its half-life, the time by which half have left, is good to {good_to}."
    if shares:
        parts = sentences.activities(shares, best.description)
        spent = (f"{values.percent(part)} {words}" for part, words in parts if part > LEAST_SHARE)
        yield f"Of the mean time: {', '.join(spent)}."
    if best.result.bottleneck:
        yield best.result.bottleneck
    yield from best.remarks
    if factor := sentences.slowing_by_a_bath(best):
        yield f"With water beyond (--outside bath), escape would take {factor:.3g} times as long."
    if shares and shares.channel >= sentences.WORTH_SAYING:
        yield "The channel's share is of the resistance: it sends molecules back, and keeps few."
    if row.get("free_permeability_um_per_s"):
        yield "With binding, the permeability κV/A is an apparent one, under the membrane's own."
    if best.description.wall.name == "cylinder" and (row["spacing"] or 0) > 2:
        yield "The spacing is √(area per pore), which here is no distance between neighbours."
