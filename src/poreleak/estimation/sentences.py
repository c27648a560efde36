"""A result in a few plain sentences. The first is the answer."""

from collections.abc import Iterator, Mapping
from typing import Any

from poreleak.estimation.estimate import Estimate
from poreleak.lab.organelle import Organelle
from poreleak.parameters import keys, values
from poreleak.parameters.values import figures, percent, time_shown, with_interval

Row = Mapping[str, Any]
_SPENT = {
    "share_wall": "reaching the wall",
    "share_search": "finding a pore",
    "share_channel": "in the channel",
    "share_outside": "getting away outside",
    "share_bound": "bound",
}
_ACCURACY = {
    "exact": "The calculation is good to {half_life}, so the answer is as sure as what you gave.",
    "refined": "The formula is good to 1% here, so the answer is about as sure as what you gave.",
    "grid": "The shape was solved on a grid, whose error is at most {error}.",
    "model": "No theory is reliable here, so this is only a rough guide: use poreleak simulate.",
    None: "This is only rough, since no theory resolves the shape: use poreleak simulate.",
}


def brief(found: Estimate) -> Iterator[str]:
    best, row = found.best, found.row(found.best.theory)
    yield answer_of(found)
    yield from (f"{text[0].upper()}{text[1:]}." for text in found.caveats)
    if found.count and found.count.is_under_one:
        return
    if found.decay:
        rates = found.decay.fit.interval(found.curve)
        yield f"The decay has a rate of {with_interval(found.decay.rate, 'per s', rates)}."
    if not (found.count and found.count.neighbours):
        if found.unknown and row["half_life_s"] and "half_life" not in found.given:
            yield f"The half-life is {time_shown(row['half_life_s'])}."
        yield from supporting(row, best.organelle)
    yield time_spent(row, best.organelle)
    if best.organelle.phi:
        yield "The half-life is that of the way to equilibrium; the rate is that of a first escape."
    if (factor := found.slowing_by_a_bath()) and factor > 1.02:
        yield f"With water beyond the pores (--outside bath), it takes {factor:.3g} times as long."
    if not found.caveats or found.trusted not in ("exact", "refined"):
        yield _ACCURACY[found.trusted].format(
            half_life=best.half_life_accuracy or "0.01%", error=percent(row.get("error", 0))
        )


def answer_of(found: Estimate) -> str:
    row = found.row(found.best.theory)
    if not found.unknown:
        if row["half_life_s"]:
            return f"The half-life is {time_shown(row['half_life_s'])}."
        return f"The escape rate is {figures(row['kappa'])} D/R²."
    if found.unknown.is_count:
        return _count(found, row)
    key, value = keys.KEYS[found.unknown.key], row[found.unknown_column]
    is_in_microns = key.kind.symbol == "nm" and value >= 1000
    size, unit = (1000, "µm") if is_in_microns else (1, key.kind.symbol)
    ends = [end / size for end in _ends(row, found.unknown_column)]
    return f"The {key.words} is {with_interval(value / size, unit, ends)}."


def _ends(row: Row, column: str) -> list[float]:
    return [row[name] for name in (f"{column}_low", f"{column}_high") if row.get(name) is not None]


def _count(found: Estimate, row: Row) -> str:
    assert found.unknown
    count, wanted = found.count, found.unknown.key
    if count and count.is_under_one:
        return "No number of pores fits: even one would be too fast."
    if count and wanted == "pore_count":
        value, ends = round(count.found), [round(end, 0) for end in _ends(row, "pore_count")]
        if count.neighbours:
            spread = count.interval if found.decay else ()
            return f"About {with_interval(count.needed, 'pores', spread)}."
        return f"About {with_interval(value, 'pore' if value == 1 else 'pores', ends)}."
    if row["density_per_um2"] and wanted != "rho":
        ends = _ends(row, "density_per_um2")
        return f"About {with_interval(row['density_per_um2'], 'pores per µm²', ends)}."
    ends = [100 * end for end in _ends(row, "rho")]
    covered = with_interval(100 * row["rho"], "%", ends).replace(" %", "%")
    return f"The pores cover {covered} of the membrane."


def supporting(row: Row, organelle: Organelle) -> Iterator[str]:
    """From a theory's row or a simulation's."""
    if row["mean_time_s"]:
        rate = figures(row["kappa_per_s"])
        yield f"The mean time to leave is {time_shown(row['mean_time_s'])}, a rate of {rate} per s."
    elif not organelle.seconds:
        yield f"For an answer in seconds, give {organelle.missing_for_seconds}."
    if organelle.has_pores:
        yield _pores(row, organelle)
    if row["flux_per_s"]:
        current = f", a current of {figures(row['current_pa'])} pA" if row["current_pa"] else ""
        yield f"The steady flux is {figures(row['flux_per_s'])} molecules per s{current}."
    if organelle.has_pores and row.get("share_exit") is not None and organelle.wall.exit_count:
        yield f"Of those that leave, {percent(row['share_exit'])} take an exit and not a pore."
    if row["escaped_fraction"] is not None:
        yield f"Before they are destroyed, {percent(row['escaped_fraction'])} get out."


def _pores(row: Row, organelle: Organelle) -> str:
    total, density = row["total_pores"], row["density_per_um2"]
    covered = organelle.rho / organelle.wall.rho_share if organelle.amount else row["rho"]
    if total:
        whole = round(total) if total > 30 else values.significant(total, 3)
        subject = "One pore covers" if whole == 1 else f"{whole:,.10g} pores cover"
    else:
        subject = f"{figures(density)} pores per µm² cover" if density else "Pores cover"
    text = f"{subject} {percent(covered)} of the membrane"
    if row.get("permeability_um_per_s") and not (
        organelle.wall.exit_count or organelle.wall.has_a_start
    ):
        text += f", whose permeability is {figures(row['permeability_um_per_s'])} µm/s"
    return f"{text}."


def time_spent(shares: Row, organelle: Organelle) -> str:
    spent = _SPENT | ({"share_search": "finding a way out"} if organelle.wall.exit_count else {})
    whole = sum(shares[name] for name in spent)
    parts = sorted(((shares[name] / whole, text) for name, text in spent.items()), reverse=True)
    (most, main), *others = (part for part in parts if part[0] >= 0.02)
    if not others:
        return f"Nearly all of the time is spent {main}."
    rest = [f"{share:.0%} {text}" for share, text in others]
    listed = ", ".join([f"{most:.0%} is spent {main}", *rest[:-1]])
    return f"Of the time, {listed} and {rest[-1]}."
