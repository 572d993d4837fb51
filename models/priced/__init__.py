"""Bounds on sums in permutation shops: real beginnings, and a priced relaxation of the rest."""
