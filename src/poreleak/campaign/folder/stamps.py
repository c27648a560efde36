"""Whether what follows from the tables is up to date.

A table says how it was made. A fit, the summary or a figure cannot, so each leaves a stamp:
a digest of all that it was made from.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from poreleak.campaign.campaign import Campaign
from poreleak.figures import saved
from poreleak.figures.catalogue import Entry
from poreleak.support import files
from poreleak.theory import limits

REVISION = 9  # raise it when fits, columns or figures change: campaigns then make them again


def of_table(campaign: Campaign, name: str) -> list[Any]:
    """What a point's fit is made from: its run, and its table's size and date."""
    described = [REVISION, campaign.points[name].parameters(), campaign.lifetimes.get(name)]
    with suppress(OSError):
        status = Path(campaign.table(name)).stat()
        return [*described, status.st_size, status.st_mtime_ns]
    return described


def of_stage(campaign: Campaign, stage: str) -> str:
    """The digest of all that a stage is made from."""
    if stage == "solve":
        points = {name: run.point.parameters() for name, run in campaign.points.items()}
        mapped = [figure.name for figure in campaign.figures if figure.kind == "map"]
        by_theory = [dict(case.given) for case, name in campaign.cases if name not in campaign.runs]
        return _digest([points, mapped, by_theory, _solver(campaign)])
    if stage == "fit":
        return _digest([of_table(campaign, name) for name in campaign.runs])
    return _digest([_rows(campaign, campaign.points), campaign.skipped])


def of_figure(campaign: Campaign, figure: Entry) -> str:
    """The digest of all that a figure is made from."""
    return _digest([figure, _rows(campaign, figure.points), campaign.main_method])


def _rows(campaign: Campaign, names: Iterable[str]) -> list[Any]:
    """What the summary's rows for these points are made from."""
    tables = {name: of_table(campaign, name) for name in names}
    described = [dict(case.organelle.given) for case in campaign.cases if case.point in tables]
    return [tables, described, _solver(campaign)]


def _solver(campaign: Campaign) -> list[float]:
    settings = (campaign.config[key] for key in ("exact_pore_limit", "grid_tolerance"))
    return [REVISION, limits.REVISION, *settings]


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def folder(campaign: Campaign) -> Path:
    return campaign.results / "cache" / "stamps"


def holds(campaign: Campaign, product: str, stamp: str) -> bool:
    """Whether a product was last made from what this stamp stands for."""
    with suppress(OSError):
        return (folder(campaign) / product).read_bytes() == stamp.encode()
    return False


def is_drawn(campaign: Campaign, figure: Entry) -> bool:
    """Whether a figure's files are there, and up to date."""
    exists = all(Path(campaign.figure(figure.name, kind)).exists() for kind in ("png", "pdf"))
    return exists and holds(campaign, f"{figure.name}.figure", of_figure(campaign, figure))


def remove_former_figures(campaign: Campaign) -> None:
    """Remove the figures of points that have left the grid. The user's own files stay."""
    names = {figure.name for figure in campaign.figures}
    for stamp in folder(campaign).glob("*.figure"):
        if stamp.stem not in names:
            for kind in saved.KINDS:
                path = Path(campaign.figure(stamp.stem, kind))
                with suppress(OSError):
                    if saved.is_ours(path):
                        path.unlink()
            stamp.unlink(missing_ok=True)


@contextmanager
def making(campaign: Campaign, product: str, stamp: str) -> Iterator[None]:
    """Stamp a product once it is made.

    The old stamp goes first, so that a kill cannot leave it on a new product.
    """
    path = folder(campaign) / product
    with files.explaining(path):
        path.unlink(missing_ok=True)
    yield
    with files.replacing(path, durable=False) as partial:
        partial.write_text(stamp)
