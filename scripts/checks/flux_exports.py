"""Runs a flux's exported routines in one to three dimensions, and holds them against `simulate`.

The flows are rough, and unsteady or among land, uneven cells, open edges and poles.

usage: python -m scripts.checks.flux_exports [LANGUAGE...]

The languages are py, c and f90 (the default, with cc, c++ and gfortran) and m (with octave),
or `all`.
"""

from __future__ import annotations

import ctypes
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from scripts.command import stencilfit

FLUXES = (
    "train --kind transport",
    "train --kind monotone -n 7 --units 4 --max-iterations 12 -Q 32",
    "new --kind monotone --stencil order-5",
)
FORTRAN = """program check
  use stencilfit_flux
  implicit none
  real(8) :: q({cells}), courant({cells}, {count}), first({cells}, {count})
  real(8) :: mask({cells}), volumes({cells}), conductances({cells}, {count})
  integer :: status
  save
  read (*, *) q, first, mask, volumes, conductances
  if ({has_cells} > 0) then
    call advance({points}, q, courant, {steps}, {walls} > 0, {diffusion}, {damped} > 0, flow, &
      nint(mask), volumes, conductances, {amount} > 0, status)
  else
    call advance({points}, q, courant, {steps}, {walls} > 0, {diffusion}, {damped} > 0, flow, &
      status=status)
  end if
  if (status /= 2) write (*, '(es25.16e3)') q
contains
  subroutine flow(step, now)
    integer, intent(in) :: step
    real(8), intent(inout) :: now(:, :)
    now = first * (1 - {slowing}d0 * (step + 0.5d0) / {steps})
  end subroutine flow
end program check
"""
OCTAVE = """all = reshape(fscanf(stdin, '%f'), {cells}, []);
order = max({count}, 2):-1:1;
if {count} == 1 && any({walls}), order = [1, 2]; end  % A line may be a column too.
field = @(k) permute(reshape(all(:, k), [{points}, 1]), order);
now = @(step) 1 - {slowing} * (step + 0.5) / {steps};
flow = @(step) arrayfun(@(k) field(k + 1) * now(step), 1:{count}, 'UniformOutput', false);
cells = struct('mask', field({count} + 2), 'volumes', field({count} + 3), 'amount', {amount});
cells.conductances = arrayfun(@(k) field({count} + 3 + k), 1:{count}, 'UniformOutput', false);
more = repmat({{cells}}, 1, {has_cells});
[q, status] = carry(field(1), flow, {steps}, {walls}, {diffusion}, {damped}, more{{:}});
if status ~= 2, printf('%.17g\\n', permute(q, order)); end
"""
# What a language gives where its routine says that a step would empty a cell.
EMPTIED = np.array([])


@dataclass
class Problem:
    """A run in a flow that slows evenly, by `slowing` times its speed at the start."""

    q: np.ndarray
    courant: np.ndarray
    steps: int
    walls: list[int]
    diffusion: list[float]
    damped: bool
    slowing: float = 0.0
    # The mask, the volumes and the conductances.
    cells: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
    amount: bool = False

    def flow(self, step: int) -> np.ndarray:
        return np.asarray(self.courant * (1 - self.slowing * (step + 0.5) / self.steps))

    def through(self, call: list[str], folder: Path) -> np.ndarray:
        arrays = [self.q, self.courant, *(self.cells or (self.q, self.q, self.courant))]
        text = "".join(f"{value:.17g}\n" for it in arrays for value in it.ravel())
        printed = subprocess.check_output(call, input=text, text=True, cwd=folder)
        return np.array(printed.split(), dtype=np.float64)

    def filled(self, template: str, exponent: str) -> str:
        numbers = ", ".join(f"{it:.16e}".replace("e", exponent) for it in self.diffusion)
        return template.format(
            cells=self.q.size,
            count=self.q.ndim,
            points=list(self.q.shape[::-1]),
            steps=self.steps,
            walls=self.walls,
            diffusion=f"[{numbers}]",
            damped=int(self.damped),
            slowing=self.slowing,
            has_cells=int(self.cells is not None),
            amount=int(self.amount),
        )


class Box(ctypes.Structure):
    _fields_ = (
        ("dimensions", ctypes.c_int),
        ("points", ctypes.c_long * 3),
        ("walls", ctypes.c_int * 3),
        ("diffusion", ctypes.c_double * 3),
        ("undamped", ctypes.c_int),
    )


class Cells(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("mask", "volumes", "conductances")),
        ("amount", ctypes.c_int),
    )


def in_python(source: Path, it: Problem) -> np.ndarray:
    advance = runpy.run_path(str(source))["advance"]
    more: dict[str, Any] = dict(
        zip(("mask", "volumes", "conductances"), it.cells or (), strict=False)
    )
    try:
        q = advance(
            it.q, it.flow, it.steps, it.walls, it.diffusion, it.damped, amount=it.amount, **more
        )
    except ValueError as error:
        if "empty a cell" in str(error):
            return EMPTIED
        raise
    return np.asarray(q)


