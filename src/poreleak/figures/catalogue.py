"""Which figures a campaign has. The Snakefile reads this, so it must not import matplotlib."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from poreleak.errors import UserError
from poreleak.lab.organelle import Organelle
from poreleak.parameters import keys
from poreleak.parameters.given import Given
from poreleak.problem.point import Point
from poreleak.problem.run import Run
from poreleak.theory import theories

MOST_PANELS = 12
PAPER = ("fig1b", "fig1c", "fig2b", "fig2c", "fig3a", "fig3b", "fig3c", "fig5b", "fig5c")
NO_PART_IN_A_RATE = ("concentration", "lifetime")
_SHOWN_ELSEWHERE = ("geometry", "layout", "layout_seed", "cluster_size", "cluster_gap")
_NOT_SWEPT = (*NO_PART_IN_A_RATE, *_SHOWN_ELSEWHERE, "method", "dt")
_PAPERS_AXES = ("rho", "r_hat", "ell_hat", "pore_radius", "channel_length")
_TWINS = {"channel_length": "ell_hat", "ell_hat": "channel_length", "voltage": "drive"}
DEFAULTS: dict[str, float | str] = {
    "channel_length": 0.0,
    "ell_hat": 0.0,
    "drive": 0.0,
    "open_probability": 1.0,
    "partition": 1.0,
    "hindrance": 1.0,
    "bound_fraction": 0.0,
    "layout": "lattice",
    "outside": "sink",
}
Item = TypeVar("Item")
Cases = Sequence[tuple[Organelle, str]]  # each with the name of its run


class Entry(NamedTuple):
    """One figure of a campaign, and what it is drawn from."""

    name: str  # of the file
    kind: str  # chooses the drawing function and the caption
    subject: str  # a geometry or a point, for the kinds that come in several
    category: str  # in the report
    points: tuple[str, ...]  # those that it is drawn from
    key: str = ""  # on the x axis of a sweep
    in_seconds: bool = False


def given_of(organelle: Organelle, run: Run) -> Given:
    """What the user said of one row, with the defaults that it may be compared at."""
    implied = [_TWINS[key] for key in organelle.given.only(_TWINS)]
    given = (Given(DEFAULTS) | organelle.given).without(*implied) | {"method": run.method}
    return given | {"dt": run.dt} if run.method == "hybrid" else given


def varied(rows: Sequence[Given]) -> list[str]:
    """The keys that differ between these rows, those with the most values first."""
    names = dict.fromkeys(key for row in rows for key in row)
    counts = {key: len({row[key] for row in rows if key in row}) for key in names}
    return sorted((key for key in names if counts[key] > 1), key=lambda key: -counts[key])


def is_number(key: str, found: Sequence[Any]) -> bool:
    """Whether a key's values can stand along a numeric axis. A label only looks like a number."""
    return key != "label" and all(isinstance(value, int | float) for value in found)


def figures_for(cases: Cases, runs: dict[str, Run], paper: bool) -> list[Entry]:
    """Every figure of a campaign, those in seconds first. `paper` adds the paper's."""
    entries = []
    for geometry in dict.fromkeys((*keys.ROUND, *keys.MESHED, *keys.FROM_A_FILE)):
        if chosen := [case for case in cases if case[0].wall.name == geometry]:
            entries += _for_geometry(geometry, chosen, runs)
    entries.sort(key=lambda entry: (not entry.in_seconds, entry.kind == "distributions"))
    uneven = _with_a_known_pore([case for case in cases if case[0].wall.family == "round"])
    if any(runs[name].point.layout != "lattice" for name in uneven):
        entries.append(Entry("layouts", "layouts", "", "Layouts", uneven))
    simulated = {name: run for name, run in runs.items() if run.is_simulated}
    measured = [name for name, run in simulated.items() if run.point.pores.file]
    placed = [name for name, run in simulated.items() if run.point.pores.has_a_share_map]
    for name in (*measured, *spread([name for name in placed if name not in measured])):
        entries.append(Entry(f"pores_{name}", "pores", name, "Layouts", (name,)))
    for name in spread(with_maps(runs)):
        entries.append(Entry(f"map_{name}", "map", name, "Times", (name,)))
    if paper:
        _check_covers_the_paper(simulated)
        entries = [entry for entry in entries if not _is_in_the_paper(entry, runs)]
        entries += [Entry(name, name, "", "The paper", tuple(runs)) for name in PAPER]
        has_hybrid = any(run.method == "hybrid" for run in runs.values())
        beyond = ("model_error", "hybrid_error")[: 1 + has_hybrid]
        entries += [Entry(name, name, "", "Beyond the paper", tuple(runs)) for name in beyond]
    return entries


