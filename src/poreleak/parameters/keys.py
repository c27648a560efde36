"""Every key, declared once.

The config's checks and schema, the command-line options, the Python keywords, the lab columns of
the summary and the tables in config/README.md all come from these lines.
"""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from poreleak.errors import UserError
from poreleak.parameters import kinds, units, values
from poreleak.parameters.given import Given
from poreleak.parameters.kinds import Choice, Count, File, Number, Parts, Quantity, Whole

ROUND = ("sheet", "cylinder", "sphere")
BUILT = ("ellipsoid", "capsule", "disc")
MESHED = (*BUILT, "mesh")
GEOMETRIES = (*ROUND, *MESHED, "network")
FROM_A_FILE = ("mesh", "network")  # geometries that the key of the same name implies
ALIASES = {"plane": "sheet", "tubule": "cylinder", "tube": "cylinder"}
ALIASES |= {
    "vesicle": "sphere",
    "nucleus": "sphere",
    "guv": "sphere",
    "liposome": "sphere",
    "disk": "disc",
}
MISTAKEN = {"diameter": "radius", "pore_diameter": "pore_radius"}
MISTAKEN |= {"molecule_diameter": "molecule_radius"}
_WORDS = {"rho": "open fraction ρ", "r_hat": "pore radius over R", "pore_count": "pores"}
_WORDS |= {"ell_hat": "channel length over R", "pores": "file of pores", "at": "time"}
_WORDS |= {"released": "share released"}


@dataclass(frozen=True)
class Key:
    """One thing that a user can say, and where it applies."""

    name: str
    kind: kinds.Kind
    example: str
    help: str
    default: Any = None  # as a user would type it
    column: str = ""  # that reports it in the summary, if that is not its own name
    shapes: tuple[str, ...] = GEOMETRIES  # that it applies to
    search: tuple[float, float] | None = None  # where `solve_for` looks for it
    sought_as: str = ""  # the column that gives it when it is sought, if no other does
    same_as: str = ""  # another key that it says in other words
    only_in_questions: str = ""  # why a simulation does not take it, if it describes an experiment

    def read(self, value: Any) -> Any:
        """The value in its standard form, or a UserError that names the key."""
        return self.kind.read(self.name, value, self.example)

    def shown(self, value: Any) -> str:
        """The value as a person would read it."""
        return self.kind.shown(value)

    @property
    def words(self) -> str:
        return _WORDS.get(self.name, self.name.replace("_", " "))

    @property
    def option(self) -> str:
        return "--" + self.name.replace("_", "-")


_LENGTH, _LENGTH_OR_0 = Quantity(units.LENGTH), Quantity(units.LENGTH, "0")
_ANY_NM = 1e-3, 1e7
_ONE_ORGANELLE = "a walk follows molecules in one organelle, whose pores never change"

