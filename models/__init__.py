"""What proves: lower bounds, branch and bound, and the exact models."""