@cache
def compiled(source: Path, compiler: str, suffix: str) -> Path:
    """It is made once, so never reuse a path."""
    output = source.with_suffix(suffix)
    subprocess.run([*compiler.split(), source, "-o", output], cwd=source.parent, check=True)
    return output


def in_c(source: Path, it: Problem) -> np.ndarray:
    compiler = "cc -std=c99 -pedantic -Wall -Wextra -Werror -O3 -shared -fPIC"
    compiled(source, "c++ -x c++ -Wall -Werror -c", ".o")
    library = compiled(source, compiler, ".so")
    q, courant = it.q.copy(), np.empty_like(it.courant)
    box = Box(q.ndim, q.shape[::-1], tuple(it.walls), tuple(it.diffusion), not it.damped)
    flow = ctypes.CFUNCTYPE(None, ctypes.c_long, ctypes.c_void_p, ctypes.c_void_p)(
        lambda step, *_: np.copyto(courant, it.flow(step))
    )
    rest: list[Any] = [q.ctypes, courant.ctypes, ctypes.c_long(it.steps), flow, None]
    if it.cells:
        arrays = [it.cells[0].astype(np.intc), *it.cells[1:]]
        cells = Cells(*(array.ctypes.data for array in arrays), it.amount)
        advance = ctypes.CDLL(str(library)).stencilfit_advance_cells
        status = advance(ctypes.byref(box), ctypes.byref(cells), *rest)
    else:
        status = ctypes.CDLL(str(library)).stencilfit_advance(ctypes.byref(box), *rest)
    return {0: q, 2: EMPTIED}[status]


def in_fortran(source: Path, it: Problem) -> np.ndarray:
    source.with_name("check.f90").write_text(it.filled(FORTRAN, "d"))
    compiled(source, "gfortran -std=f2008 -Wall -Werror -c", ".strict.o")
    module = compiled(source, "gfortran -O2 -fcheck=all -c", ".o")
    build = "gfortran -O2 -fcheck=all -ffree-line-length-none check.f90".split()
    subprocess.run([*build, module], cwd=source.parent, check=True)
    return it.through(["./a.out"], source.parent)


def in_octave(source: Path, it: Problem) -> np.ndarray:
    call = ["octave", "--norc", "--no-history", "--quiet", "--eval", it.filled(OCTAVE, "e")]
    return it.through(call, source.parent)


LANGUAGES: dict[str, Callable[[Path, Problem], np.ndarray]] = {
    "py": in_python,
    "c": in_c,
    "f90": in_fortran,
    "m": in_octave,
}


def random_flow(shape: tuple[int, ...], walls: list[int]) -> np.ndarray:
    """Speeds at the right faces of unit cells: the curl of noise, or on a line any noise."""
    random, count = np.random.default_rng(len(shape)), len(shape)
    flow = np.zeros((count, *shape))
    if count == 1:
        flow[0] = np.sin(np.pi * np.arange(1, shape[0] + 1) / shape[0] * 2) + 1.3 * (1 - walls[0])
    for a, b in zip(range(count - 1), range(1, count), strict=True):
        psi = random.normal(size=shape)
        for axis in (axis for axis in (a, b) if walls[axis]):
            np.moveaxis(psi, -1 - axis, 0)[-1] = 0
        flow[a] += psi - np.roll(psi, 1, -1 - b)
        flow[b] -= psi - np.roll(psi, 1, -1 - a)
    return np.asarray(flow / np.abs(flow).max())


def simulated(
    model: Path, shape: tuple[int, ...], walls: list[int], nu: float, damped: bool
) -> tuple[Problem, np.ndarray]:
    flow, q = random_flow(shape, walls), np.random.default_rng(0).uniform(-0.5, 1, shape)
    arrays: dict[str, Any] = {"uvw"[k]: np.stack([it, -it / 2]) for k, it in enumerate(flow)}
    files = [model.with_name(name) for name in ("flow.npz", "q.npy", "out.npy")]
    np.savez(files[0], t=[0.0, 30.0], **arrays)
    np.save(files[1], q)
    flags = f"--faces right --period {'x'.join(map(str, shape[::-1]))} --nu {nu} --every 1000"
    if any(walls):
        flags += " --walls " + ",".join("xyz"[k] for k, wall in enumerate(walls) if wall)
    if not all(walls):
        flags += " --periodic " + ",".join("xyz"[k] for k, wall in enumerate(walls) if not wall)
    flags += "" if damped else " --undamped"
    paths = ["--flow", files[0], "--initial", files[1], "-o", files[2]]
    report = stencilfit(f"simulate {flags}", model, *paths)
    dt, expected = report["dt"], np.load(files[2])[-1]
    problem = Problem(q, flow * dt, report["steps"], walls, [nu * dt] * q.ndim, damped, 1.5)
    return problem, expected


