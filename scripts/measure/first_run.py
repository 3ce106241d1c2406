"""Draws docs/figures/first-run.png: the README's stencil beside centred differences.

With the model's own integrator, forward Euler, centred differences blow up. So they get RK4, at
the model's step.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

from scripts.command import stencilfit
from scripts.drawing import COLOURS, DASHES, panels, save
from scripts.paper.bump import bump

EVERY = 11


def main(folder: Path) -> None:
    model = stencilfit("train -o", folder / "learned")
    dt, x = model["dt"], np.arange(101) / 101
    names = {"learned": "learned, 11 points"}
    for order in 2, 10:
        flags = f"--stencil centered -n {order + 1} --integrator rk4 --dt {dt}"
        stencilfit(f"new {flags} -o", folder / f"centred-{order}")
        names[f"centred-{order}"] = f"centred, {order + 1} points, RK4"

    figure, ((profile, growth),) = panels(1, 2)
    for k, (name, label) in enumerate(names.items()):
        stencilfit(f"simulate --every {EVERY}", folder / name, "-o", folder / "frames.npy")
        frames = np.load(folder / "frames.npy")
        times = EVERY * dt * np.arange(len(frames))
        errors = np.abs(frames - bump(x - times[:, None])).max(axis=1)
        style = {"color": COLOURS[k], "linestyle": DASHES[k]}
        profile.plot(x, frames[-1], **style)
        growth.semilogy(times[1:], errors[1:], label=label, **style)
    profile.plot(x[::4], bump(x[::4] - times[-1]), "k.", markersize=4, label="exact")
    profile.set(title="The test bump after 20 trips", xlabel="x", ylabel="u")
    growth.set(title="Its largest error", xlabel="t, in trips round the domain", ylabel="error")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    save(figure, "first-run.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
