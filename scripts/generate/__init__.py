"""Writes the files of the repository that are generated."""
