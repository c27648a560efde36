"""The table of exact values. `make exact-table` runs this file, which makes it again."""

import csv
from pathlib import Path
from typing import NamedTuple

from poreleak import Point
from poreleak.theory import exact
from poreleak.values import significant

TABLE = Path(__file__).parent / "data" / "exact.csv"
THIN = [
    (0.001, 0.01), (0.01, 0.01), (0.05, 0.05), (0.3, 0.1),
    (0.5, 0.2), (0.02, 0.1), (0.001, 0.003), (0.1, 0.03),
]  # fmt: skip
CHANNELS = [
    (0.01, 0.01, 0.01), (0.01, 0.01, 0.08), (0.05, 0.05, 0.05), (0.3, 0.1, 0.3), (0.02, 0.1, 1),
]  # fmt: skip


class Exact(NamedTuple):
    point: Point
    mean_time: float
    laplace: dict[float, float]  # s -> E[exp(−sT)]


def load():
    with TABLE.open() as file:
        return [
            Exact(
                Point(row["geometry"], row["rho"], row["r_hat"], row["ell_hat"]),
                float(row["mean_time"]),
                {float(row[f"s{i}"]): float(row[f"laplace{i}"]) for i in (1, 2, 3)},
            )
            for row in csv.DictReader(file)
        ]


def remake():
    lines = ["geometry,rho,r_hat,ell_hat,mean_time,s1,laplace1,s2,laplace2,s3,laplace3"]
    for geometry in ("sheet", "cylinder", "sphere"):
        for values in THIN + CHANNELS:
            point = Point(geometry, *values)
            time = exact.mean_time(point)
            cells = [point.rho, point.r_hat, point.ell_hat, time]
            for factor in (1, 10, 100):
                s = significant(factor / time, 2)
                cells += [s, exact.transform(point, s)]
            lines.append(",".join([geometry, *(f"{cell:.7g}" for cell in cells)]))
    TABLE.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    remake()