def among_cells(model: Path, shape: tuple[int, ...], flags: str) -> tuple[Problem, np.ndarray]:
    """Noise with land, in uneven cells, or with `--periodic x` on a whole sphere."""
    random = np.random.default_rng(sum(shape))
    sea = np.where(random.random(shape) < 0.15, np.nan, 1)
    arrays: dict[str, Any] = {it: sea * random.normal(size=shape) for it in "uvw"[: len(shape)]}
    if "--periodic x" in flags:
        arrays |= {
            "lon": np.arange(shape[1]) * 360 / shape[1],
            "lat": np.linspace(90, -90, shape[0]),
        }
    else:
        edges = zip("xyz", shape[::-1], strict=False)
        arrays |= {name: np.cumsum(random.uniform(0.3, 2, count)) for name, count in edges}
    if "--walls y" in flags:
        arrays["v"][..., -1, :] *= 0
    files = [model.with_name(name) for name in ("flow.npz", "q.npy", "out.npy", "saved.npz")]
    np.savez(files[0], **arrays)
    np.save(files[1], random.uniform(-0.5, 1, shape))
    paths = ["--flow", files[0], "--initial", files[1], "-o", files[2], "--save-flow", files[3]]
    report = stencilfit(f"simulate --every 1000 {flags}", model, *paths)
    saved, inside = dict(np.load(files[3])), np.load(files[2])[-1]
    # Land may hold anything, and so may the faces beside it.
    q = np.where(saved["volumes"] + saved["mask"] > 0, saved["start"], np.nan)
    expected, dt = q.copy(), float(saved["dt"])
    margins = [(a - b) // 2 for a, b in zip(q.shape, inside.shape, strict=True)]
    expected[tuple(slice(it, count - it) for it, count in zip(margins, q.shape, strict=True))] = (
        inside
    )
    cells = saved["mask"], saved["volumes"], saved["conductances"]
    diffusion, flow = (
        [report["diffusivity"] * dt] * q.ndim,
        np.where(np.isnan(q), 9, saved["flow"] * dt),
    )
    walls, amount = saved["walls"].tolist(), bool(saved["amount"])
    return Problem(q, flow, int(saved["steps"]), walls, diffusion, True, 0, cells, amount), expected


def problems(model: Path, is_monotone: bool) -> Iterator[tuple[str, Problem, np.ndarray]]:
    for shape, walls, nu, damped in (
        ((40,), [0], 0.0, True),
        ((30,), [1], 0.02, True),
        ((12, 17), [0, 0], 0.0, True),
        ((9, 11), [0, 0], 3e-5, True),  # The learned rise blends with that of order 5.
        ((3, 20), [0, 1], 0.01, False),
        ((6, 7, 9), [1, 0, 1], 0.002, True),
    ):
        problem, expected = simulated(model, shape, walls, nu, damped or is_monotone)
        yield f"shape {shape}, walls {walls}, diffusivity {nu}", problem, expected
    yield "a step that is too long", replace(problem, courant=3 * problem.courant), EMPTIED
    for shape, flags, divergence in (
        ((11, 14), "--until 8 --nu 3e-5", "ratio"),
        ((12, 9), "--until 6 --walls y --faces right --nu 0.02", "amount"),
        ((9, 16), "--until 5e6 --periodic x --nu 1e5", "ratio"),
        ((5, 6, 7), "--until 4 --nu 0.01", "amount"),
        ((25,), "--until 5 --open x", "amount"),
    ):
        if is_monotone or len(shape) > 1:
            flags += f" --divergence {divergence if is_monotone else 'project'}"
            yield f"shape {shape} with land, {flags}", *among_cells(model, shape, flags)


def largest_gap(result: np.ndarray, expected: np.ndarray) -> float:
    if not np.array_equal(np.isnan(result.ravel()), np.isnan(expected.ravel())):
        return np.inf
    return float(np.nanmax(np.abs(result.ravel() - expected.ravel()), initial=0))


def check(command: str, languages: list[str], folder: Path) -> bool:
    model, passed = folder / "flux.safetensors", True
    stencilfit(f"{command} -o", model)
    print(command)
    for language in languages:
        stencilfit("export", model, "-o", folder / f"carry.{language}")
    for title, problem, expected in problems(model, "monotone" in command):
        print(f"{title}: {problem.steps} steps")
        for language in languages:
            gap = largest_gap(LANGUAGES[language](folder / f"carry.{language}", problem), expected)
            print(f"  {language:<4} {gap:.1e}{'' if gap <= 1e-12 else '  FAILED'}")
            passed &= bool(gap <= 1e-12)
    return passed


if __name__ == "__main__":
    chosen = list(LANGUAGES) if sys.argv[1:] == ["all"] else sys.argv[1:] or ["py", "c", "f90"]
    if not set(chosen) <= set(LANGUAGES):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        passed = [check(it, chosen, Path(tempfile.mkdtemp(dir=scratch))) for it in FLUXES]
    sys.exit(not all(passed))
