"""Checks, measurements and generators. Run each in the root, as `python -m scripts.GROUP.NAME`."""
