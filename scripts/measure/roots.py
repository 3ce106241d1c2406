"""The growth of a step, in numpy, as a witness to the library's proofs."""

from __future__ import annotations

import math

import numpy as np

from scripts.command import Json


def largest_root(report: Json, zs: np.ndarray) -> float:
    """For a report's integrator, over these eigenvalues of dt·D."""
    alpha = report["alpha"]
    if alpha is None:
        stages = int(report["integrator"][2])
        return float(np.abs(sum(zs**k / math.factorial(k) for k in range(stages + 1))).max())
    companion = np.tile(np.eye(len(alpha), k=-1, dtype=complex), (len(zs), 1, 1))
    companion[:, 0] = np.outer(zs, alpha) + np.eye(len(alpha))[0]
    return float(abs(np.linalg.eigvals(companion)).max())
