"""Benchmark campaigns: every shop × method × seed, each run kept as one line of a journal."""
