#!/usr/bin/env python3
"""Checks that the command still gives all that each release gave. Additions pass.

usage: check_promises.py [record]

`record` adds what is new to the answers, and is for a release alone.
tests/released/README.md says more.
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from calls import RELEASED, calls, outcomes
from command import Json, binary
from readings import reading

ANSWERS = RELEASED / "answers.jsonl"
# Sentences for people, which may be reworded.
PROSE = {"definition", "certificate", "failure"}
# What a long search finds.
LEARNED = {"w1", "w2", "weight", "alpha", "grid_radius", "radius", "stable_dt", "max_error"}
LEARNED |= {"final_error", "band_error", "nrmse", "relative", "loss", "iterations", "evaluations"}
LEARNED |= {"w3", "w4", "left", "right", "rows", "table", "output", "hidden", "weights"}
LEARNED |= {"growth_bound", "disc_error", "pulse_error", "median_error", "error_ratio"}
LEARNED |= {"chaos", "climate", "lead_error"}
# What depends on the machine.
MEASURED = {"seconds"}


def flags(command: str) -> dict[str, bool]:
    """Every spelling of a command's flags, as its help lists them."""
    done = subprocess.run([binary(), command, "--help"], capture_output=True, encoding="utf-8")
    listed = re.findall(r"^ +(?:(-\w), )?(--[\w-]+)", done.stdout, re.MULTILINE)
    aliases = re.findall(r"\[alias\w*:\s+(--[\w-]+)", done.stdout)
    return dict.fromkeys(sorted({*aliases, *(it for pair in listed for it in pair)} - {""}), True)


def answers() -> dict[str, Json]:
    commands = sorted({call.removeprefix("~").split()[0] for call in calls()})
    found: dict[str, Json] = {f"{command} --help": flags(command) for command in commands}
    for outcome in outcomes(binary(), "--json"):
        report = json.loads(outcome.stdout or "null")
        if outcome.call.startswith("completions"):
            report["script"] = "stencilfit" in report["script"]
        files = {name: reading(name, data) for name, data in outcome.files.items()}
        found[outcome.call] = {"status": outcome.status, "report": report, **files}
    return found


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def breaks(old: Any, new: Any, place: str, searched: bool, scale: float = 0) -> Iterator[str]:
    """Where `new` lacks something that `old` has, or has another value for it."""
    keys = set(place.split("/"))
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from breaks(value, new[key], f"{place}/{key}", searched)
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and place.endswith("/schemes"):
        for scheme in old:
            gaps = [
                list(breaks(scheme, other, f"{place}/{scheme['name']}", searched)) for other in new
            ]
            yield from min(gaps, key=len, default=[f"{place} is empty"])
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        scale = max([scale, *(abs(value) for value in old if is_number(value))])
        for index, (was, now) in enumerate(zip(old, new, strict=True)):
            yield from breaks(was, now, f"{place}/{index}", searched, scale)
    elif type(old) is not type(new) or old != new:
        if is_number(old) and type(old) is type(new):
            free = LEARNED | MEASURED if searched else MEASURED
            allowed = 1e-6 * max(abs(old), scale) + 1e-12
            is_kept = abs(new - old) <= allowed or bool(keys & free)
        else:
            is_kept = type(old) is type(new) is str and " " in old and bool(keys & PROSE)
        if not is_kept:
            yield f"{place} was {old!r:.80}, and is {new!r:.80}"


def stored() -> dict[str, Json]:
    return dict(map(json.loads, ANSWERS.read_text("utf-8").splitlines()))


def check(released: dict[str, Json], now: dict[str, Json]) -> bool:
    broken = 0
    for call, answer in released.items():
        found = list(breaks(answer, now.get(call), "", call.startswith("~")))
        broken += bool(found)
        if found:
            print(call, *found[:8], sep="\n  ")
    print(f"{len(released) - broken} of the {len(released)} released answers stand.")
    return broken == 0


def extended(old: Any, new: Any, name: str = "") -> Any:
    """`old`, with the keys that only `new` has."""
    if isinstance(old, dict) and isinstance(new, dict):
        return new | {key: extended(value, new.get(key), key) for key, value in old.items()}
    if name == "schemes":
        same = (min(new, key=lambda it: len(list(breaks(was, it, "", False)))) for was in old)
        return [extended(was, now) for was, now in zip(old, same, strict=True)]
    return old


def record(released: dict[str, Json], now: dict[str, Json]) -> None:
    assert check(released, now)
    found = extended(released, now)
    for name, spellings in found.items():
        if name.endswith("--help"):
            own = (call for call in calls() if call.removeprefix("~").split()[0] == name.split()[0])
            used = {word.split("=")[0] for call in own for word in call.split()}
            shared = {"--help", "--json", "--quiet", "--verbose", "--nu", "--ppw", "--length"}
            unused = {flag for flag in spellings if flag.startswith("--")} - used - shared
            assert not unused, f"no call of {name.split()[0]} uses {unused}"
    lines = (json.dumps(pair, separators=(",", ":")) + "\n" for pair in found.items())
    ANSWERS.write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            sys.exit(not check(stored(), answers()))
        case ["record"]:
            record(stored(), answers())
        case _:
            sys.exit(__doc__)
