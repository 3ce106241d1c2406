#!/usr/bin/env python3
"""Shows that a change alters no result, by running the calls of tests/released/ on two builds.

usage: same_bytes.py OTHER_BUILD

Statuses, reports and files must have the same bytes. Differences on stderr are only listed.
"""

from __future__ import annotations

import re
import sys
from difflib import unified_diff
from pathlib import Path

from calls import Outcome, outcomes
from command import binary


def untimed(report: str) -> str:
    """Without the seconds that end each row of a comparison of fluxes, or that its JSON has."""
    if re.search(r"work +seconds\n", report):
        return re.sub(r" +(seconds|[\d.e-]+)$", "", report, flags=re.MULTILINE)
    return re.sub(r'"seconds": .*', "", report)


def differences(old: Outcome, new: Outcome) -> list[str]:
    names = sorted(old.files.keys() | new.files.keys())
    parts = ["status"] * (old.status != new.status)
    parts += ["stdout"] * (untimed(old.stdout) != untimed(new.stdout))
    return parts + [name for name in names if old.files.get(name) != new.files.get(name)]


def main(other: str) -> bool:
    same, count = 0, 0
    for more in ([], ["--json"]):
        for old, new in zip(outcomes(other, *more), outcomes(binary(), *more), strict=True):
            changed = differences(old, new)
            same, count = same + (not changed), count + 1
            if changed or old.stderr != new.stderr:
                print(old.call, *more, "\n  differs in", ", ".join(changed or ["stderr alone"]))
                texts = ((it.stderr + it.stdout).splitlines() for it in (old, new))
                for line in list(unified_diff(next(texts), next(texts), n=0))[3:12]:
                    print(" ", line.rstrip()[:200])
    print(f"{same} of {count} calls give the same bytes.")
    return same == count


if __name__ == "__main__":
    sys.exit(not main(str(Path(sys.argv[1]).resolve())) if len(sys.argv) == 2 else __doc__)
