"""Many questions in one command, against one question and against the yardstick."""

from pathlib import Path

from benchmarks.report import at_most, row, table
from benchmarks.scale import seconds_and_megabytes
from benchmarks.timing import yardstick

RUN = "from poreleak.cli.main import main; main(standalone_mode=False)"
TUBULE = "--geometry tubule --radius 50nm --density 100/um^2 --diffusivity 100um^2/s"
MESH = Path(__file__).parents[1] / "config/synthetic_mitochondrion.ply"
ON_THE_MESH = "--mesh-scale 1nm --pore-count 100 --pore-radius 2nm"


def estimate(options, *more):
    """The seconds and the megabytes of the whole command."""
    return seconds_and_megabytes("-c", RUN, "estimate", *options.split(), *more)


def radii(count):
    return estimate(TUBULE, "--pore-radius", f"{{from: 0.5nm, to: 5nm, points: {count}}}")


def on_the_mesh(length="6nm", diffusivity="20um^2/s"):
    varied = "--channel-length", length, "--diffusivity", diffusivity
    return estimate(ON_THE_MESH, "--mesh", MESH, *varied)[0]


def main():
    table("Many questions", "case", "seconds", "ratio", "MB", "must")
    seconds, megabytes = radii(1000)
    in_b = seconds / yardstick()
    row(
        "1,000 pore radii on a tubule",
        seconds,
        f"{in_b:.1f} B",
        megabytes,
        at_most("radii", in_b, 45),
    )

    on_the_mesh()  # so that the kernels are cached
    one = on_the_mesh()
    row("one question on a mesh", one, "", "", "")
    lists = {
        "ten channel lengths": {"length": "{from: 2nm, to: 20nm, points: 10}"},
        "ten diffusivities": {"diffusivity": "{from: 10um^2/s, to: 100um^2/s, points: 10}"},
    }
    for name, listed in lists.items():
        ten = on_the_mesh(**listed)
        row(name, ten, f"{ten / one:.2f} × one", "", at_most(name, ten / one, 3))

    longer, megabytes = radii(10_000)
    times = longer / seconds
    verdicts = at_most("ten times the radii", times, 12), at_most("their memory", megabytes, 500)
    row("10,000 pore radii", longer, f"{times:.1f} × 1,000", megabytes, ", ".join(verdicts))
