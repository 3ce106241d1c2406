"""Checks that each key in the manual is in the command's real output, at its documented place.

usage: python -m scripts.checks.keys

The keys are the names between backticks in the passages of key_passages.py. A name must be a key
of the passage's object, or of a named key whose list is still going on. Each mention needs a key
of its own, so "`against` (`passed`), `passed`" needs two. Each row of a table is read by itself,
and if its first cell names an object, the other cells describe that.
"""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator
from typing import Any

from scripts.checks.key_passages import PASSAGES, Passage
from scripts.checks.manual import blocks, commands, pages, sections, spans, table_rows
from scripts.checks.samples import samples

# A path from the top of an output, such as ".stability.certified".
Key = str


def keys(value: Any, place: Key = "") -> Iterator[Key]:
    """The entries of a list share the list's path."""
    if isinstance(value, list):
        for entry in value:
            yield from keys(entry, place)
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield f"{place}.{name}"
            yield from keys(inner, f"{place}.{name}")


def names(prose: str) -> list[str]:
    found = (it for it in spans(prose) if re.fullmatch(r"\.?[a-z][a-z0-9_]*(\.\w+)*", it))
    return [it for it in found if it != "null" and it not in commands()]


def placed(mentions: list[str], roots: list[Key], present: set[Key]) -> list[Key]:
    """Puts each name under the last key, an ancestor of that or a root, or else marks it "?"."""
    taken: list[Key] = []
    for name in mentions:
        last = taken[-1] if taken else ""
        ancestors = [it for it in reversed(taken) if f"{last}.".startswith(f"{it}.")]
        # The manual writes a sibling of the last key as `.name`.
        parents = [last.rpartition(".")[0]] if name.startswith(".") else ancestors + roots
        tried = (f"{parent}.{name.lstrip('.')}" for parent in parents)
        taken.append(next((it for it in tried if it in present and it not in taken), f"?{name}"))
    return taken


def documented(text: str, passage: Passage, present: set[Key]) -> Iterator[Key]:
    root, left_out = f".{passage.place}".rstrip("."), passage.but.split()

    def mentions(prose: str) -> list[str]:
        return [name for name in names(prose) if name not in left_out]

    if not text.startswith("|"):
        yield from placed(mentions(text), [root], present)
        return
    for first, *others in table_rows(text)[1:]:
        opening = names(first)[0]
        if opening not in left_out and opening.split(".")[0] not in left_out:
            subjects = placed(mentions(first), [root], present)
            objects = [it for it in subjects if any(key.startswith(f"{it}.") for key in present)]
            yield from subjects + placed(mentions(" ".join(others)), objects or [root], present)


def findings(outputs: dict[str, set[Key]]) -> Iterator[tuple[str, str, Key]]:
    """The page, the sort of output and the key of each mention. A fault's key has a "?"."""
    for page, text in pages().items():
        paragraphs = [paragraph for section in sections(text) for paragraph in section]
        unread = {it for it in paragraphs if re.search(r"^\| key\b|Its\sJSON", it)}
        for passage in PASSAGES.get(page, []):
            pattern = re.compile(passage.pattern.replace(" ", r"\s"), re.S)
            found = [match for it in paragraphs if (match := pattern.search(it))]
            if len(found) != 1 or not names(found[0][0]):
                sys.exit(f"{page}: {passage.pattern!r} must find one list; mend key_passages.py")
            unread.discard(found[0].string)
            for key in documented(found[0][0], passage, outputs[passage.sort]):
                yield page, passage.sort, key
        for paragraph in unread:
            sys.exit(f"{page}: add the keys of {paragraph[:50]!r} to key_passages.py")
    page, sort = "docs/model-file.md", "model file"
    for block in (it for it in blocks(pages()[page]) if it.language == "json"):
        for key in keys(json.loads(block.code)):
            yield page, sort, key if key in outputs[sort] else f"?{key[1:]}"


if __name__ == "__main__":
    found = list(findings({sort: set(keys(outputs)) for sort, outputs in samples().items()}))
    missing = [(page, sort, key) for page, sort, key in found if key.startswith("?")]
    for page, sort, key in missing:
        print(f"{page}: `{key[1:]}` is not at its place in the output of {sort}")
    print(f"{len(found) - len(missing)} of {len(found)} documented keys are in the output.")
    sys.exit(bool(missing))
