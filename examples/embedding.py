"""Plans a small shop from Python, then plans again after a breakdown, changing as little as it can."""

from dataclasses import replace

from fjsp_solver import Downtime, Job, Machine, Operation, Shop, solve, verify

jobs = [
    Job("shaft", [Operation("turn", {"lathe": 4}), Operation("slot", {"mill-1": 3, "mill-2": 5})]),
    Job("plate", [Operation("face", {"mill-1": 4, "mill-2": 6}), Operation("bore", {"lathe": 2})]),
]
shop = Shop(jobs)
first = solve(shop, time_limit=1)
print(f"Makespan {first.makespan}, lower bound {first.lower_bound}")
for row in first.schedule:
    print(f"  {row.job} {row.operation} on {row.machine}, {row.start} to {row.end}")

broken = Machine("mill-1", downtime=[Downtime(4, 30)])
shop = replace(shop, machines=[Machine("lathe"), broken, Machine("mill-2")])
second = solve(shop, time_limit=1, warm_start=first.schedule, stability=0.05)
print(f"After the breakdown: makespan {second.makespan}, {len(verify(shop, second.schedule))} violations")
