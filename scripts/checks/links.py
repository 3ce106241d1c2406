"""Checks that each link in the docs leads to a file, and to a heading if it names one."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from scripts.checks.manual import FENCED, pages
from scripts.command import ROOT

OTHER_PAGES = "CHANGELOG.md", "CONTRIBUTING.md", "scripts/README.md", "tests/released/README.md"


def prose(page: Path) -> str:
    return re.sub(FENCED, "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page: Path) -> set[str]:
    """The names that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}


def broken_links(page: Path) -> Iterator[str]:
    for link in re.findall(r"]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or anchor and anchor not in anchors(target):
            yield link


if __name__ == "__main__":
    broken = [(page, it) for page in (*pages(), *OTHER_PAGES) for it in broken_links(ROOT / page)]
    for page, link in broken:
        print(f"{page}: {link} leads nowhere")
    sys.exit(bool(broken))