# fmt: off
GROUPS: dict[str, list[Key]] = {
    "The organelle": [
        Key("geometry", Choice(GEOMETRIES, ALIASES), "sphere",
            "sheet, cylinder (or tubule, tube), sphere (or vesicle, liposome, guv, nucleus), "
            "ellipsoid, capsule, disc, mesh or network"),
        Key("radius", _LENGTH, "50nm",
            "its radius, or its tubules'; for a sheet, half its thickness",
            column="radius_nm", shapes=(*ROUND, "capsule", "disc", "network"), search=_ANY_NM,
            sought_as="shape_radius_nm"),
        Key("length", _LENGTH, "250nm", "of a cylinder, or of a capsule from tip to tip",
            shapes=("cylinder", "capsule"), search=_ANY_NM, sought_as="shape_length_nm"),
        Key("area", Quantity(units.AREA), "1um^2", "of one face of a sheet", shapes=("sheet",)),
        Key("thickness", _LENGTH, "30nm", "of a disc", shapes=("disc",), search=_ANY_NM,
            sought_as="shape_thickness_nm"),
        Key("semi_axes", Parts(_LENGTH, (3,)), "5um,4um,2um",
            "of an ellipsoid; without it, one is fitted to the file of pores",
            shapes=("ellipsoid",)),
    ],
    "A mesh": [
        Key("mesh", File(), "mito.ply", "a closed surface, or a stack of labels", shapes=("mesh",)),
        Key("mesh_scale", Parts(_LENGTH, (1, 3)), "1um",
            "the file's unit, or a voxel's three sides", shapes=("mesh",)),
        Key("label", kinds.Label(-(2**63), 2**64), "2",
            "a stack's label, a tag on a mesh's cells, or an object's name; 1+2 joins two",
            shapes=("mesh",)),
        Key("piece", Whole(1, 2**53), "1", "one connected piece, 1 being the largest",
            shapes=FROM_A_FILE),
        Key("space", Choice(("labelled", "enclosed")), "enclosed",
            "labelled, or enclosed: what the labelled membrane surrounds", "labelled",
            shapes=("mesh",)),
        Key("holes", Choice(("seal", "open")), "seal",
            "seal: cap each hole, and let it reflect; open: make each hole or cut an exit",
            shapes=("mesh",)),
        Key("cavity", File(), "inner.ply", "a second surface, taken out of the first",
            shapes=("mesh",)),
        Key("pores_on", Choice(("mesh", "cavity", "both")), "both",
            "which surface has the pores: mesh, cavity or both", "mesh", shapes=("mesh",)),
        Key("mesh_tolerance", Number(0.02, 1), "0.1",
            "a hop near a fold, over the local thickness; less is slower and more exact", "0.25",
            shapes=MESHED),
    ],
    "A network": [
        Key("network", File(), "cell.net",
            "tubules as a graph: .net, .swc, .gnet, or a table of branches from Fiji or skan",
            shapes=("network",)),
        Key("network_scale", _LENGTH, "1um", "the file's unit", shapes=("network",)),
    ],
    "From where, to where": [
        Key("start", kinds.Region(), "z > 0.4um",
            "where molecules start: a region, a point or centre; everywhere if not given"),
        Key("exit", kinds.Region(), "neck", "a region that absorbs; with it, pores are optional"),
        Key("pores_in", kinds.Region(), "within 1um of 0,0,0",
            "the part of the wall that has the pores"),
    ],
    "How many pores": [
        Key("rho", Number(1e-18, 1), "1%", "ρ, the fraction of the wall that pores cover"),
        Key("pore_count", Count(1e-9, 1e15), "40", "pores on the whole membrane",
            column="total_pores", same_as="rho"),
        Key("density", Quantity(units.PER_AREA), "100/um^2", "pores per area of membrane",
            column="density_per_um2", same_as="rho"),
        Key("pores", File(), "nucleus.csv", "a file of measured positions", same_as="rho"),
        Key("open_probability", Number(1e-6, 1), "0.3", "the fraction of them that is open", "1",
            search=(1e-6, 1)),
        Key("layout", Choice(("lattice", "random", "clustered")), "random",
            "lattice, random or clustered", "lattice"),
        Key("layout_seed", Whole(0, 2**32 - 1), "2",
            "which random arrangement, or which of a file's pores are open", "1"),
        Key("cluster_size", Whole(1, 10_000), "7", "pores in a cluster"),
        Key("cluster_gap", kinds.LengthOrNumber(), "2nm",
            "between rims in a cluster, with a unit or in R; a pore's radius if not given"),
    ],
    "A pore": [
        Key("pore_radius", _LENGTH, "0.5nm", "the radius of a pore", column="pore_radius_nm",
            search=_ANY_NM),
        Key("r_hat", Number(1e-6, 10), "0.01", "r̂, the same over R; 0.5 at most on a round wall",
            search=(1e-6, 10), same_as="pore_radius"),
        Key("pore_permeability", Quantity(units.VOLUME_PER_TIME), "2e-16cm^3/s",
            "one open pore's flux over the concentration; it stands for all other keys of a pore",
            column="pore_permeability_um3_per_s", search=(1e-12, 1e9), same_as="pore_radius"),
        Key("conductance", Quantity(units.CONDUCTANCE), "1nS",
            "of one open pore; with conductivity and channel_length, it gives the radius",
            column="conductance_ns", search=(1e-7, 1e7), same_as="pore_radius"),
        Key("conductivity", Quantity(units.CONDUCTIVITY), "11.2S/m",
            "of the solution in which the conductance was measured",
            column="conductivity_s_per_m", search=(1e-5, 1e4)),
        Key("channel_length", _LENGTH_OR_0, "4nm", "of the channel behind each pore", "0",
            column="channel_length_nm", search=(1e-4, 1e7)),
        Key("ell_hat", Number(0, 10), "0.08", "ℓ̂, the same over R", "0", search=(1e-9, 10),
            same_as="channel_length"),
        Key("drive", Number(-30, 100), "3",
            "the energy, in kT, lost along the channel on the way out", "0", search=(-30, 100)),
        Key("partition", Number(1e-3, 1e4), "10",
            "concentration just inside the channel over that just beyond it", "1",
            search=(1e-3, 1e4)),
        Key("hindrance", Number(1e-4, 10), "0.2",
            "diffusivity in the channel over that in the organelle", "1", search=(1e-4, 10)),
        Key("outside", Choice(("sink", "bath")), "bath",
            "sink: a molecule is gone once it is through; bath: it must still diffuse away, "
            "which is the default with conductance",
            "sink"),
    ],
    "A file of pores": [
        Key("scale", Parts(_LENGTH, (1, 2, 3)), "40nm,40nm,125nm",
            "the file's unit, or a voxel's sides along x, y and z"),
        Key("box", Parts(kinds.LengthOrNumber(), (2,)), "2um,3um",
            "the file's periodic box, on a sheet or cylinder", shapes=("sheet", "cylinder")),
        Key("columns", kinds.Names(), "2,3,4",
            "those of x, y and z, by name or by number from 1; for traces, of time and signal"),
        Key("where", kinds.Condition(), "cell=2", "keep only these rows"),
        Key("merge", kinds.LengthOrNumber(), "30nm",
            "join each chain of points this close to one another into its mean"),
    ],
    "The molecule and the conditions": [
        Key("diffusivity", Quantity(units.DIFFUSIVITY), "100um^2/s", "D, inside the organelle",
            column="diffusivity_um2_per_s", search=(1e-12, 1e9)),
        Key("concentration", Quantity(units.CONCENTRATION), "0.5mM", "inside; it gives the flux",
            column="concentration_mm", search=(1e-12, 1e5)),
        Key("molecule_radius", _LENGTH_OR_0, "0.4nm", "it narrows the pore, and is hindered in it",
            column="molecule_radius_nm", search=(1e-4, 1e5)),
        Key("charge", Number(-100, 100), "2", "of the molecule, in elementary charges"),
        Key("voltage", Quantity(units.VOLTAGE, "±"), "-60mV", "inside minus outside",
            column="voltage_mv", search=(-3000, 3000), same_as="drive"),
        Key("temperature", Quantity(units.TEMPERATURE), "37C", "in °C or K", "25C",
            column="temperature_k"),
        Key("viscosity", Quantity(units.VISCOSITY), "0.89mPa*s",
            "with molecule_radius, it gives the diffusivity", search=(1e-3, 1e7),
            sought_as="viscosity_mpa_s", same_as="diffusivity"),
    ],
    "On the way": [
        Key("bound_fraction", Number(0, 1 - 1e-9), "0.8",
            "the share of the molecules that is bound to fixed sites at any moment", "0",
            column="bound_fraction", search=(0, 0.9999)),
        Key("unbinding_rate", Quantity(units.RATE), "0.5/s",
            "of a bound molecule; without it, binding is fast", column="unbinding_rate_per_s",
            search=(1e-9, 1e12)),
        Key("lifetime", Quantity(units.TIME), "5s",
            "the mean time until a molecule is destroyed; it gives escaped_fraction",
            column="lifetime_s"),
    ],
    "A simulation": [
        Key("particles", Whole(1, 10**10), "1e6",
            "for each point; the error in κ is about 1/√particles", "100000"),
        Key("seed", Whole(0, 2**64 - 1), "2",
            "with the point and a particle's index, it fixes that particle's time", "1"),
        Key("method", Choice(("stars", "hybrid", "theory")), "hybrid",
            "stars has no time step; hybrid is the paper's scheme; in a config, theory answers "
            "without simulating", "stars"),
        Key("dt", Number(1e-14, 1e-2), "1e-6", "the time step of hybrid, in R²/D", "1e-8"),
        Key("max_time", kinds.TimeOrNone(1e-12, 1e15), "1ms",
            "stop watching a particle at this time; a bare number is in R²/D", "none"),
    ],
    "The solver": [
        Key("exact_pore_limit", Whole(0, 2000), "2000", "solve spheres with up to this many pores",
            "500", shapes=("sphere",)),
        Key("grid_tolerance", Number(1e-4, 0.03), "0.3%",
            "on other shapes, refine the grid until its error is under this", "1%", shapes=MESHED),
    ],
    "A campaign": [
        Key("results", File(), "out", "the folder written to; its name may not hold braces",
            "results"),
        Key("paper_figures", kinds.Flag(), "true", "also draw the figures of the paper", "false"),
        Key("split_by", kinds.Text(), "cell",
            "in a block: make a point of each value in this column of the file of pores"),
    ],
    "The lipid": [
        Key("membrane_permeability", Quantity(units.SPEED, "0"), "2e-9cm/s",
            "of the lipid itself, beside any pores; the measurement permeability is that of both",
            column="membrane_permeability_um_per_s", search=(1e-14, 1e8),
            only_in_questions="a walk leaves only by pores and exits"),
    ],
    "Many vesicles": [
        Key("occupancy", Choice(("equal", "poisson")), "poisson",
            "equal: each has the same pores; poisson: they are shared by chance, and the count is "
            "their mean", "equal", only_in_questions=_ONE_ORGANELLE),
        Key("radius_spread", Number(0, 2), "0.3",
            "the standard deviation of log-normal radii, over their mean, which is radius", "0",
            column="radius_spread", shapes=("sphere",), search=(1e-3, 2),
            only_in_questions=_ONE_ORGANELLE),
        Key("open_time", Quantity(units.TIME), "10ms",
            "the mean time that a pore stays open; without it, gating is fast and a pore that "
            "forms lasts", column="open_time_s", search=(1e-12, 1e12),
            only_in_questions=_ONE_ORGANELLE),
        Key("formation_rate", Quantity(units.RATE), "0.002/s",
            "at which pores form in each vesicle, which has none at first",
            column="formation_rate_per_s", search=(1e-12, 1e12), only_in_questions=_ONE_ORGANELLE),
    ],
    "A measurement": [
        Key("half_life", Quantity(units.TIME), "6s", "the time by which half have left",
            column="half_life_s"),
        Key("decay", File(), "trace.csv", "a file of time and signal"),
        Key("flux", Quantity(units.RATE), "1e6/s",
            "molecules that leave while the mean concentration inside is held",
            column="flux_per_s"),
        Key("current", Quantity(units.CURRENT, "±"), "2pA",
            "the flux's current, positive outward for a cation", column="current_pa"),
        Key("rate", Quantity(units.RATE), "1000/s", "κ, one over the mean time to escape",
            column="kappa_per_s"),
        Key("permeability", Quantity(units.SPEED), "2e-4cm/s",
            "κ times volume over area, pores included; the lipid's own is membrane_permeability",
            column="permeability_um_per_s"),
        Key("released", Number(1e-6, 0.9999), "62%",
            "the share that has left by the time at or, without that, that ever leaves",
            column="released_fraction"),
        Key("kappa_hat", Number(1e-30, 1e30), "0.01", "κ over that of a fully open wall"),
    ],
    "A file of traces": [
        Key("sheet", kinds.Text(), "2", "one sheet or table, by name or by number from 1"),
        Key("time_unit", kinds.Text(), "min", "of its times, if its header does not say"),
        Key("time_step", Quantity(units.TIME), "2s", "between its frames, if it has no times"),
        Key("background", kinds.Names(), "ROI3", "a trace to subtract; several are averaged"),
        Key("reference", kinds.Names(), "ROI2", "a trace to divide by, in a movie that fades"),
        Key("window", Parts(Quantity(units.TIME, "±"), (2,)), "30s,400s",
            "the first and last times to fit; they are found if not given"),
        Key("plateau", kinds.NumberOrWord(-1e40, 1e40, "full"), "1000",
            "the signal's final value, after any background and reference, if it is known; "
            "full takes each trace's own full level"),
        Key("full", kinds.NumberOrNames(), "Triton",
            "the signal once all has left, or a control trace that shows it; else it is that "
            "after a detergent, or before a bleach"),
    ],
    "The question": [
        Key("solve_for", kinds.Text(), "pore_radius", "the unknown that the measurement decides",
            "pore_count"),
        Key("outside_volume", Quantity(units.VOLUME), "2000um^3",
            "the well-mixed volume around each organelle, from which molecules come back",
            column="outside_volume_um3", search=(1e-9, 1e15),
            only_in_questions="a walk ends at its first escape"),
        Key("bleach", kinds.Region(), "within 1um of 0,0,0",
            "a bleached region: molecules start in it, and are counted while they are in it",
            only_in_questions="a walk does not follow who is in a region"),
        Key("at", Quantity(units.TIME), "10min",
            "the time after the start at which to give released_fraction, or of released",
            column="at_s", search=(1e-12, 1e12),
            only_in_questions="a simulation gives every escape time"),
        Key("plot", File(), "fit.png",
            "draw here: the curve, each decay with its fit, a shape's map, or a table's answers"),
    ],
    "Many questions": [
        Key("cases", File(), "vesicles.csv",
            "a table with a row for each question, whose columns are keys or labels"),
        Key("together", kinds.Flag(), "true", "find one value of the unknown for all the rows"),
        Key("by", kinds.Names(), "dose",
            "columns of cases; rows that agree in them are replicates, and are averaged"),
    ],
    "Files of answers": [
        Key("out", File(), "answers.csv", "save the table here, as .csv or .xlsx"),
        Key("curve", File(), "curve.csv",
            "save the share that has left against time here, as .csv or .xlsx"),
    ],
}
# fmt: on

