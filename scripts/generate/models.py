"""Remakes the files in models/ and the table in its README."""

from __future__ import annotations

from scripts.command import ROOT, stencilfit, table

MODELS = {
    "advection-ab2": "--integrator ab2 --dt-factor 1.1",
    "advection-ab2-narrow": "-n 5 --integrator ab2 --cfl 0.4",
    "advection-ab2-large-step": "-n 15 --integrator ab2 --cfl 2",
    "advection-ab3-fine": "-N 2000 -n 7 --integrator ab3 --cfl 0.3",
    "advection-rk4": "--integrator rk4 --cfl 1",
    "advection-diffusion-ab2": "--nu 0.01 --integrator ab2 --dt-factor 1.1",
    "diffusion-ab2-large-step": "--speed 0 --nu 1 --integrator ab2 --dt-factor 3",
    "band-ab3": "-N 2000 -n 7 --integrator ab3 --cfl 0.3 --ppw 6..20",
    "band-rk4-both-ways": "-N 2000 --speed-range -1..1 --integrator rk4 --cfl 0.8 --ppw 6..20",
}

OTHERS = {
    "transport": "--kind transport",
    "monotone": "--kind monotone",
    "wave-2d": "--kind wave --cfl 0.95",
    "wave-3d": "--kind wave --dimensions 3 --cfl 0.78",
}
INTRODUCTION = """# Models

`transport` and `monotone` are the default fluxes of those kinds, for
[any flow](../docs/transport.md). `wave-2d` and `wave-3d` are the default
[wave schemes](../docs/waves.md), at the Courant numbers 0.95 and 0.78. The others are stencils.

Each stencil is certified. It stays so on any grid with the same c dt/h and ν dt/h², and
`stencilfit inspect` shows the rest. The error is the largest on
[the test bump](../docs/method.md#the-test-bump), whose height is 0.37.
`python -m scripts.generate.models` writes the models and this page.

"""


def row(name: str, flags: str) -> list[str]:
    path = ROOT / "models" / f"{name}.safetensors"
    stencilfit(f"train {flags} -o", path)
    report = stencilfit("inspect", path)
    spacing = report["grid"]["period"] / report["grid"]["points"]
    resolution = report["accuracy"]["points_per_wavelength"]
    return [
        f"`{name}`",
        f"`{flags}`",
        f"{report['cfl']:.3g}",
        f"{report['equation']['diffusivity'] * report['dt'] / spacing**2:.3g}",
        f"{report['evaluation']['max_error']:.1e}",
        "none" if resolution is None else f"{resolution:.1f}",
    ]


if __name__ == "__main__":
    header = [
        "model",
        "`train` flags",
        "c dt/h",
        "ν dt/h²",
        "error",
        "points per wavelength for 1%",
    ]
    for name, flags in OTHERS.items():
        stencilfit(f"train {flags} -o", ROOT / "models" / f"{name}.safetensors")
    rows = [row(name, flags) for name, flags in MODELS.items()]
    (ROOT / "models" / "README.md").write_text(INTRODUCTION + table(header, rows), "utf-8")
