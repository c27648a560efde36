"""An answer as a row of columns, for `--json`, Python and the table."""

from typing import Any

from poreleak.estimation.answer import Answer
from poreleak.estimation.findings import Findings
from poreleak.estimation.shares import Shares
from poreleak.lab import columns
from poreleak.parameters.columns import COLUMNS, in_their_places

AnswerRow = dict[str, Any]
NO_SHARES = dict.fromkeys(f"share_{name}" for name in Shares._fields)


def rows_of(found: Findings) -> dict[str, AnswerRow | None]:
    """A row for each theory, by its name, and None for one that has no answer."""
    names = (theory.name for theory in found.theories)
    return {name: row_of(found, name) if name in found.answers else None for name in names}


def row_of(found: Findings, theory: str | None = None) -> AnswerRow:
    """One theory's row, with what was sought and any interval. By default it is the best's."""
    theory = theory or found.best.theory.name
    row = _with_the_unknown(found, found.answers[theory])
    if found.sought and found.sought.interval:
        ends = [_with_the_unknown(found, end) for end in found.sought.interval.ends.get(theory, ())]
        with_intervals = (name for name, column in COLUMNS.items() if column.has_interval)
        for name in dict.fromkeys((found.sought.unknown.column, *with_intervals)):
            limits = sorted(end[name] for end in ends if end[name] is not None)
            row[f"{name}_low"], row[f"{name}_high"] = limits or (None, None)
    return in_their_places(row | {"trusted": theory == found.trusted})


def _with_the_unknown(found: Findings, answer: Answer) -> AnswerRow:
    row = columns_of(answer)
    if found.sought and (unknown := found.sought.unknown).column not in row:
        row[unknown.column] = float(answer.description.given[unknown.key])
    return row


def shares_of(answer: Answer) -> Shares | None:
    """How the time to escape divides, in the organelle that the theory solved."""
    if not answer.description.counts_escapes:
        return None
    free_time = answer.result.law.mean_time
    return Shares.of(answer.result, free_time, answer.description.binding.mean_time(free_time))


def columns_of(answer: Answer) -> AnswerRow:
    """All that one answer says. The spacing is the side of the square of wall that a pore has."""
    description = answer.description
    described, shares = columns.described(description), shares_of(answer)
    spacing = (description.pore_area / description.rho) ** 0.5 if description.rho else None
    row = {
        "rho": description.rho / description.wall.regions.rho_share or None,
        "pore_count": described["total_pores"],
        "r_hat": description.pore.whole_r_hat,
        "ell_hat": description.channel.length,
        "spacing": spacing,
        "spacing_nm": spacing and description.radius_nm and description.radius_nm * spacing,
        **described,
        **answer.rates,
        "half_life_s": answer.half_life_s,
        "slope": None,
        **(shares.columns() if shares else NO_SHARES),
        "escaped_fraction": None,
        "released_fraction": answer.released_fraction,
        "pore_permeability_um3_per_s": columns.pore_permeability(description),
    }
    row |= answer.result.columns | answer.added
    row = {name: float(cell) if isinstance(cell, float) else cell for name, cell in row.items()}
    return columns.as_far_as_known(row, description)
