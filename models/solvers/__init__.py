"""What the CP-SAT model and the MILPs share, and the wrapper around HiGHS."""
