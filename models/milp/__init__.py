"""The MILPs in Pyomo: by position for permutation shops, and that of Xuan et al. for all others."""
