# Monday morning: what the floor has reported, and what the planner has fixed by hand.
now: 2026-03-02 07:00
tracking: assumed     # work that nobody reports is taken to follow the plan

progress:
  - {job: "004101", operation: "0010", status: done, machine: SAW, start: 2026-03-02 06:00, end: 2026-03-02 06:40}
  - {job: "004101", operation: "0020", status: running, machine: LATHE-1, start: 2026-03-02 06:45, resources: [OP-1]}
  - {job: "004102", operation: "0010", status: running, machine: SAW, start: 2026-03-02 06:45, remaining: 25}
  - {job: "004103", operation: "0010", status: running, machine: MILL-1, start: 2026-03-02 06:00, resources: [OP-3]}

pins:
  # The customer comes to watch the test run.
  - {job: "004110", operation: "0020", start: 2026-03-05 10:00}
  # Only this lathe has the soft jaws.
  - {job: "004106", operation: "0020", machine: LATHE-2}
