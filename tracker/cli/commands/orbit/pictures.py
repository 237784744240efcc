"""The few kinds of picture that the subcommands draw."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, Numbers, floats, stack
from tracker.operations.export.plots.figures import figure

Named = Mapping[str, Numbers]
Discs = Sequence[tuple[astro.Body, Numbers]]

ORIGIN = (0.0, 0.0, 0.0)
SHARES = np.linspace(0, 1, 721)


def arc_km(p_km: Numbers, e: Numbers, from_rad: Numbers = 0, to_rad: Numbers = 2 * np.pi) -> Floats:
    """Return points along part of a conic, in its perifocal frame."""
    return astro.perifocal_state(p_km, e, np.linspace(floats(from_rad), floats(to_rad), 721))[0]


def whole_conic_km(p_km: Floats, e: Floats, reach_km: Numbers = 0) -> Floats:
    """Return points along a conic. An open or very long one is cut short, past `reach_km`."""
    if e < 0.99:
        return arc_km(p_km, e)
    far_km = max(6 * p_km / (1 + e), 1.3 * floats(reach_km))
    end_rad = np.arccos(max((p_km / far_km - 1) / e, -1))
    return arc_km(p_km, e, -end_rad, end_rad)


def half_ellipse_km(from_km: float, to_km: float, start_rad: float = 0) -> Floats:
    """Return points from one apsis, at the polar angle `start_rad`, to the other."""
    swept_rad = np.pi * SHARES
    radius_km = 2 / ((1 + np.cos(swept_rad)) / from_km + (1 - np.cos(swept_rad)) / to_km)
    return polar_km(radius_km, start_rad + swept_rad)


def polar_km(radius_km: Numbers, angle_rad: Numbers) -> Floats:
    """Return the points at these radii and polar angles."""
    return floats(radius_km)[..., None] * stack(np.cos(angle_rad), np.sin(angle_rad), 0)


def draw_paths(
    path: Path,
    title: str,
    curves: Named,
    marks: Named,
    discs: Discs = (),
    *,
    views: Sequence[tuple[int, int]] = ((0, 1),),
    labels: Sequence[str] = ("x", "y", "z"),
    dots: Named | None = None,
) -> None:
    """Draw curves and marks in km, to scale, in a panel for each pair of axes in `views`."""
    size_km = max(np.abs(floats(points)).max() for points in [*curves.values(), *marks.values()])
    scale, unit = (1e6, "million km") if size_km > 3e6 else (1, "km")
    with figure(path, 3 + 5 * len(views), 6) as drawing:
        from matplotlib.patches import Circle

        for place, (across, up) in enumerate(views, start=1):
            axes = drawing.add_subplot(1, len(views), place, adjustable="datalim", aspect="equal")
            pair = [across, up]
            for name, points in curves.items():
                axes.plot(*floats(points)[:, pair].T / scale, label=name)
            for name, points in (dots or {}).items():
                axes.plot(*floats(points)[:, pair].T / scale, ".", markersize=2, label=name)
            for body, centre in discs:
                x, y = floats(centre)[pair] / scale
                axes.add_patch(Circle((x, y), body.radius_km / scale, color="0.8"))
                axes.plot(x, y, "+", color="0.4", label=body.name)
            for name, point in marks.items():
                x, y = floats(point)[pair] / scale
                axes.plot(x, y, "ko", markersize=4)
                axes.annotate(name, (x, y), xytext=(5, 5), textcoords="offset points")
            axes.set(xlabel=f"{labels[across]} ({unit})", ylabel=f"{labels[up]} ({unit})")
            axes.locator_params(nbins=6)
        drawing.suptitle(title)
        drawing.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)


def draw_series(path: Path, title: str, label: str, x: Numbers, series: Named) -> None:
    """Draw a panel for each quantity, over one shared axis."""
    with figure(path, 8, 3 + 1.5 * len(series)) as drawing:
        panels: Any = drawing.subplots(len(series), sharex=True, squeeze=False)
        for axes, (name, values) in zip(panels[:, 0], series.items(), strict=True):
            axes.plot(x, values)
            axes.set_ylabel(name)
        axes.set_xlabel(label)
        drawing.suptitle(title)


def draw_ground_track(path: Path, title: str, lon_deg: Floats, lat_deg: Floats) -> None:
    """Draw a ground track by longitude and latitude."""
    lon_deg = (lon_deg + 180) % 360 - 180
    wraps = np.flatnonzero(np.abs(np.diff(lon_deg)) > 180) + 1
    with figure(path, 10, 5.6) as drawing:
        axes = drawing.add_subplot(aspect="equal", xlim=(-180, 180), ylim=(-90, 90), title=title)
        axes.plot(np.insert(lon_deg, wraps, np.nan), np.insert(lat_deg, wraps, np.nan), linewidth=1)
        axes.plot(lon_deg[0], lat_deg[0], "ko", markersize=4)
        axes.set(xticks=range(-180, 181, 30), yticks=range(-90, 91, 30))
        axes.set(xlabel="longitude (°)", ylabel="latitude (°)")
