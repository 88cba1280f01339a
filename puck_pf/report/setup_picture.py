"""The mesh with its supports, loads and plies, so that a mistake shows before a run."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from puck_pf.case import Specimen
from puck_pf.meshes.boundary import Boundary
from puck_pf.part import Part
from puck_pf.report.document import Picture, new_figure
from puck_pf.report.narrative import specimen_name

_COLOURS = ("C2", "C1", "C4", "C5", "C6", "C8", "C9")
_MOST_ARROWS = 60


def draw_setup(part: Part, specimen: Specimen, path: Path) -> None:
    """Write the picture as a PNG file."""
    figure = new_figure(8, 7.5)
    ax = figure.subplots()
    draw_part(ax, part)
    ax.set_title(f"{specimen_name(specimen)}: {len(part.mesh.cells):,} cells", parse_math=False)
    figure.legend(loc="outside right upper")
    Picture.save(figure, path, "")


def draw_part(ax: Axes, part: Part) -> None:
    """Everything has a label for a legend. Thicker regions are darker."""
    mesh = part.mesh
    thickness = np.zeros(len(mesh.cells)) + sum(each.thickness for each in part.setup.stack.laminae)
    levels = np.unique(thickness.round(9))
    for index, level in enumerate(levels):
        cells = mesh.points[mesh.cells[thickness.round(9) == level]]
        shade = str(0.95 - 0.3 * index / max(1, len(levels) - 1))
        label = f"{level:.4g} mm thick" if len(levels) <= 6 or level in levels[[0, -1]] else None
        lines = min(0.4, 20 / np.sqrt(len(mesh.cells)))
        ax.add_collection(
            PolyCollection(list(cells), fc=shade, ec="#566070", lw=lines, label=label)
        )
    ax.add_collection(LineCollection(list(mesh.outline()), color="black", linewidth=1.2))
    _draw_supports(ax, part)
    _draw_loads(ax, part)
    _draw_fibres(ax, part)
    ax.set(aspect="equal", xlabel="x, mm", ylabel="y, mm")
    ax.margins(0.04)


def _draw_supports(ax: Axes, part: Part) -> None:
    points, grips = part.mesh.points, part.grips
    for axis, marker, colour in ((1, "s", "tab:blue"), (0, "x", "black")):
        # The solver holds a few more nodes of a part that is free, and those carry no force.
        nodes = (
            grips.held[axis]
            if grips.forces is None
            else np.intersect1d(grips.held[axis], grips.fixed)
        )
        if len(nodes):
            ax.plot(*points[nodes].T, marker, color=colour, ms=4, label=f"held along {'xy'[axis]}")
    for pin, axes in grips.pins:
        label = f"pin, holding {' and '.join('xy'[axis] for axis in axes)}"
        ax.plot(*points[pin.nodes].T, "o", color="tab:cyan", markersize=3, label=label)


def _draw_loads(ax: Axes, part: Part) -> None:
    points, grips, size = part.mesh.points, part.grips, part.mesh.extent.max()
    if grips.forces is None:
        label = f"grip, pulled along {'xy'[grips.axis]}"
        ax.plot(*points[grips.loaded].T, "o", color="tab:red", markersize=4, label=label)
        tails, arrows = (
            points[grips.loaded].mean(axis=0)[None],
            grips.sense * np.eye(2)[[grips.axis]],
        )
    else:
        for bar in grips.bars:
            ax.plot(*points[bar.nodes].T, "o", color="tab:red", markersize=4, label="rigid grip")
        # A nodal force grows with its cell, so divide by the edge that it stands for.
        edges = Boundary(part.mesh)
        shares = np.bincount(edges.edges.ravel(), np.repeat(edges.lengths / 2, 2), len(points))
        shares = shares[grips.loaded]
        arrows = (grips.bearing or 1) * grips.forces / np.where(shares, shares, size / 20)[:, None]
        every = slice(None, None, 1 + len(arrows) // _MOST_ARROWS)
        tails, arrows = points[grips.loaded][every], arrows[every]
    arrows = 0.07 * size * arrows / np.linalg.norm(arrows, axis=1).max()
    style: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.004, "zorder": 3}
    ax.quiver(*tails.T, *arrows.T, color="tab:red", label="load", **style)
    ax.update_datalim(tails + arrows)


def _draw_fibres(ax: Axes, part: Part) -> None:
    """A line through the middle of each direction's plies, or short strokes if they are steered."""
    centres, size = part.mesh.centres(), part.mesh.extent.max()
    by_angle = {lamina.angle: lamina for lamina in part.setup.stack.laminae[::-1]}
    for index, (angle, lamina) in enumerate(reversed(by_angle.items())):
        cells = np.flatnonzero(np.broadcast_to(lamina.thickness, len(centres)))
        if isinstance(angle, str):
            spots = cells[
                np.unique(np.round(centres[cells] / size * 18), axis=0, return_index=True)[1]
            ]
            middles, half, label = centres[spots], 0.02 * size * lamina.directions[spots], angle
        else:
            low, high = centres[cells].min(axis=0), centres[cells].max(axis=0)
            middles, label = (low + high)[None] / 2, f"{angle:g}°"
            half = max(0.3 * (high - low).min(), 0.05 * size) * lamina.directions
        strokes = np.stack([middles - half, middles + half], axis=1)
        colour = _COLOURS[index % len(_COLOURS)]
        ax.add_collection(
            LineCollection(list(strokes), color=colour, lw=2, label=f"fibres at {label}")
        )
