"""No-wait makespan as a travelling salesman problem."""
