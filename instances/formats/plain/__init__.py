"""Researchers' text files: the sizes of a shop, and then its numbers. docs/formats.md has the layouts."""
