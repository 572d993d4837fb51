"""Searches that find good schedules, and the kernels that they run on."""
