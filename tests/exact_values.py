"""The table of exact values. `make exact-table` runs this file, which makes it again."""

import csv
from pathlib import Path
from typing import NamedTuple

from poreleak import Point
from poreleak.parameters.values import significant
from poreleak.theory import exact

TABLE = Path(__file__).parent / "data" / "exact.csv"
THIN = [
    (0.001, 0.01), (0.01, 0.01), (0.05, 0.05), (0.3, 0.1),
    (0.5, 0.2), (0.02, 0.1), (0.001, 0.003), (0.1, 0.03),
]  # fmt: skip
CHANNELS = [
    (0.01, 0.01, 0.01), (0.01, 0.01, 0.08), (0.05, 0.05, 0.05), (0.3, 0.1, 0.3), (0.02, 0.1, 1),
]  # fmt: skip
# geometry, rho, r_hat and ell_hat; then drive, partition, hindrance and outside
REAL = [
    ("sheet", 0.05, 0.05, 0, 0, 1, 1, "bath"), ("cylinder", 0.01, 0.01, 0, 0, 1, 1, "bath"),
    ("sphere", 0.02, 0.1, 0, 0, 1, 1, "bath"), ("sheet", 0.05, 0.05, 0.05, 0, 1, 1, "bath"),
    ("sheet", 0.05, 0.05, 0.3, 3, 1, 1, "sink"), ("sheet", 0.3, 0.1, 0.3, -2, 1, 1, "sink"),
    ("sheet", 0.3, 0.1, 1, 20, 1, 1, "sink"), ("sheet", 0.3, 0.1, 0.3, 0, 30, 1, "sink"),
    ("sheet", 0.3, 0.1, 0.3, 0, 1, 0.1, "sink"), ("sheet", 0.3, 0.1, 0.5, -1.5, 50, 0.05, "bath"),
    ("cylinder", 0.01, 0.01, 0.08, 4, 1, 0.3, "bath"),
    ("cylinder", 0.1, 0.05, 0.2, 1, 0.4, 0.5, "sink"),
    ("sphere", 0.05, 0.05, 0.1, 0, 10, 0.2, "bath"), ("sphere", 0.3, 0.1, 0.05, -3, 1, 1, "bath"),
]  # fmt: skip
KEYS = ("geometry", "rho", "r_hat", "ell_hat", "drive", "partition", "hindrance", "outside")


class Exact(NamedTuple):
    point: Point
    mean_time: float
    laplace: dict[float, float]  # s -> E[exp(−sT)]


def load():
    with TABLE.open() as file:
        return [
            Exact(
                Point(**{key: row[key] for key in KEYS}),
                float(row["mean_time"]),
                {float(row[f"s{i}"]): float(row[f"laplace{i}"]) for i in (1, 2, 3)},
            )
            for row in csv.DictReader(file)
        ]


def remake():
    lines = [",".join(KEYS) + ",mean_time,s1,laplace1,s2,laplace2,s3,laplace3"]
    plain = [(g, *values) for g in ("sheet", "cylinder", "sphere") for values in THIN + CHANNELS]
    for values in plain + REAL:
        point = Point(**dict(zip(KEYS, values, strict=False)))
        time = exact.mean_time(point)
        cells = [*(getattr(point, key) for key in KEYS), time]
        for factor in (1, 10, 100):
            s = significant(factor / time, 2)
            cells += [s, exact.transform(point, s)]
        lines.append(",".join(cell if isinstance(cell, str) else f"{cell:.7g}" for cell in cells))
    TABLE.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    remake()