KEYS = {key.name: key for group in GROUPS.values() for key in group}


def names_in(*groups: str) -> tuple[str, ...]:
    return tuple(key.name for group in groups for key in GROUPS[group])


ORGANELLE = names_in(*list(GROUPS)[: list(GROUPS).index("A simulation")])
# With those of an experiment on it, which only `estimate` and `traces` take.
DESCRIBING = (*ORGANELLE, *(name for name, key in KEYS.items() if key.only_in_questions))
SETTINGS = names_in("A simulation")
MEASUREMENTS = names_in("A measurement")
OF_TRACES = names_in("A file of traces")
POPULATION = names_in("Many vesicles")
_OF_A_QUESTION = names_in("The lipid", "Many vesicles", "The question", "The solver")
TRACES = (*ORGANELLE, *OF_TRACES, *_OF_A_QUESTION)
ESTIMATE = (*TRACES, *MEASUREMENTS, *names_in("Many questions", "Files of answers"))
OF_A_PLATE = (*TRACES, *names_in("Many questions"), "out")  # all that `traces` takes
# These say what is done with the questions, so no one question has them.
OF_A_TABLE = (*names_in("Many questions", "Files of answers"), "plot")
REGIONS = (*names_in("From where, to where"), "bleach")
COUNTS = ("pore_count", "rho", "density")  # three words for one unknown
SOLVABLE = (*COUNTS, *(name for name, key in KEYS.items() if key.search))
AMOUNTS = ("rho", "pore_count", "density", "pores")


