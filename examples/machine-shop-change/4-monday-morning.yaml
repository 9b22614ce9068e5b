# Two hours on: a mill has broken down, a rush order has come in, one order is off and one overruns.
now: 2026-03-02 09:00

downtime:
  - {machine: MILL-2, from: 2026-03-02 08:50, to: 2026-03-03 12:00, reason: spindle bearing}

jobs:
  - id: "004199"
    name: Spare pump shaft (line stopped)
    quantity: 2
    family: stainless
    due: 2026-03-02 20:00
    weight: 10
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 10}
      - {id: "0020", name: Turn, machines: [turning], duration: 30, unit_duration: 25}
      - {id: "0030", name: Mill, machines: [milling], duration: 20, unit_duration: 10}
      - {id: "0040", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 15}
      - {id: "0050", name: Inspect, machines: [INSPECTION], duration: 20}

cancel: ["004139"]

progress:
  - {job: "004102", operation: "0010", status: done, end: 2026-03-02 07:25}
  - {job: "004103", operation: "0010", status: running, remaining: 3h30m}
