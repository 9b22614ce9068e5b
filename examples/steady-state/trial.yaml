# Is a plan worth more than a dispatch rule?  fjsp trial examples/steady-state/trial.yaml --out trial
title: A shop in steady state
seed: 1
replications: 4              # runs are noisy: for a real decision, use 30
shops: [shop.yaml]

horizon: 3d
warm_up: 1d                  # what is there by then is not counted
floor: first-ready           # a machine takes the first job on its list that has arrived
disturbances:
  arrivals: [{every: 41m}]
  durations: [{spread: 25%}]
tolerance: 30m

search: {time_limit: 0.2}
policies:
  - {type: online, setup_scale: 0.5}
  - {name: on-paper, type: warm, anticipate: false}
  - {name: anticipating, type: warm}
