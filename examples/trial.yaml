# Which way of replanning suits the example machine shop?  fjsp trial examples/trial.yaml --out trial
title: A bad week in the machine shop
seed: 1
replications: 8

shops:
  - name: machine-shop
    files: [machine-shop/1-plant.yaml, machine-shop/2-orders.yaml, machine-shop/3-floor.yaml]

horizon: 3d                  # random events go on for this long
disturbances:
  breakdowns:                # the planner is told to expect the mttr, not the true repair time
    - {machines: [LATHE-1, LATHE-2, MILL-1, MILL-2], mtbf: 4d, mttr: 5h}
  rush_orders:
    - {every: 1d, due_in: 1d}
  cancellations:
    - {probability: 2%}
  durations:
    - {spread: 10%}
tolerance: 1h                # work that is off by less causes no replanning

search: {iterations: 1}      # a count, not a time limit, so that the results can be repeated
policies:
  - right-shift
  - atc
  - cold
  - warm                     # as the daemon would plan, with the shop's own stability and freeze
  - {name: warm-8h, type: warm, every: 8h}
