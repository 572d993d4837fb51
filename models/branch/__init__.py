"""Branch and bound for permutation shops."""
