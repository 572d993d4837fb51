"""The command's exit statuses."""

DONE = 0
INFEASIBLE = 1  # a checked schedule breaks a rule
BAD_INPUT = 2
INTERRUPTED = 130  # as a shell reports Ctrl-C
