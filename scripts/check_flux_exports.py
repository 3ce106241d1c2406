#!/usr/bin/env python3
"""Runs a flux's exported routines in one to three dimensions, and holds them against `simulate`.

usage: check_flux_exports.py [LANGUAGE...]

The languages are py, c and f90 (the default, with cc, c++ and gfortran) and m (with octave),
or `all`.
"""

from __future__ import annotations

import ctypes
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from command import stencilfit

FLUXES = (
    "train --kind transport",
    "train --kind monotone -n 7 --units 4 --max-iterations 12 -Q 32",
    "new --kind monotone --stencil order-5",
)
FORTRAN = """program check
  use stencilfit_flux
  implicit none
  real(8) :: q({cells}), courant({cells}, {count}), first({cells}, {count})
  save
  read (*, *) q, first
  call advance({points}, q, courant, {steps}, {walls} > 0, {diffusion}, {damped} > 0, flow)
  write (*, '(es25.16e3)') q
contains
  subroutine flow(step, now)
    integer, intent(in) :: step
    real(8), intent(inout) :: now(:, :)
    now = first * (1 - 1.5d0 * (step + 0.5d0) / {steps})
  end subroutine flow
end program check
"""
OCTAVE = """all = reshape(fscanf(stdin, '%f'), {cells}, []);
order = max({count}, 2):-1:1;
if {count} == 1 && any({walls}), order = [1, 2]; end  % A line may be a column too.
field = @(k) permute(reshape(all(:, k), [{points}, 1]), order);
now = @(step) 1 - 1.5 * (step + 0.5) / {steps};
flow = @(step) arrayfun(@(k) field(k + 1) * now(step), 1:{count}, 'UniformOutput', false);
q = carry(field(1), flow, {steps}, {walls}, {diffusion}, {damped});
printf('%.17g\\n', permute(q, order));
"""


@dataclass
class Problem:
    """A run in a flow that slows evenly, and ends at half its speed the other way."""

    q: np.ndarray
    courant: np.ndarray
    steps: int
    walls: list[int]
    diffusion: list[float]
    damped: bool

    def flow(self, step: int) -> np.ndarray:
        return np.asarray(self.courant * (1 - 1.5 * (step + 0.5) / self.steps))

    def through(self, call: list[str], folder: Path) -> np.ndarray:
        text = "".join(f"{value:.17g}\n" for value in np.append(self.q, self.courant))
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
        )


class Box(ctypes.Structure):
    _fields_ = (
        ("dimensions", ctypes.c_int),
        ("points", ctypes.c_long * 3),
        ("walls", ctypes.c_int * 3),
        ("diffusion", ctypes.c_double * 3),
        ("undamped", ctypes.c_int),
    )


def in_python(source: Path, it: Problem) -> np.ndarray:
    advance = runpy.run_path(str(source))["advance"]
    return np.asarray(advance(it.q, it.flow, it.steps, it.walls, it.diffusion, it.damped))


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
    arguments: list[Any] = [ctypes.byref(box), q.ctypes, courant.ctypes, ctypes.c_long(it.steps)]
    if ctypes.CDLL(str(library)).stencilfit_advance(*arguments, flow, None):
        raise RuntimeError("the C routine failed")
    return q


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
    flags += "" if damped else " --undamped"
    paths = ["--flow", files[0], "--initial", files[1], "-o", files[2]]
    report = stencilfit(f"simulate {flags}", model, *paths)
    dt, expected = report["dt"], np.load(files[2])[-1]
    return Problem(q, flow * dt, report["steps"], walls, [nu * dt] * q.ndim, damped), expected


def check(command: str, languages: list[str], folder: Path) -> bool:
    model, passed = folder / "flux.safetensors", True
    stencilfit(f"{command} -o", model)
    print(command)
    for shape, walls, nu, damped in (
        ((40,), [0], 0.0, True),
        ((30,), [1], 0.02, True),
        ((12, 17), [0, 0], 0.0, True),
        ((9, 11), [0, 0], 3e-5, True),  # The learned rise blends with that of order 5.
        ((3, 20), [0, 1], 0.01, False),
        ((6, 7, 9), [1, 0, 1], 0.002, True),
    ):
        problem, expected = simulated(model, shape, walls, nu, damped or "monotone" in command)
        print(f"shape {shape}, walls {walls}, diffusivity {nu}, {problem.steps} steps")
        for language in languages:
            source = folder / f"carry.{language}"
            stencilfit("export", model, "-o", source)
            gap = np.abs(LANGUAGES[language](source, problem).ravel() - expected.ravel()).max()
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
