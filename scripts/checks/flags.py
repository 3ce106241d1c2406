"""Checks that each flag in the manual is in the help of the command that it is documented for.

usage: python -m scripts.checks.flags

- A call, in a shell block or between backticks, names its own command.
- A row of a table belongs to the command in its first cell, or in the header of its column.
- The first column of a table belongs to the command in the section's heading, and to all that the
  section has said "take these" or "These apply to", unless the row says "not in" that command.
- Any other flag needs one of the commands of its section's heading and its paragraph, or in a
  section about no command, any command.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from functools import cache

from scripts.checks.manual import blocks, commands, pages, sections, spans, table_rows
from scripts.command import ROOT, run_in

FLAG = r"(?<!\S)(--[a-z][a-z0-9-]*|-[a-zA-Z](?!\S))"
# A flag, and the commands of which at least one must have it.
Claim = tuple[str, tuple[str, ...]]


@cache
def accepted(command: str) -> set[str]:
    """The flags that a command's help lists, but not those that it only mentions."""
    text = run_in(ROOT, f"{command} --help").stdout
    listed = re.findall(r"^(?:  (-\w), | {6})(--[\w-]+)", text, re.M)
    aliases = re.findall(r"\[alias\w*:([^]]*)]", text)
    return {flag for pair in listed for flag in pair} | set(re.findall(FLAG, " ".join(aliases)))


def named_commands(prose: str) -> list[str]:
    first_words = (span.removeprefix("stencilfit ").split()[0] for span in spans(prose))
    return [word for word in first_words if word in commands()]


def claims_of_call(call: str) -> Iterator[Claim]:
    command = call.split()[0]
    if command in commands():
        yield from ((flag, (command,)) for flag in re.findall(FLAG, call))


def loose_flags(prose: str) -> list[str]:
    """The flags that stand without a command, such as `--nu 0.01` or `ab2 -n 11`."""
    others = ("cargo ", "maturin ", "pip ", "cc ", "gfortran ", "python ", "scripts")
    ours = [
        it for it in spans(prose) if not it.startswith(others) and not named_commands(f"`{it}`")
    ]
    return re.findall(FLAG, " ".join(ours))


def claims_of_section(paragraphs: list[str]) -> Iterator[Claim]:
    heading = named_commands(paragraphs[0])
    takers = list(heading)
    for paragraph in paragraphs:
        for span in spans(paragraph):
            yield from claims_of_call(span.removeprefix("stencilfit "))
        if re.search("take these|These apply to", paragraph):
            takers += named_commands(paragraph)
        candidates = heading + named_commands(paragraph) if heading else commands()
        yield from ((flag, tuple(sorted(set(candidates)))) for flag in loose_flags(paragraph))
        rows = table_rows(paragraph)
        for row in rows[1:]:
            for column, (title, cell) in enumerate(zip(rows[0], row, strict=True)):
                owners = named_commands(row[0] if rows[0][0] == "command" else title)
                if column == 0:
                    owners += [it for it in takers if f"not in `{it}`" not in row[-1]]
                yield from ((flag, (owner,)) for flag in loose_flags(cell) for owner in owners)


def claims(text: str) -> Iterator[Claim]:
    for section in sections(text):
        yield from claims_of_section(section)
    for block in blocks(text):
        if block.is_shell:
            for call in re.findall(r"\bstencilfit ([^#\n]+)", block.code.replace("\\\n", "")):
                yield from claims_of_call(call)


if __name__ == "__main__":
    found = {claim: page for page, text in pages().items() for claim in claims(text)}
    lacking = [
        (flag, owners) for flag, owners in found if not any(flag in accepted(it) for it in owners)
    ]
    for flag, owners in lacking:
        print(f"{found[flag, owners]}: {flag} is no flag of {' or '.join(owners)}")
    flags = {flag for flag, _ in found}
    print(
        f"{len(found) - len(lacking)} of {len(found)} documented uses of {len(flags)} flags stand."
    )
    sys.exit(bool(lacking) or not found)
