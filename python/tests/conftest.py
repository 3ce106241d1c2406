import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def program():
    """Cargo's build of the command if STENCILFIT names one, or else the package's."""
    named = os.environ.get("STENCILFIT")
    return [os.path.abspath(named)] if named else [sys.executable, "-m", "stencilfit"]


@pytest.fixture
def command(program):
    def run(words):
        return subprocess.run([*program, *words.split()], capture_output=True, encoding="utf-8")

    return run


@pytest.fixture
def report(command):
    return lambda words: json.loads(command(f"{words} --json").stdout)


@pytest.fixture
def waves():
    """Exact solutions with c = 1 and P = 1, as (case, time, x), with frames 0.01 apart."""
    case, t, x = np.ogrid[:2, :20, :32]
    phase = 2 * np.pi * (x / 32 - 0.01 * t)
    return sum(np.sin(k * phase + k * k + case) / k**2 for k in range(1, 5))
