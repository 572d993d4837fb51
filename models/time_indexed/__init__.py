"""The time-indexed relaxation with exact setups, and branch and bound on it, for shops of any order."""
