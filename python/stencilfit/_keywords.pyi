"""The keywords of each call. scripts/generate/keywords.py writes this file."""

from collections.abc import Mapping, Sequence
from typing import SupportsFloat, SupportsIndex, TypedDict

from numpy.typing import ArrayLike

from ._types import Data, Path, Range

class Train(TypedDict, total=False):
    kind: str | None
    units: SupportsIndex | None
    left_data: Data | None
    right_data: Data | None
    method: str | None
    engine: str | None
    max_iterations: SupportsIndex | None
    time_limit: SupportsFloat | None
    fit: bool | None
    learn_alpha: bool | None
    optimizer: str | None
    learning_rate: SupportsFloat | None
    min_line_step: SupportsFloat | None
    exact_degree: SupportsIndex | None
    symmetric: bool | None
    target_error: SupportsFloat | None
    until: SupportsFloat | None
    speed: SupportsFloat | None
    diffusivity: SupportsFloat | None
    nu: SupportsFloat | None
    dispersivity: SupportsFloat | None
    hyperdiffusivity: SupportsFloat | None
    nonlinearity: SupportsFloat | None
    flux: str | None
    speed_range: Range | None
    left: str | None
    right: str | None
    period: ArrayLike | None
    length: ArrayLike | None
    points: ArrayLike | None
    width: SupportsIndex | None
    integrator: str | None
    alpha: ArrayLike | None
    dt: SupportsFloat | None
    cfl: SupportsFloat | None
    dt_factor: SupportsFloat | None
    unroll: SupportsIndex | None
    cases: SupportsIndex | None
    decay: SupportsFloat | None
    case_points: SupportsIndex | None
    points_per_wavelength: Range | None
    ppw: Range | None
    spin_up: SupportsFloat | None
    seed: SupportsIndex | None
    data: Data | None
    variable: str | None
    axes: Sequence[str] | Mapping[str, int] | None
    repeated_end: bool | None
    coarsen: SupportsIndex | None
    resample: SupportsIndex | None
    frames: Range | None
    frame_dt: SupportsFloat | None
    substeps: SupportsIndex | None
    holdout: SupportsFloat | None
    select: Sequence[str] | Mapping[str, int] | None
    dimensions: SupportsIndex | None
    peak_ppw: SupportsFloat | None
    correction_width: SupportsIndex | None
    periods: SupportsFloat | None
    medium: Data | None
    spacing: SupportsFloat | None
    frequency: SupportsFloat | None
    density: Data | None
    pml: bool | None

class New(TypedDict, total=False):
    kind: str | None
    stencil: str | None
    w1: ArrayLike | None
    w2: ArrayLike | None
    w3: ArrayLike | None
    w4: ArrayLike | None
    speed: SupportsFloat | None
    diffusivity: SupportsFloat | None
    nu: SupportsFloat | None
    dispersivity: SupportsFloat | None
    hyperdiffusivity: SupportsFloat | None
    nonlinearity: SupportsFloat | None
    flux: str | None
    speed_range: Range | None
    left: str | None
    right: str | None
    period: ArrayLike | None
    length: ArrayLike | None
    points: ArrayLike | None
    width: SupportsIndex | None
    integrator: str | None
    alpha: ArrayLike | None
    dt: SupportsFloat | None
    cfl: SupportsFloat | None
    dt_factor: SupportsFloat | None
    variable: str | None
    axes: Sequence[str] | Mapping[str, int] | None
    select: Sequence[str] | Mapping[str, int] | None
    dimensions: SupportsIndex | None
    peak_ppw: SupportsFloat | None
    correction_width: SupportsIndex | None
    periods: SupportsFloat | None
    a: ArrayLike | None
    b: ArrayLike | None
    medium: Data | None
    spacing: SupportsFloat | None
    frequency: SupportsFloat | None
    density: Data | None

class Inspect(TypedDict, total=False):
    points_per_wavelength: Range | None
    ppw: Range | None

class Simulate(TypedDict, total=False):
    initial: Data | None
    reference: Data | None
    left_data: Data | None
    right_data: Data | None
    every: SupportsIndex | None
    until: SupportsFloat | None
    speed: SupportsFloat | None
    diffusivity: SupportsFloat | None
    nu: SupportsFloat | None
    left: str | None
    right: str | None
    period: ArrayLike | None
    length: ArrayLike | None
    points: ArrayLike | None
    dt: SupportsFloat | None
    cfl: SupportsFloat | None
    cases: SupportsIndex | None
    variable: str | None
    axes: Sequence[str] | Mapping[str, int] | None
    repeated_end: bool | None
    coarsen: SupportsIndex | None
    resample: SupportsIndex | None
    frames: Range | None
    frame_dt: SupportsFloat | None
    substeps: SupportsIndex | None
    holdout: SupportsFloat | None
    flow: Data | None
    select: Sequence[str] | Mapping[str, int] | None
    shape: str | None
    at: ArrayLike | None
    radius: ArrayLike | None
    flow_variables: Sequence[str] | Mapping[str, int] | None
    faces: str | None
    walls: Sequence[str] | Mapping[str, int] | None
    open: Sequence[str] | Mapping[str, int] | None
    periodic: Sequence[str] | Mapping[str, int] | None
    inflow: SupportsFloat | None
    divergence: str | None
    undamped: bool | None
    peak_ppw: SupportsFloat | None
    medium: Data | None
    spacing: SupportsFloat | None
    frequency: SupportsFloat | None
    source: ArrayLike | None
    receivers: Data | None
    traces: Path | None
    free_surface: bool | None
    sponge: SupportsIndex | None
    precision: str | None
    density: Data | None
    pml: bool | None

