"""Chooses what the figure of replicates shows: each result against the last column of `by`."""

from collections.abc import Sequence

from poreleak.figures.doses import Dose, Response
from poreleak.many import naming, replicates
from poreleak.many.replicates import Replicates
from poreleak.parameters import values

_RESULTS = {"rate_per_s": naming.Quantity("rate", "/s")}


def of_groups(groups: Sequence[Replicates], results: Sequence[str]) -> list[Response]:
    """A panel for each result that a group has, with a line for each value of the other labels."""
    if not groups:
        return []
    *others, last = groups[0].labels
    places, unit = _places([group.labels[last] for group in groups])
    across = f"{last} ({unit})" if unit else last
    panels = []
    for result in results:
        rows = [group.row([result]) for group in groups]
        quantity = _RESULTS.get(result) or naming.of_result(result)
        quantity = quantity.suited_to(row[result] for row in rows)
        lines: dict[str, list[Dose]] = {}
        for group, place, row in zip(groups, places, rows, strict=True):
            line = lines.setdefault(" ".join(values.shown(group.labels[n]) for n in others), [])
            if row[result] is not None:
                found = (member.get(result) for member in group.members.values())
                each = [value / quantity.size for value in found if value is not None]
                ends = [row[result + end] for end in replicates.ENDS]
                low, high = (None if end is None else end / quantity.size for end in ends)
                line.append(Dose(place, each, row[result] / quantity.size, low, high))
        if any(lines.values()):
            panels.append(Response(across, quantity.heading, lines, " ".join(others)))
    return panels


def _places(labels: Sequence[object]) -> tuple[Sequence[float | str], str]:
    """The labels as numbers with their unit, if all are numbers in one unit; else as words."""
    numbers = [number for label in labels if (number := replicates.number_in(label))]
    units = {unit for value, unit in numbers if value}
    if len(numbers) == len(labels) and len(units) < 2:
        return [value for value, _ in numbers], "".join(units)
    return [values.shown(label) or "none" for label in labels], ""
