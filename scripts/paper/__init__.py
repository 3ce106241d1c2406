"""Reproduces the paper, and answers its open questions."""
