"""The true field in a steady flow without divergence, from paths through a grid four times as fine.

Everything is in cells, as (y, x). A flow is the volumes through the face after each cell.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from scipy.interpolate import RectBivariateSpline

REFINEMENT = 4
Shape = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Grid(NamedTuple):
    flow: np.ndarray
    volumes: np.ndarray
    mask: np.ndarray


def stream_function(flow: np.ndarray) -> np.ndarray:
    """Its value at the corner after each cell. Nothing may cross the faces of the first row."""
    along_first_row = -np.cumsum(flow[1, 0])
    return np.asarray(along_first_row + np.cumsum(flow[0], axis=0) - flow[0, 0])


def refined(grid: Grid) -> Grid:
    """A flow inside a margin, from a bicubic stream function that is bilinear along each coast."""
    psi, k = stream_function(grid.flow), REFINEMENT
    corners = [np.arange(1, count + 1) for count in psi.shape]
    finer = [np.arange(1, k * count + 1) / k for count in psi.shape]
    straight, curved = (RectBivariateSpline(*corners, psi, kx=n, ky=n)(*finer) for n in (1, 3))
    mask, volumes = (it.repeat(k, 0).repeat(k, 1) for it in (grid.mask, grid.volumes))
    wet = mask == 1
    wet = wet & np.roll(wet, -1, 0)
    psi = np.where(wet & np.roll(wet, -1, 1), curved, straight)
    flow = np.stack([psi - np.roll(psi, 1, 0), np.roll(psi, 1, 1) - psi])
    passable = np.stack([mask * np.roll(mask, -1, axis) % 4 > 0 for axis in (1, 0)])
    return Grid(flow * passable, volumes / k**2, mask)


@numba.njit(error_model="numpy")  # type: ignore[untyped-decorator]
def time_to_leave(first: float, last: float, place: float) -> float:
    """When a point leaves a cell in which the speed runs straight from `first` to `last`."""
    now = first + (last - first) * place
    exit_speed, distance = (last, 1 - place) if now > 0 else (first, -place)
    if now * exit_speed <= 0:
        return np.inf
    change = exit_speed / now - 1
    return distance / now * (float(np.log1p(change)) / change if change else 1.0)


@numba.njit(error_model="numpy")  # type: ignore[untyped-decorator]
def trace_back(grid: Grid, points: np.ndarray, time: float) -> None:
    """Moves each (x, y) to where it was, by Pollock's method. One that came in stays outside."""
    rows, columns = grid.mask.shape
    for point in points:
        i, j, left = int(point[0]), int(point[1]), time
        x, y = point[0] - i, point[1] - j
        while left > 0 and grid.mask[j, i] == 1:
            scale = -1 / grid.volumes[j, i]
            west, east = scale * grid.flow[0, j, i - 1], scale * grid.flow[0, j, i]
            south, north = scale * grid.flow[1, j - 1, i], scale * grid.flow[1, j, i]
            along_x, along_y = time_to_leave(west, east, x), time_to_leave(south, north, y)
            span = min(along_x, along_y, left)
            moves = []
            for first, last, place in (west, east, x), (south, north, y):
                rate = last - first
                moves.append(
                    (first + rate * place) * (np.expm1(rate * span) / rate if rate else span)
                )
            step_x = 1 if west + (east - west) * x > 0 else -1
            step_y = 1 if south + (north - south) * y > 0 else -1
            x, y = min(max(x + moves[0], 0.0), 1.0), min(max(y + moves[1], 0.0), 1.0)
            if span == along_x:
                i, x = (i + step_x) % columns, 0.5 - step_x / 2
            elif span == along_y:
                j, y = (j + step_y) % rows, 0.5 - step_y / 2
            # A point that circles a corner must still use its time up.
            left -= max(span, 1e-6 * time)
        point[0], point[1] = i + min(x, 1 - 1e-9), j + min(y, 1 - 1e-9)


def start_and_end(fine: Grid, shape: Shape, time: float) -> np.ndarray:
    """Means over 64 points in each coarse cell. What came in has the edge cell's start."""
    k, (rows, columns) = REFINEMENT, fine.mask.shape
    x, y = np.meshgrid(*((np.arange(2 * count) + 0.5) / 2 for count in (columns, rows)))
    points = np.stack([x.ravel(), y.ravel()], axis=1)
    trace_back(fine, points, time)

    def means(values: np.ndarray) -> np.ndarray:
        return np.asarray(values.reshape(rows // k, 2 * k, columns // k, 2 * k).mean((1, 3)))

    start, (i, j) = means(shape(x / k, y / k)), points.T.astype(int)
    of_edge = start[np.clip(j // k, 1, rows // k - 2), np.clip(i // k, 1, columns // k - 2)]
    end = np.where(fine.mask[j, i] == 2, of_edge, shape(*(points.T / k)))
    return np.stack([start, means(end)])