class Compare(TypedDict, total=False):
    initial: Data | None
    reference: Data | None
    left_data: Data | None
    right_data: Data | None
    all: bool | None
    target_error: SupportsFloat | None
    until: SupportsFloat | None
    speed: SupportsFloat | None
    diffusivity: SupportsFloat | None
    nu: SupportsFloat | None
    left: str | None
    right: str | None
    period: ArrayLike | None
    length: ArrayLike | None
    points: ArrayLike | None
    dt: SupportsFloat | None
    cfl: SupportsFloat | None
    cases: SupportsIndex | None
    points_per_wavelength: Range | None
    ppw: Range | None
    variable: str | None
    axes: Sequence[str] | Mapping[str, int] | None
    repeated_end: bool | None
    coarsen: SupportsIndex | None
    resample: SupportsIndex | None
    frames: Range | None
    frame_dt: SupportsFloat | None
    substeps: SupportsIndex | None
    holdout: SupportsFloat | None
    flow: Data | None
    select: Sequence[str] | Mapping[str, int] | None
    shape: str | None
    at: ArrayLike | None
    radius: ArrayLike | None
    flow_variables: Sequence[str] | Mapping[str, int] | None
    faces: str | None
    walls: Sequence[str] | Mapping[str, int] | None
    open: Sequence[str] | Mapping[str, int] | None
    periodic: Sequence[str] | Mapping[str, int] | None
    inflow: SupportsFloat | None
    divergence: str | None
    undamped: bool | None
    peak_ppw: SupportsFloat | None
    medium: Data | None
    spacing: SupportsFloat | None
    frequency: SupportsFloat | None
    source: ArrayLike | None
    receivers: Data | None
    traces: Path | None
    free_surface: bool | None
    sponge: SupportsIndex | None
    density: Data | None
    pml: bool | None

class Gradcheck(TypedDict, total=False):
    kind: str | None
    units: SupportsIndex | None
    from_dump: Path | None
    deltas: bool | None
    learn_alpha: bool | None
    stencil: str | None
    w1: ArrayLike | None
    w2: ArrayLike | None
    w3: ArrayLike | None
    w4: ArrayLike | None
    speed: SupportsFloat | None
    diffusivity: SupportsFloat | None
    nu: SupportsFloat | None
    dispersivity: SupportsFloat | None
    hyperdiffusivity: SupportsFloat | None
    nonlinearity: SupportsFloat | None
    flux: str | None
    speed_range: Range | None
    left: str | None
    right: str | None
    period: ArrayLike | None
    length: ArrayLike | None
    points: ArrayLike | None
    width: SupportsIndex | None
    integrator: str | None
    alpha: ArrayLike | None
    dt: SupportsFloat | None
    cfl: SupportsFloat | None
    dt_factor: SupportsFloat | None
    unroll: SupportsIndex | None
    cases: SupportsIndex | None
    decay: SupportsFloat | None
    case_points: SupportsIndex | None
    points_per_wavelength: Range | None
    ppw: Range | None
    spin_up: SupportsFloat | None
    seed: SupportsIndex | None
    data: Data | None
    variable: str | None
    axes: Sequence[str] | Mapping[str, int] | None
    repeated_end: bool | None
    coarsen: SupportsIndex | None
    resample: SupportsIndex | None
    frames: Range | None
    frame_dt: SupportsFloat | None
    substeps: SupportsIndex | None
    holdout: SupportsFloat | None
    select: Sequence[str] | Mapping[str, int] | None
    dimensions: SupportsIndex | None
    peak_ppw: SupportsFloat | None
    correction_width: SupportsIndex | None
    periods: SupportsFloat | None
    a: ArrayLike | None
    b: ArrayLike | None
    medium: Data | None
    spacing: SupportsFloat | None
    frequency: SupportsFloat | None
    density: Data | None

class Export(TypedDict, total=False):
    format: str | None
    speed: SupportsFloat | None
    pml: bool | None
