# The least that a shop needs: jobs, and for each operation its minutes on the machines that can do it.
jobs:
  - id: bracket
    operations:
      - {id: cut, machines: {SAW: 10}}
      - {id: mill, machines: {MILL-1: 40, MILL-2: 55}}
      - {id: deburr, machines: {BENCH: 15}}
  - id: shaft
    operations:
      - {id: cut, machines: {SAW: 5}}
      - {id: turn, machines: {LATHE: 45}}
      - {id: keyway, machines: {MILL-1: 20, MILL-2: 25}}
  - id: flange
    operations:
      - {id: cut, machines: {SAW: 15}}
      - {id: turn, machines: {LATHE: 30}}
      - {id: drill, machines: {MILL-1: 15, MILL-2: 15}}
      - {id: deburr, machines: {BENCH: 10}}
  - id: housing
    operations:
      - {id: mill, machines: {MILL-1: 60, MILL-2: 70}}
      - {id: deburr, machines: {BENCH: 20}}
