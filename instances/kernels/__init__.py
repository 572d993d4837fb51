"""What compiled kernels are made of. Heuristics and models share it; the checker never touches it."""
