"""The CP-SAT model of every shop, and the engine that solves it."""
