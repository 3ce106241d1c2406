"""Runs the manual's shell blocks, those of a page in order in one shell and one new folder.

usage: python -m scripts.checks.examples

Every command must exit with 0. Two things are not run, and each is printed with its reason: a
block after the line `<!-- not run: REASON -->`, and the line `cargo test`. `cargo run --release --`
runs the build under test.

A block of another language that opens with the comment `# NAME.EXTENSION` is written to that file.
The examples need bash, cc, gfortran and GNU parallel.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from scripts.checks import stand_ins
from scripts.checks.manual import Block, blocks, pages
from scripts.command import ROOT, binary, in_parallel


def shell_blocks(page: str) -> list[Block]:
    return [block for block in blocks(pages()[page]) if block.is_shell]


def script(page: str) -> str:
    """Tests the status of each line, since `set -e` lets the first command of `a && b` fail."""
    lines = ["set -u -o pipefail"]
    for block in shell_blocks(page):
        if block.not_run:
            print(f"{page}:{block.line} is not run: {block.not_run}")
            continue
        for number, line in enumerate(block.code.splitlines(), block.line):
            if line == "cargo test":
                print(f"{page}:{number} is not run: `cargo test` is a step of its own")
                continue
            lines.append(line.replace("cargo run --release --", "stencilfit"))
            if not line.endswith("\\"):
                lines.append(f'(( $? == 0 )) || {{ echo "{page}:{number} fails" >&2; exit 1; }}')
    return "\n".join(lines)


def prepare(folder: Path, text: str) -> None:
    """Makes a folder that serves both as the clone and as a new folder within it."""
    for clone in folder, folder.parent:
        for part in "examples", "models":
            shutil.copytree(ROOT / part, clone / part)
    stand_ins.write(folder)
    for block in blocks(text):
        if not block.is_shell and (named := re.match(r"# (\w+\.\w+)\n", block.code)):
            (folder / named[1]).write_text(block.code, "utf-8")


def runs(page: str) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        folder, programs, start = Path(scratch) / "new", Path(scratch) / "bin", time.monotonic()
        prepare(folder, pages()[page])
        programs.mkdir()
        (programs / "stencilfit").symlink_to(binary())
        path = [str(programs), str(Path(sys.executable).parent), os.environ["PATH"]]
        done = subprocess.run(
            ["bash", "-c", script(page)],
            cwd=folder,
            env=os.environ | {"PATH": os.pathsep.join(path)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
        )
    if done.returncode == 0:
        print(f"{page} runs in {time.monotonic() - start:.0f} s")
    else:
        print("\n  ".join([f"{page} FAILED", *done.stderr.splitlines()[-12:]]))
    return done.returncode == 0


if __name__ == "__main__":
    passed = in_parallel(runs, filter(shell_blocks, pages()))
    print(f"{sum(passed)} of {len(passed)} pages with shell blocks run.")
    sys.exit(not (passed and all(passed)))
