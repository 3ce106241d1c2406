"""Holds the manual, the stored files and the exports against the command."""
