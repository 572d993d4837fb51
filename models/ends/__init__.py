"""A bound on the greatest cost of a permutation shop that searches both ends of the sequence."""
