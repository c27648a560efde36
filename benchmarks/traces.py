"""Reading a plate, fitting its wells, and solving each for its pores."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.report import at_most, row, table
from benchmarks.scale import seconds_and_megabytes
from benchmarks.timing import yardstick
from tests.readers.traces import exports

RUN = "from poreleak.cli.main import main; main(standalone_mode=False)"
VESICLE = "--geometry guv --pore-radius 1nm --diffusivity 400um^2/s"


def plate(wells, readings):
    """Each has a baseline, and a detergent at the end."""
    random, times = np.random.default_rng(1), 10 * np.arange(readings)
    rates = random.uniform(3, 20, (wells, 1)) / times[-1]
    levels = 900 - 800 * np.exp(-rates * (times - times[readings // 10]).clip(0))
    levels[:, -readings // 10 :] = 1500
    levels = (levels + random.normal(0, 5, levels.shape)).round(2).tolist()
    return times.tolist(), {f"well {n}": level for n, level in enumerate(levels)}


def main():
    table("poreleak traces", "wells", "times", "file", "seconds", "in B", "MB", "must")
    with tempfile.TemporaryDirectory() as folder:
        usual = None
        for wells, readings, layout, form in (
            (384, 500, exports.plain, "comma"),
            (384, 500, exports.tecan, "xlsx"),
            (384, 500, exports.wallac, "tab"),
            (3840, 500, exports.plain, "comma"),
            (384, 5000, exports.plain, "comma"),
        ):
            path = exports.saved(Path(folder, "plate"), layout(*plate(wells, readings)), form)
            seconds, megabytes = seconds_and_megabytes("-c", RUN, "traces", path)
            ratio, usual = seconds / yardstick(), usual or seconds
            verdict = (
                at_most("a plate", ratio, 7)
                if wells * readings == 384 * 500
                else f"{seconds / usual:.1f}× {at_most('ten plates', seconds / usual, 12)}"
            )
            row(wells, readings, f"{layout.__name__}, {form}", seconds, ratio, megabytes, verdict)
        path = exports.saved(Path(folder, "plate"), exports.plain(*plate(96, 500)))
        for radius, pores in (("20um", "13 to 84"), ("30um", "42 to 283")):
            keys = *VESICLE.split(), "--radius", radius
            seconds, megabytes = seconds_and_megabytes("-c", RUN, "traces", path, *keys)
            verdict = at_most("solving a plate", seconds / yardstick(), 10)
            row(96, 500, f"for {pores} pores", seconds, seconds / yardstick(), megabytes, verdict)
