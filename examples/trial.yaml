# Which way of replanning suits the example machine shop?  fjsp trial examples/trial.yaml --out trial
title: Two bad days in the machine shop
seed: 1
replications: 6

shops:
  - name: machine-shop
    files: [machine-shop/1-plant.yaml, machine-shop/2-orders.yaml, machine-shop/3-floor.yaml]

horizon: 2d                  # random events go on for this long
disturbances:
  breakdowns:                # the planner is told to expect the mttr, not the true repair time
    - {machines: [LATHE-1, LATHE-2, MILL-1, MILL-2], mtbf: 6d, mttr: 4h}
  rush_orders:
    - {every: 1d, due_in: 1d}
  cancellations:
    - {probability: 1%}
  durations:
    - {spread: 10%}
tolerance: 2h                # work that is off by less causes no replanning

search: {iterations: 1}      # a count, not a time limit, so that the results can be repeated
policies:
  - right-shift
  - atc
  - cold
  - warm                     # as the daemon would plan, with the shop's own stability and freeze
