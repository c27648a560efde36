"""How each family of walls is drawn. Only those that are drawn pay for their imports."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from poreleak.figures import round_walls, spots
from poreleak.figures.share_colours import ShareColours
from poreleak.geometry.walls import Wall
from poreleak.lab.description import Description
from poreleak.lab.organelle import Organelle
from poreleak.parameters.given import Json
from poreleak.problem.point import Point
from poreleak.theory import theories
from poreleak.theory.posed import Posed

MAP_HEIGHT, CURVE_INCHES = 4.6, 3.6


class Pictures:
    """The pictures of one family. A `figure` may be a part of one."""

    map_inches = 7.0  # the width that its map of mean times needs
    has_curve_beside_map = False  # in a campaign's figure

    def beside_a_walk(self, organelle: Organelle) -> tuple[Figure, Any]:
        """A figure that shows the shape, and an axis that is left empty for the curve."""
        raise NotImplementedError

    def draw_shares(
        self, figure: Figure, point: Point, shares: ShareColours, radius_nm: float | None
    ) -> Any:
        """Draw each pore in the colour of its share, and give the axes."""
        raise NotImplementedError

    def draw_spot(self, figure: Any, organelle: Description, point: Point) -> None:
        """Draw the shape with its bleached region."""
        raise NotImplementedError

    def view_for_the_page(self, point: Point, escapes: np.ndarray) -> Json:
        """What the page needs to let a reader turn the shape, if that is of use."""
        return None

    def load_map(self, path: Path) -> Any:
        """A map of mean times, as a theory's result saved it."""
        raise NotImplementedError

    def draw_map(
        self, figure: Any, times: Any, point: Point, radius_nm: float | None, seconds: float | None
    ) -> None:
        """Draw the mean time from each place. `seconds` is R²/D, if that is known."""
        raise NotImplementedError


class RoundPictures(Pictures):
    """A round wall has no map, since its mean time depends on little but the depth."""

    def beside_a_walk(self, organelle: Organelle) -> tuple[Figure, Any]:
        figure = Figure(figsize=(8, 3.6), layout="constrained")
        beside, curve = figure.subplots(1, 2)
        round_walls.draw_pores(beside, organelle)
        return figure, curve

    def draw_shares(
        self, figure: Figure, point: Point, shares: ShareColours, radius_nm: float | None
    ) -> Any:
        return round_walls.draw_shares(figure, point, shares, radius_nm)


class MeshPictures(Pictures):
    """A mesh is seen from several sides, or on its surface and in a cut."""

    def beside_a_walk(self, organelle: Organelle) -> tuple[Figure, Any]:
        from poreleak.figures import mesh_views

        figure = Figure(figsize=(8, 7), layout="constrained")
        *views, curve = figure.subplots(2, 2).flat
        entries = mesh_views.draw_views(views, organelle, organelle.point)
        figure.legend(handles=entries, loc="outside lower center", ncols=3)
        return figure, curve

    def draw_spot(self, figure: Any, organelle: Description, point: Point) -> None:
        spots.on_a_mesh(figure, organelle, point)

    def draw_shares(
        self, figure: Figure, point: Point, shares: ShareColours, radius_nm: float | None
    ) -> Any:
        from poreleak.figures import surfaces

        return surfaces.draw_shares(figure, point, shares, radius_nm)

    def view_for_the_page(self, point: Point, escapes: np.ndarray) -> Json:
        from poreleak.figures import surfaces

        return surfaces.for_the_page(point, escapes)

    def load_map(self, path: Path) -> Any:
        from poreleak.theory.time_map import TimeMap

        return TimeMap.load(path)

    def draw_map(
        self, figure: Any, times: Any, point: Point, radius_nm: float | None, seconds: float | None
    ) -> None:
        from poreleak.figures import time_maps

        time_maps.draw(figure, time_maps.panels(figure, times), times, point, radius_nm, seconds)


class NetworkPictures(Pictures):
    """A network is nearly flat or nearly empty, so one view shows it."""

    map_inches = 6.0
    has_curve_beside_map = True

    def beside_a_walk(self, organelle: Organelle) -> tuple[Figure, Any]:
        figure = Figure(figsize=(self.map_inches + CURVE_INCHES, MAP_HEIGHT), layout="constrained")
        widths = self.map_inches, CURVE_INCHES
        beside, curve = figure.subfigures(1, 2, squeeze=False, width_ratios=widths)[0]
        times = theories.best_for(organelle.wall).solve(Posed.of(organelle.point)).time_map()
        self.draw_map(beside, times, organelle.point, organelle.radius_nm, organelle.seconds)
        return figure, curve.subplots()

    def draw_spot(self, figure: Any, organelle: Description, point: Point) -> None:
        spots.on_a_network(figure, organelle, point)

    def draw_shares(
        self, figure: Figure, point: Point, shares: ShareColours, radius_nm: float | None
    ) -> Any:
        from poreleak.figures import networks

        return networks.draw_shares(figure, point, shares, radius_nm)

    def load_map(self, path: Path) -> Any:
        from poreleak.theory.network.time_map import NetworkMap

        return NetworkMap.load(path)

    def draw_map(
        self, figure: Any, times: Any, point: Point, radius_nm: float | None, seconds: float | None
    ) -> None:
        from poreleak.figures import networks

        networks.draw_map(figure, times, point, radius_nm, seconds)


_BY_FAMILY = {"round": RoundPictures(), "mesh": MeshPictures(), "network": NetworkPictures()}


def pictures_of(wall: Wall) -> Pictures:
    return _BY_FAMILY[wall.family]