def _for_geometry(geometry: str, cases: Cases, runs: dict[str, Run]) -> list[Entry]:
    """The figures of rates and times for the rows of one geometry."""
    points = tuple(dict.fromkeys(name for _, name in cases))
    in_seconds = any(organelle.seconds for organelle, _ in cases)
    shown = [case for case in cases if case[0].seconds or not in_seconds]
    swept = [k for k in varied([given_of(o, runs[n]) for o, n in shown]) if k not in _NOT_SWEPT]
    is_the_papers = geometry in keys.ROUND

    def entry(name: str, kind: str, key: str = "", category: str = "Rates") -> Entry:
        is_timed = in_seconds and kind != "kappa_hat"
        return Entry(f"{name}_{geometry}", kind, geometry, category, points, key, is_timed)

    entries = [entry("remaining", "remaining", category="Times")] if in_seconds else []
    if in_seconds or not is_the_papers:
        amount = shown[0][0].amount or ""
        main = amount if amount in swept else next(iter(swept), amount or "geometry")
        entries.append(entry("kappa", "rate", main))
        if with_flux := [organelle for organelle, _ in shown if _has_a_flux(organelle)]:
            levels = {organelle.given["concentration"] for organelle in with_flux}
            is_the_only_axis = len(levels) > 1 and not swept
            entries.append(entry("flux", "flux", "concentration" if is_the_only_axis else main))
        swept = [key for key in swept if key != main]
    else:
        entries.append(entry("kappa", "kappa"))
        swept = [key for key in swept if key not in _PAPERS_AXES]
    entries += [entry(f"rate_{key}", "rate", key) for key in swept]
    if in_seconds and len({o.given.get("voltage") for o, _ in shown} - {None}) > 1:
        entries.append(entry("current_voltage", "current", "voltage"))
    if is_the_papers and (sized := _with_a_known_pore(cases)):
        entries.append(entry("kappa_hat", "kappa_hat")._replace(points=sized))
    return [*entries, entry("distributions", "distributions", category="Times")]


def _with_a_known_pore(cases: Cases) -> tuple[str, ...]:
    """The points that have an r̂ and a ρ to show. A pore given by its permeability has neither."""
    stand_ins = {name for organelle, name in cases if organelle.pore.is_a_stand_in}
    return tuple(dict.fromkeys(name for _, name in cases if name not in stand_ins))


def _has_a_flux(organelle: Organelle) -> bool:
    """Whether its steady flux is known. A walk from a start of its own cannot tell it."""
    is_sized = bool(organelle.seconds and organelle.volume_um3)
    return (
        is_sized and "concentration" in organelle.given and not organelle.wall.regions.has_a_start
    )


def _is_in_the_paper(entry: Entry, runs: dict[str, Run]) -> bool:
    """Whether one of the paper's figures is this very one.

    They show plain lattices by one method: κ̂ for thin pores, and κ for one r̂ on a cylinder.
    """
    drawn = [runs[name] for name in entry.points]
    points = [run.point for run in drawn]
    if len({(run.method, run.dt) for run in drawn}) > 1 or not all(map(_is_plain, points)):
        return False
    if entry.kind == "kappa_hat":
        return not any(point.ell_hat for point in points)
    has_one_radius = len({point.r_hat for point in points}) == 1
    return (entry.kind, entry.subject) == ("kappa", "cylinder") and has_one_radius


def _is_plain(point: Point) -> bool:
    """Whether it is a lattice with nothing that the paper lacks."""
    beyond = point.channel.parameters() or point.binding.fraction or point.wall.regions.has_a_start
    return point.layout == "lattice" and not beyond


def _check_covers_the_paper(runs: dict[str, Run]) -> None:
    """Refuse the paper's figures unless the grid has what they show."""
    points = [run.point for run in runs.values() if run.point.layout == "lattice"]
    for geometry in keys.ROUND:
        if not any(
            p.geometry == geometry and p.channel.resistance == 0 and not p.binding.fraction
            for p in points
        ):
            raise UserError(
                f"the grid needs a simulated {geometry} lattice with ell_hat 0", key="paper_figures"
            )


def spread(items: Sequence[Item], most: int = MOST_PANELS) -> list[Item]:
    """All the items, or an even selection if there are too many to show."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]


def with_distributions(runs: dict[str, Run]) -> list[str]:
    """The points whose escape times are plotted."""
    by_shape: dict[str, list[str]] = {}
    for name, run in runs.items():
        by_shape.setdefault(run.point.geometry, []).append(name)
    return [name for names in by_shape.values() for name in spread(names)]


def with_maps(runs: dict[str, Run]) -> list[str]:
    """The points whose theory can map the mean time from each place."""
    return [name for name, run in runs.items() if theories.best_for(run.point.wall).has_a_map]
