# Six work centres that never close, and 20 parts. New orders are copies of these, with the same time until due.
timezone: UTC
now: 2026-03-02 06:00

machines:
  - {id: C0-0, default_setup: 50}
  - {id: C1-0, default_setup: 50}
  - {id: C1-1, default_setup: 50}
  - {id: C2-0, default_setup: 50}
  - {id: C2-1, default_setup: 50}
  - {id: C3-0, default_setup: 50}
  - {id: C4-0, default_setup: 50}
  - {id: C4-1, default_setup: 50}
  - {id: C4-2, default_setup: 50}
  - {id: C5-0, default_setup: 50}

jobs:
  - id: part-0
    family: F1
    due: 2026-03-03 03:54
    weight: 1
    operations:
      - machines: {C2-0: 130, C2-1: 128}
      - machines: {C1-0: 174, C1-1: 177}
      - machines: {C3-0: 39}
  - id: part-1
    family: F0
    due: 2026-03-02 19:09
    weight: 4
    operations:
      - machines: {C5-0: 37}
      - machines: {C0-0: 36}
      - machines: {C4-0: 72, C4-1: 77, C4-2: 73}
      - machines: {C4-0: 47, C4-1: 48, C4-2: 48}
  - id: part-2
    family: F0
    due: 2026-03-02 18:40
    weight: 1
    operations:
      - machines: {C0-0: 21}
      - machines: {C2-0: 73, C2-1: 69}
      - machines: {C3-0: 18}
      - machines: {C5-0: 23}
      - machines: {C1-0: 52, C1-1: 55}
  - id: part-3
    family: F3
    due: 2026-03-02 18:18
    weight: 4
    operations:
      - machines: {C0-0: 52}
      - machines: {C5-0: 66}
      - machines: {C3-0: 70}
  - id: part-4
    family: F0
    due: 2026-03-03 00:22
    weight: 2
    operations:
      - machines: {C1-0: 50, C1-1: 49}
      - machines: {C4-0: 106, C4-1: 99, C4-2: 92}
      - machines: {C2-0: 57, C2-1: 52}
      - machines: {C0-0: 56}
  - id: part-5
    family: F0
    due: 2026-03-03 11:12
    weight: 1
    operations:
      - machines: {C4-0: 118, C4-1: 122, C4-2: 121}
      - machines: {C3-0: 31}
      - machines: {C5-0: 55}
      - machines: {C2-0: 84, C2-1: 91}
      - machines: {C1-0: 110, C1-1: 116}
  - id: part-6
    family: F0
    due: 2026-03-02 21:26
    weight: 1
    operations:
      - machines: {C5-0: 52}
      - machines: {C4-0: 198, C4-1: 185, C4-2: 207}
      - machines: {C0-0: 48}
  - id: part-7
    family: F1
    due: 2026-03-02 20:33
    weight: 4
    operations:
      - machines: {C2-0: 76, C2-1: 69}
      - machines: {C1-0: 132, C1-1: 136}
      - machines: {C3-0: 40}
      - machines: {C1-0: 43, C1-1: 45}
  - id: part-8
    family: F4
    due: 2026-03-03 07:27
    weight: 4
    operations:
      - machines: {C0-0: 81}
      - machines: {C5-0: 42}
      - machines: {C3-0: 87}
      - machines: {C2-0: 159, C2-1: 134}
      - machines: {C4-0: 185, C4-1: 181, C4-2: 187}
  - id: part-9
    family: F1
    due: 2026-03-02 17:52
    weight: 1
    operations:
      - machines: {C4-0: 159, C4-1: 150, C4-2: 147}
      - machines: {C0-0: 34}
      - machines: {C2-0: 45, C2-1: 48}
  - id: part-10
    family: F4
    due: 2026-03-02 21:18
    weight: 1
    operations:
      - machines: {C3-0: 22}
      - machines: {C5-0: 45}
      - machines: {C1-0: 52, C1-1: 53}
      - machines: {C4-0: 87, C4-1: 92, C4-2: 84}
  - id: part-11
    family: F0
    due: 2026-03-03 00:08
    weight: 1
    operations:
      - machines: {C5-0: 25}
      - machines: {C1-0: 88, C1-1: 92}
      - machines: {C3-0: 29}
      - machines: {C0-0: 22}
      - machines: {C2-0: 102, C2-1: 103}
  - id: part-12
    family: F2
    due: 2026-03-02 17:29
    weight: 4
    operations:
      - machines: {C4-0: 124, C4-1: 127, C4-2: 117}
      - machines: {C0-0: 35}
      - machines: {C1-0: 75, C1-1: 75}
  - id: part-13
    family: F3
    due: 2026-03-02 22:33
    weight: 1
    operations:
      - machines: {C3-0: 45}
      - machines: {C2-0: 62, C2-1: 62}
      - machines: {C5-0: 48}
      - machines: {C3-0: 56}
  - id: part-14
    family: F3
    due: 2026-03-03 04:16
    weight: 1
    operations:
      - machines: {C4-0: 130, C4-1: 134, C4-2: 127}
      - machines: {C5-0: 39}
      - machines: {C1-0: 55, C1-1: 53}
      - machines: {C2-0: 54, C2-1: 56}
      - machines: {C0-0: 22}
  - id: part-15
    family: F3
    due: 2026-03-02 14:36
    weight: 1
    operations:
      - machines: {C1-0: 58, C1-1: 63}
      - machines: {C5-0: 25}
      - machines: {C0-0: 20}
  - id: part-16
    family: F2
    due: 2026-03-02 19:11
    weight: 4
    operations:
      - machines: {C2-0: 48, C2-1: 54}
      - machines: {C4-0: 135, C4-1: 140, C4-2: 157}
      - machines: {C3-0: 19}
      - machines: {C2-0: 94, C2-1: 95}
  - id: part-17
    family: F2
    due: 2026-03-03 02:14
    weight: 4
    operations:
      - machines: {C3-0: 30}
      - machines: {C5-0: 33}
      - machines: {C4-0: 174, C4-1: 152, C4-2: 176}
      - machines: {C0-0: 43}
      - machines: {C1-0: 64, C1-1: 60}
  - id: part-18
    family: F1
    due: 2026-03-03 00:41
    weight: 2
    operations:
      - machines: {C4-0: 103, C4-1: 104, C4-2: 102}
      - machines: {C3-0: 58}
      - machines: {C1-0: 95, C1-1: 95}
  - id: part-19
    family: F3
    due: 2026-03-02 18:07
    weight: 1
    operations:
      - machines: {C5-0: 30}
      - machines: {C0-0: 50}
      - machines: {C2-0: 108, C2-1: 100}
      - machines: {C3-0: 18}
