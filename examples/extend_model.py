"""Add a rule of your own to the CP-SAT model: the paint booth is closed from 20 to 30."""

from ortools.sat.python import cp_model

import flowshop

shop = flowshop.Instance(
    processing=[[6, 9, 4], [3, 7, 8], [8, 5, 3], [4, 8, 6], [7, 3, 5]],
    jobs=["door", "shelf", "desk", "chair", "bench"],
    stages=["saw", "paint", "pack"],
)

built = flowshop.cpsat_model(shop, horizon=100)
for job in shop.jobs:
    before_the_break = built.model.new_bool_var(f"{job} is painted before the break")
    built.model.add(built.end[job, "paint"] <= 20).only_enforce_if(before_the_break)
    built.model.add(built.start[job, "paint"] >= 30).only_enforce_if(~before_the_break)

solver = cp_model.CpSolver()
solver.solve(built.model)

result = built.result(solver)  # checked against the shop's own rules
print(f"makespan {result.value} with the break, and {result.bound} at best without it")
print("sequence:", *result.sequence)
