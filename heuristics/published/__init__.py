"""The four papers' algorithms and their baselines, as published. docs/papers.md gives our readings."""
