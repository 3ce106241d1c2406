"""Measures the errors and the times that the manual quotes."""
