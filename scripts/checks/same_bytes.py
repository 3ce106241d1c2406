"""Shows that a change alters no result, by running the calls of tests/released/ on two builds.

usage: python -m scripts.checks.same_bytes OTHER_BUILD

Each call runs with and without --json, and gets one of three verdicts. Only the last fails.

- The same bytes, but for timings and progress. A model of format 1 counts as that of format 2
  whose `kind` is `stencil`.
- Other words round the same numbers, in a text report, a help, stderr or a sentence within JSON.
- Another result: the status, a number, a JSON key or value, or any other file.
"""

from __future__ import annotations

import json
import re
import sys
from difflib import unified_diff
from pathlib import Path

from scripts.checks import model_file
from scripts.checks.calls import Outcome, outcomes
from scripts.command import binary

SAME, WORDS, RESULT = "give the same bytes", "differ only in words", "differ in a result"
# The digits of a name such as ab2 or w1 are no number.
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
# The keys of JSON whose values are written for people.
SENTENCE = r'("(?:definition|certificate)": )("(?:[^"\\]|\\.)*")'


def untimed(text: str) -> str:
    """Without progress, or the seconds that a comparison of fluxes has in its rows or its JSON."""
    if re.search(r"work +seconds\n", text):
        text = re.sub(r" +(seconds|[\d.e-]+)$", "", text, flags=re.MULTILINE)
    return re.sub(r'(?<="seconds": )[^,\n]*|^progress: .*\n', "", text, flags=re.MULTILINE)


def model_as_text(file: bytes) -> str:
    metadata = model_file.metadata(file)
    if metadata["format"] == 1:
        metadata |= {"format": 2, "kind": "stencil"}
    tensors = {name: (str(it.dtype), it.tolist()) for name, it in model_file.tensors(file).items()}
    return json.dumps([metadata, tensors], indent=1, sort_keys=True)


def parts(outcome: Outcome) -> dict[str, str]:
    """All that a call gave, by name."""
    found = {"status": str(outcome.status), "stderr": untimed(outcome.stderr)}
    found["stdout.json" if outcome.stdout.startswith("{") else "stdout"] = untimed(outcome.stdout)
    for name, file in outcome.files.items():
        is_model = name.endswith(".safetensors")
        found[name] = model_as_text(file) if is_model else file.decode("utf-8", "backslashreplace")
    return found


def without_words(name: str, text: str) -> str:
    def numbers(prose: str) -> str:
        return " ".join(sorted(re.findall(NUMBER, prose)))

    if name in ("stdout", "stderr") or name.endswith("summary.txt"):
        return numbers(text)
    if name.endswith(".json"):
        return re.sub(SENTENCE, lambda found: found[1] + numbers(found[2]), text)
    return text


def compared(old: Outcome, new: Outcome) -> tuple[str, list[str]]:
    """The verdict, and the first lines that differ in each part."""
    before, after = parts(old), parts(new)
    verdicts, lines = {SAME}, []
    for name in sorted(before.keys() | after.keys()):
        was, now = before.get(name, ""), after.get(name, "")
        if was != now:
            is_reworded = without_words(name, was) == without_words(name, now)
            verdicts.add(WORDS if is_reworded else RESULT)
            lines.append(f"{name}: {'other words' if is_reworded else 'ANOTHER RESULT'}")
            changes = list(unified_diff(was.splitlines(), now.splitlines(), n=0))[2:]
            lines += [f"  {it:.200}" for it in changes if it[0] in "+-" and it.isprintable()][:8]
    return max(verdicts, key=[SAME, WORDS, RESULT].index), lines


def main(other: str) -> bool:
    found: dict[str, list[str]] = {SAME: [], WORDS: [], RESULT: []}
    for more in ([], ["--json"]):
        for old, new in zip(outcomes(other, *more), outcomes(binary(), *more), strict=True):
            verdict, lines = compared(old, new)
            found[verdict].append("\n  ".join([" ".join([old.call, *more]), *lines]))
    for verdict in WORDS, RESULT:
        if found[verdict]:
            print(f"Calls that {verdict}:", *found[verdict], "", sep="\n")
    print(", ".join(f"{len(calls)} calls {verdict}" for verdict, calls in found.items()) + ".")
    return not found[RESULT]


if __name__ == "__main__":
    sys.exit(not main(str(Path(sys.argv[1]).resolve())) if len(sys.argv) == 2 else __doc__)
