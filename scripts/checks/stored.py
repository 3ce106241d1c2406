"""Checks that every stored model opens whole, and that every stored study resumes.

usage: python -m scripts.checks.stored
"""

from __future__ import annotations

import csv
import json
import math
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from scripts.checks import model_file
from scripts.checks.calls import RELEASED, calls
from scripts.command import ROOT, Json, run_in, stencilfit

FOLDERS = (RELEASED / "stored", ROOT / "tests" / "fixtures" / "format-1", ROOT / "models")
RETIRED = "can have no new runs"


def losses(stored: Any, opened: Any, place: str) -> Iterator[str]:
    """Names each stored value that `opened` lacks or has changed. It may have more."""
    if isinstance(stored, dict) and isinstance(opened, dict):
        for key, value in stored.items():
            yield from losses(value, opened.get(key, "missing"), f"{place}.{key}")
    elif stored != opened:
        yield f"{place} is stored as {stored!r:.60}, but is {opened!r:.60}"


def model_faults(path: Path) -> Iterator[str]:
    file, report = path.read_bytes(), stencilfit("inspect", path)
    tensors = {name: tensor.tolist() for name, tensor in model_file.tensors(file).items()}
    stored: Json = {"kind": "stencil"} | model_file.metadata(file) | tensors
    # `weight` follows from the other tensors, and a split flux alone stores zeros as w3 and w4.
    zeros = [name for name in ("w3", "w4") if not any(stored.get(name, []))]
    reported = {key: it for key, it in stored.items() if key not in ("format", "weight", *zeros)}
    yield from losses(reported, report, "inspect")
    if (stored["training"] or {}).get("method") == "stable":
        is_linear = not stored.get("equation", {}).get("nonlinearity")
        verdict = {"stable": True, "certified": is_linear}
        yield from losses(verdict, report["stability"], "inspect.stability")


def table(study: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((study / "results.csv").read_text("utf-8").splitlines()))


def finished_runs(study: Path) -> list[Json]:
    """What the journals hold of each run, under the names of the columns of results.csv."""
    texts = (path.read_text("utf-8") for path in study.glob("journals/*.jsonl"))
    entries = [json.loads(line) for text in texts for line in text.splitlines()]
    outcomes = [outcome for entry in entries if isinstance(entry, list) for outcome in entry[1]]
    runs = [it.get("Ok") or {"stop": "failed", "failure": it["Err"]} for it in outcomes]
    for run in runs:
        if "left" in (run.pop("grid", None) or {}):
            run["rows"] = run.pop("weights")
        run |= {f"holdout_{key}": value for key, value in run.pop("holdout_error", {}).items()}
    return runs


def holds(cell: str | None, value: Any) -> bool:
    if cell is None or isinstance(value, str | bool):
        return cell == (str(value).lower() if isinstance(value, bool) else value)
    numbers = [] if value is None else value if isinstance(value, list) else [value]
    return [float(word) for word in cell.split()] == numbers


def resuming_call(study: Path) -> str:
    """The call of calls.txt that writes to this folder, or else that of the grid.toml beside it."""
    own = (call for call in calls() if call.startswith("study") and call.endswith(f" {study.name}"))
    return next(own, f"study grid.toml -o {study.name}")


def resume(folder: Path, study: Path) -> str:
    """What resuming says. Only a study of fluxes, whose training has changed, may refuse."""
    try:
        return run_in(folder, resuming_call(study)).stderr
    except RuntimeError as refusal:
        if RETIRED not in str(refusal) or not study.name.startswith("flux"):
            raise
        return str(refusal)


def study_faults(stored: Path) -> Iterator[str]:
    runs, grid = finished_runs(stored), json.loads((stored / "study.json").read_bytes())["grid"]
    total = math.prod(len(factor["values"]) for factor in grid)
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(stored.parent, Path(scratch) / "copy")
        study = folder / stored.name
        for made in "results.csv", "summary.json", "summary.txt":
            (study / made).unlink(missing_ok=True)
        # Running them again could give the same rows, so only this note shows that they were read.
        said = resume(folder, study)
        is_retired = RETIRED in said
        if f"{len(runs)} of {total} " not in said and not is_retired:
            yield f"no note says that {len(runs)} of {total} experiments are done"
        rows, summary = table(study), json.loads((study / "summary.json").read_bytes())
        if not (len(rows) == summary["experiments"] == total and (study / "summary.txt").exists()):
            yield f"results.csv or a summary lacks some of the {total} experiments"
        is_periodic_stencil = not any("rows" in run or "weights" in run for run in runs)
        for figure in ["share", "panels"] if is_periodic_stencil else ["share"]:
            run_in(folder, f"plot {study.name} --figure {figure} -o {figure}.svg")
            if "<svg" not in (folder / f"{figure}.svg").read_text("utf-8"):
                yield f"the figure {figure} is no SVG"

    if (stored / "results.csv").exists():
        yield from losses(dict(enumerate(table(stored))), dict(enumerate(rows)), "results.csv")
    for run in runs:
        same = [row for row in rows if all(holds(row.get(key), it) for key, it in run.items())]
        if same:
            rows.remove(same[0])
        else:
            yield f"no row of results.csv has the stored run {run!r:.100}"
    if any(row["failure"].startswith("not run") != is_retired for row in rows):
        yield "a run that the study lacked is not marked as it should be"
    if any(row["stop"] == "failed" for row in rows) and not is_retired:
        yield "a new run failed"


def check(what: str, paths: list[Path], faults_of: Callable[[Path], Iterator[str]]) -> bool:
    passed = 0
    for path in sorted(paths):
        try:
            faults = list(faults_of(path))
        except RuntimeError as refusal:
            faults = [str(refusal).strip()]
        passed += not faults
        if faults:
            print(path.relative_to(ROOT), *faults[:8], sep="\n  ")
    print(f"{passed} of {len(paths)} stored {what}.")
    return 0 < passed == len(paths)


if __name__ == "__main__":
    models = [path for folder in FOLDERS for path in folder.rglob("*.safetensors")]
    studies = [path.parent for folder in FOLDERS for path in folder.rglob("study.json")]
    opened = check("models open whole", models, model_faults)
    sys.exit(not (check("studies resume", studies, study_faults) and opened))