def twins_of(name: str) -> set[str]:
    """The key, with those that say the same in other words."""
    meaning = KEYS[name].same_as or name
    return {meaning, *(key.name for key in KEYS.values() if key.same_as == meaning)}


def read(key: str, value: Any) -> Any:
    return KEYS[key].read(value)


def default(key: str) -> Any:
    return read(key, KEYS[key].default)


def read_all(given: Mapping[str, Any], known: Iterable[str]) -> Given:
    """The keys that are given, each in its standard form."""
    check_known(given, known)
    return Given({key: read(key, value) for key, value in given.items() if value is not None})


def check_known(given: Iterable[Any], known: Iterable[str], prefix: str = "") -> None:
    known = list(known)
    for key in given:
        if key in MISTAKEN:
            raise UserError(
                f"give half of it as {MISTAKEN[key]} ({KEYS[MISTAKEN[key]].option})",
                key=f"{prefix}{key}",
            )
        if key not in known and key in KEYS and (reason := KEYS[key].only_in_questions):
            raise UserError(f"is a key of estimate and traces; {reason}", key=f"{prefix}{key}")
        if key not in known and key in names_in("Many questions"):
            raise UserError("is a key of estimate and traces", key=f"{prefix}{key}")
        if key not in known:
            raise UserError(f"unknown key. {values.suggest(str(key), known)}", key=f"{prefix}{key}")


def signature_with(names: Iterable[str]) -> inspect.Signature:
    """A signature for a function that takes keys, so that help() and editors show them."""
    first = inspect.Parameter("geometry", inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
    others = (name for name in names if name != "geometry")
    by_name = inspect.Parameter.KEYWORD_ONLY
    return inspect.Signature(
        [first, *(inspect.Parameter(n, by_name, default=None) for n in others)]
    )
