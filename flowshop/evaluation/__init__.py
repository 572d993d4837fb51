"""`evaluator`: our kernels, handed over to heuristics of the user's own."""
