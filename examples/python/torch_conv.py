"""A linear model's right-hand side Du as a PyTorch layer."""

import torch
from safetensors.torch import load_file


def load_rate(model: str) -> torch.nn.Conv1d:
    """Maps u, of shape (batch, 1, N) and type float64, to Du."""
    weight = load_file(model)["weight"]
    width = weight.shape[-1]
    # Conv1d correlates, as the stencil does, so the kernel is not flipped.
    layer = torch.nn.Conv1d(
        1, 1, width, padding=width // 2, padding_mode="circular", bias=False, dtype=torch.float64
    )
    layer.load_state_dict({"weight": weight})
    return layer
