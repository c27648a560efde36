"""Prints results as Markdown tables, and remembers the targets that were missed."""

import sys

_missed = []


def table(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells):
    print("| " + " | ".join(map(_shown, cells)) + " |", flush=True)


def _shown(cell):
    return f"{float(f'{cell:.3g}'):g}" if isinstance(cell, float) else str(cell)


def verdict(name, is_met, target):
    if not is_met:
        _missed.append(name)
    return target if is_met else f"{target} MISSED"


def at_least(name, value, target):
    return verdict(name, value >= target, f"≥ {target}")


def at_most(name, value, target):
    return verdict(name, value <= target, f"≤ {target}")


def label(point):
    values = (point.rho, point.r_hat, point.ell_hat)[: 3 if point.ell_hat else 2]
    layout = "" if point.layout == "lattice" else f", {point.layout}"
    layout += "".join(f", {key} {value}" for key, value in point.channel.parameters().items())
    return f"{point.geometry} ({', '.join(f'{value:g}' for value in values)}){layout}"


def finish():
    if _missed:
        sys.exit(f"\nMissed: {'; '.join(_missed)}")
