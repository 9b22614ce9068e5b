# The open orders, as an MES exports them. Times are minutes: `duration` + `unit_duration` x `quantity`.
jobs:
  - id: "004101"
    name: Flange DN50
    quantity: 50
    family: steel
    due: 2026-03-02 14:00
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1}
      - {id: "0020", name: Turn, machines: {LATHE-1: 20, LATHE-2: 20, LATHE-3: 45}, unit_duration: 5, transfer_quantity: 10}
      - {id: "0030", name: Drill, machines: [drilling], duration: 15, unit_duration: 2.5}
      - {id: "0040", name: Inspect, machines: [INSPECTION], duration: 10, unit_duration: 0.5}
  - id: "004102"
    name: Bearing bush 32x40
    quantity: 80
    family: brass
    due: 2026-03-02 14:00
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 0.4}
      - {id: "0020", name: Turn, machines: [turning], duration: 15, unit_duration: 1.8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 20}
  - id: "004103"
    name: Gearbox housing G2
    quantity: 6
    family: cast-iron
    due: 2026-03-02 14:00
    weight: 2
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Mill, machines: {milling: 60, MILL-5X: 25}, unit_duration: 28}
      - {id: "0020", name: Drill, machines: [drilling], duration: 20, unit_duration: 8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 45m, interruptible: false}
  - id: "004104"
    name: Adapter plate 160
    quantity: 25
    family: aluminium
    due: 2026-03-02 14:00
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.2}
      - {id: "0020", name: Mill, machines: [MILL-1, MILL-2], duration: 20, unit_duration: 7}
      - {id: "0030", name: Drill, machines: [drilling], duration: 10, unit_duration: 1.5}
  - id: "004105"
    name: Drive shaft 35x420
    quantity: 20
    family: steel
    due: 2026-03-03 10:00
    weight: 2
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.5}
      - {id: "0020", name: Turn, machines: [LATHE-1, LATHE-2], duration: 25, unit_duration: 7}
      - {id: "0030", name: Mill, machines: [milling], duration: 15, unit_duration: 3}
      - {id: "0040", name: Harden, machines: [FURNACE], duration: 3h, lag: 2h, interruptible: false}
      - {id: "0050", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 5}
      - {id: "0060", name: Inspect, machines: [INSPECTION], duration: 15, unit_duration: 0.5}
  - id: "004106"
    name: Flange DN80
    quantity: 50
    family: stainless
    due: 2026-03-02
    extra: {customer: Valvo Works}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1}
      - {id: "0020", name: Turn, machines: {LATHE-1: 20, LATHE-2: 20, LATHE-3: 45}, unit_duration: 4.5}
      - {id: "0030", name: Drill, machines: [drilling], duration: 15, unit_duration: 2}
      - {id: "0040", name: Inspect, machines: [INSPECTION], duration: 10, unit_duration: 0.5}
  - id: "004107"
    name: Pump casing P40
    quantity: 8
    family: cast-iron
    operations:
      - {id: "0010", name: Mill, machines: {milling: 60, MILL-5X: 25}, unit_duration: 22}
      - {id: "0020", name: Drill, machines: [drilling], duration: 20, unit_duration: 8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 45m, interruptible: false}
  - id: "004108"
    name: Pump shaft P40
    quantity: 8
    family: stainless
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.5}
      - {id: "0020", name: Turn, machines: [LATHE-1, LATHE-2], duration: 25, unit_duration: 9}
      - {id: "0030", name: Mill, machines: [milling], duration: 15, unit_duration: 3}
      - {id: "0040", name: Harden, machines: [FURNACE], duration: 3h, lag: 2h, interruptible: false}
      - {id: "0050", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 5}
      - {id: "0060", name: Inspect, machines: [INSPECTION], duration: 15, unit_duration: 0.5}
  - id: "004109"
    name: Impeller P40
    quantity: 8
    family: stainless
    operations:
      - {id: "0010", name: Turn, machines: [turning], duration: 30, unit_duration: 12}
      - {id: "0020", name: Mill, machines: [MILL-5X], duration: 1h30m, unit_duration: 30, lag: 30m}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 1h}
  - id: "004110"
    name: Pump P40
    quantity: 8
    due: 2026-03-05
    weight: 3
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Assemble, machines: [ASSEMBLY], duration: 30, unit_duration: 35, after: ["004107", "004108", "004109"]}
      - {id: "0020", name: Inspect, machines: [INSPECTION], duration: 1h15m, interruptible: false}
  - id: "004111"
    name: Guide bush 20x28
    quantity: 120
    family: brass
    due: 2026-03-02
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 0.4}
      - {id: "0020", name: Turn, machines: [turning], duration: 15, unit_duration: 2.2}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 20}
  - id: "004112"
    name: Motor plate 200
    quantity: 25
    family: aluminium
    due: 2026-03-02
    extra: {customer: Valvo Works}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.2}
      - {id: "0020", name: Mill, machines: [MILL-1, MILL-2], duration: 20, unit_duration: 7}
      - {id: "0030", name: Drill, machines: [drilling], duration: 10, unit_duration: 1.5}
  - id: "004113"
    name: Blind flange DN65
    quantity: 30
    family: steel
    due: 2026-03-03
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1}
      - {id: "0020", name: Turn, machines: {LATHE-1: 20, LATHE-2: 20, LATHE-3: 45}, unit_duration: 5}
      - {id: "0030", name: Drill, machines: [drilling], duration: 15, unit_duration: 2}
      - {id: "0035", name: Zinc plate, machines: [PLATER], duration: 1d}
      - {id: "0040", name: Inspect, machines: [INSPECTION], duration: 10, unit_duration: 0.5}
  - id: "004114"
    name: Pinion shaft Z19
    quantity: 20
    family: steel
    due: 2026-03-03 14:00
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.5}
      - {id: "0020", name: Turn, machines: [LATHE-1, LATHE-2], duration: 25, unit_duration: 7}
      - {id: "0030", name: Mill, machines: [milling], duration: 15, unit_duration: 3}
      - {id: "0040", name: Harden, machines: [FURNACE], duration: 3h, lag: 2h, interruptible: false}
      - {id: "0050", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 5}
      - {id: "0060", name: Inspect, machines: [INSPECTION], duration: 15, unit_duration: 0.5}
  - id: "004115"
    name: Valve body V25
    quantity: 6
    family: stainless
    release: 2026-03-03
    due: 2026-03-03 14:00
    weight: 2
    extra: {customer: Valvo Works}
    operations:
      - {id: "0010", name: Mill, machines: {milling: 60, MILL-5X: 25}, unit_duration: 22}
      - {id: "0020", name: Drill, machines: [drilling], duration: 20, unit_duration: 8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 45m, interruptible: false}
  - id: "004116"
    name: Spacer ring 48
    quantity: 60
    family: aluminium
    due: 2026-03-02
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 0.4}
      - {id: "0020", name: Turn, machines: [turning], duration: 15, unit_duration: 1.8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 20}
  - id: "004117"
    name: Sensor bracket
    quantity: 25
    family: aluminium
    due: 2026-03-02
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.2}
      - {id: "0020", name: Mill, machines: [MILL-1, MILL-2], duration: 20, unit_duration: 6}
      - {id: "0030", name: Drill, machines: [drilling], duration: 10, unit_duration: 1.5}
  - id: "004118"
    name: Gearbox housing G3
    quantity: 8
    family: cast-iron
    operations:
      - {id: "0010", name: Mill, machines: {milling: 60, MILL-5X: 25}, unit_duration: 25}
      - {id: "0020", name: Drill, machines: [drilling], duration: 20, unit_duration: 8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 45m, interruptible: false}
  - id: "004119"
    name: Input shaft G3
    quantity: 8
    family: steel
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.5}
      - {id: "0020", name: Turn, machines: [LATHE-1, LATHE-2], duration: 25, unit_duration: 9}
      - {id: "0030", name: Mill, machines: [milling], duration: 15, unit_duration: 3}
      - {id: "0040", name: Harden, machines: [FURNACE], duration: 3h, lag: 2h, interruptible: false}
      - {id: "0050", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 5}
      - {id: "0060", name: Inspect, machines: [INSPECTION], duration: 15, unit_duration: 0.5}
  - id: "004120"
    name: Output shaft G3
    quantity: 8
    family: steel
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.5}
      - {id: "0020", name: Turn, machines: [LATHE-1, LATHE-2], duration: 25, unit_duration: 9}
      - {id: "0030", name: Mill, machines: [milling], duration: 15, unit_duration: 3}
      - {id: "0040", name: Harden, machines: [FURNACE], duration: 3h, lag: 2h, interruptible: false}
      - {id: "0050", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 5}
      - {id: "0060", name: Inspect, machines: [INSPECTION], duration: 15, unit_duration: 0.5}
  - id: "004121"
    name: Gearbox G3
    quantity: 8
    due: 2026-03-04
    weight: 3
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Assemble, machines: [ASSEMBLY], duration: 30, unit_duration: 35, after: ["004118", "004119", "004120"]}
      - {id: "0020", name: Inspect, machines: [INSPECTION], duration: 1h15m, interruptible: false}
  - id: "004122"
    name: Flange DN100
    quantity: 40
    family: steel
    due: 2026-03-04
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1}
      - {id: "0020", name: Turn, machines: {LATHE-1: 20, LATHE-2: 20, LATHE-3: 45}, unit_duration: 4.5}
      - {id: "0030", name: Drill, machines: [drilling], duration: 15, unit_duration: 2}
      - {id: "0035", name: Zinc plate, machines: [PLATER], duration: 1d}
      - {id: "0040", name: Inspect, machines: [INSPECTION], duration: 10, unit_duration: 0.5}
  - id: "004123"
    name: Wear ring 90
    quantity: 120
    family: brass
    due: 2026-03-03
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 0.4}
      - {id: "0020", name: Turn, machines: [turning], duration: 15, unit_duration: 1.8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 20}
  - id: "004124"
    name: Manifold block M6
    quantity: 8
    family: aluminium
    release: 2026-03-03 10:00
    due: 2026-03-03
    extra: {customer: Valvo Works}
    operations:
      - {id: "0010", name: Mill, machines: {milling: 60, MILL-5X: 25}, unit_duration: 28}
      - {id: "0020", name: Drill, machines: [drilling], duration: 20, unit_duration: 8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 45m, interruptible: false}
  - id: "004125"
    name: Impeller P65
    quantity: 8
    family: brass
    due: 2026-03-03
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Turn, machines: [turning], duration: 30, unit_duration: 12}
      - {id: "0020", name: Mill, machines: [MILL-5X], duration: 1h30m, unit_duration: 30, lag: 30m}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 1h}
  - id: "004126"
    name: Coupling hub 55
    quantity: 40
    family: steel
    due: 2026-03-04
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1}
      - {id: "0020", name: Turn, machines: {LATHE-1: 20, LATHE-2: 20, LATHE-3: 45}, unit_duration: 4.5}
      - {id: "0030", name: Drill, machines: [drilling], duration: 15, unit_duration: 2}
      - {id: "0035", name: Zinc plate, machines: [PLATER], duration: 1d}
      - {id: "0040", name: Inspect, machines: [INSPECTION], duration: 10, unit_duration: 0.5}
  - id: "004127"
    name: Base plate 320
    quantity: 36
    family: steel
    due: 2026-03-03
    extra: {customer: Valvo Works}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.2}
      - {id: "0020", name: Mill, machines: [MILL-1, MILL-2], duration: 20, unit_duration: 6}
      - {id: "0030", name: Drill, machines: [drilling], duration: 10, unit_duration: 1.5}
  - id: "004128"
    name: Spindle 25x300
    quantity: 16
    family: stainless
    due: 2026-03-04
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.5}
      - {id: "0020", name: Turn, machines: [LATHE-1, LATHE-2], duration: 25, unit_duration: 7}
      - {id: "0030", name: Mill, machines: [milling], duration: 15, unit_duration: 3}
      - {id: "0040", name: Harden, machines: [FURNACE], duration: 3h, lag: 2h, interruptible: false}
      - {id: "0050", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 6}
      - {id: "0060", name: Inspect, machines: [INSPECTION], duration: 15, unit_duration: 0.5}
  - id: "004129"
    name: Seal carrier 70
    quantity: 24
    family: stainless
    due: 2026-03-03
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1}
      - {id: "0020", name: Turn, machines: {LATHE-1: 20, LATHE-2: 20, LATHE-3: 45}, unit_duration: 4}
      - {id: "0030", name: Drill, machines: [drilling], duration: 15, unit_duration: 2}
      - {id: "0040", name: Inspect, machines: [INSPECTION], duration: 10, unit_duration: 0.5}
  - id: "004130"
    name: Bearing block B40
    quantity: 8
    family: cast-iron
    release: 2026-03-04
    due: 2026-03-04 14:00
    extra: {customer: Valvo Works}
    operations:
      - {id: "0010", name: Mill, machines: {milling: 60, MILL-5X: 25}, unit_duration: 22}
      - {id: "0020", name: Drill, machines: [drilling], duration: 20, unit_duration: 8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 45m, interruptible: false}
  - id: "004131"
    name: Gland nut M42
    quantity: 80
    family: brass
    due: 2026-03-05
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 0.4}
      - {id: "0020", name: Turn, machines: [turning], duration: 15, unit_duration: 2.2}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 20}
  - id: "004132"
    name: Cover plate 140
    quantity: 20
    family: aluminium
    due: 2026-03-05
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.2}
      - {id: "0020", name: Mill, machines: [MILL-1, MILL-2], duration: 20, unit_duration: 5}
      - {id: "0030", name: Drill, machines: [drilling], duration: 10, unit_duration: 1.5}
  - id: "004133"
    name: Pump casing P65
    quantity: 8
    family: cast-iron
    release: 2026-03-04 12:00
    operations:
      - {id: "0010", name: Mill, machines: {milling: 60, MILL-5X: 25}, unit_duration: 28}
      - {id: "0020", name: Drill, machines: [drilling], duration: 20, unit_duration: 8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 45m, interruptible: false}
  - id: "004134"
    name: Pump shaft P65
    quantity: 8
    family: stainless
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.5}
      - {id: "0020", name: Turn, machines: [LATHE-1, LATHE-2], duration: 25, unit_duration: 7}
      - {id: "0030", name: Mill, machines: [milling], duration: 15, unit_duration: 3}
      - {id: "0040", name: Harden, machines: [FURNACE], duration: 3h, lag: 2h, interruptible: false}
      - {id: "0050", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 5}
      - {id: "0060", name: Inspect, machines: [INSPECTION], duration: 15, unit_duration: 0.5}
  - id: "004135"
    name: Pump P65
    quantity: 8
    due: 2026-03-05 12:00
    weight: 3
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Assemble, machines: [ASSEMBLY], duration: 30, unit_duration: 35, after: ["004125", "004133", "004134"]}
      - {id: "0020", name: Inspect, machines: [INSPECTION], duration: 1h15m, interruptible: false}
  - id: "004136"
    name: Weld neck flange DN40
    quantity: 30
    family: stainless
    due: 2026-03-05
    extra: {customer: Valvo Works}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1}
      - {id: "0020", name: Turn, machines: {LATHE-1: 20, LATHE-2: 20, LATHE-3: 45}, unit_duration: 4}
      - {id: "0030", name: Drill, machines: [drilling], duration: 15, unit_duration: 2.5}
      - {id: "0040", name: Inspect, machines: [INSPECTION], duration: 10, unit_duration: 0.5}
  - id: "004137"
    name: Idler shaft 30x180
    quantity: 16
    family: steel
    due: 2026-03-05
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.5}
      - {id: "0020", name: Turn, machines: [LATHE-1, LATHE-2], duration: 25, unit_duration: 9}
      - {id: "0030", name: Mill, machines: [milling], duration: 15, unit_duration: 3}
      - {id: "0040", name: Harden, machines: [FURNACE], duration: 3h, lag: 2h, interruptible: false}
      - {id: "0050", name: Grind, machines: [GRINDER], duration: 20, unit_duration: 6}
      - {id: "0060", name: Inspect, machines: [INSPECTION], duration: 15, unit_duration: 0.5}
  - id: "004138"
    name: Thrust washer 60
    quantity: 80
    family: brass
    due: 2026-03-06
    extra: {customer: Nordgetriebe}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 0.4}
      - {id: "0020", name: Turn, machines: [turning], duration: 15, unit_duration: 1.8}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 20}
  - id: "004139"
    name: Clamp plate 90
    quantity: 36
    family: steel
    due: 2026-03-06
    extra: {customer: Valvo Works}
    operations:
      - {id: "0010", name: Saw, machines: [SAW], duration: 5, unit_duration: 1.2}
      - {id: "0020", name: Mill, machines: [MILL-1, MILL-2], duration: 20, unit_duration: 7}
      - {id: "0030", name: Drill, machines: [drilling], duration: 10, unit_duration: 1.5}
  - id: "004140"
    name: Mixer rotor R120
    quantity: 6
    family: stainless
    release: 2026-03-05
    due: 2026-03-06
    extra: {customer: Aquatec Pumps}
    operations:
      - {id: "0010", name: Turn, machines: [turning], duration: 30, unit_duration: 12}
      - {id: "0020", name: Mill, machines: [MILL-5X], duration: 1h30m, unit_duration: 30, lag: 30m}
      - {id: "0030", name: Inspect, machines: [INSPECTION], duration: 1h}
