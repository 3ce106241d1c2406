"""Cuts the manual into pages, sections, paragraphs and blocks of code."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from scripts.command import ROOT

FENCED = r"^```(\S*)\n(.*?)^```\n"


@dataclass
class Block:
    language: str
    code: str
    line: int
    """The number of its first line in the page."""
    not_run: str | None
    """The reason in any `<!-- not run: REASON -->` on the line before it."""

    @property
    def is_shell(self) -> bool:
        return self.language in ("sh", "bash", "shell")


@cache
def pages() -> dict[str, str]:
    paths = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    return {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in paths}


def blocks(text: str) -> Iterator[Block]:
    for found in re.finditer(rf"(?:^<!-- not run: ([^\n]+) -->\n)?{FENCED}", text, re.M | re.S):
        yield Block(found[2], found[3], text.count("\n", 0, found.start(3)) + 1, found[1])


def sections(text: str) -> list[list[str]]:
    """The paragraphs of each section, from its heading on. A table is one, and code is left out."""
    prose = re.sub(FENCED, "", text, flags=re.M | re.S)
    return [re.split(r"\n\n+", part.strip()) for part in re.split(r"\n(?=#+ )", prose)]


def table_rows(paragraph: str) -> list[list[str]]:
    """The cells of a table, from its header on, or nothing for any other paragraph."""
    lines = [line for line in paragraph.splitlines() if re.match(r"\| (?!---)", line)]
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


def spans(prose: str) -> list[str]:
    """What stands between backticks."""
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose)]


@cache
def commands() -> list[str]:
    """The commands that have a section of their own."""
    return re.findall(r"^## `(\w+)", pages()["docs/commands.md"], re.M)
