# A jobbing shop that makes parts for pumps and gearboxes: its settings, shifts, people and machines.
format: 1
timezone: Europe/Berlin
unit: minute
clock: files          # time moves only when a file gives a later `now`
objective: tardiness
stability: 2%
freeze: 30m

calendars:
  - id: days
    hours:
      mon-thu: ["07:00-12:00", "12:30-16:00"]
      fri: ["07:00-13:00"]
    closed: &holidays [2026-04-03, 2026-04-06, 2026-05-01]
  - id: two-shift
    hours:
      mon-fri: ["06:00-14:00", "14:30-22:00"]
      sat: ["06:00-12:00"]
    closed: *holidays
  - id: three-shift
    hours:
      mon-fri: ["06:00-14:00", "14:00-22:00", "22:00-06:00"]
    closed: *holidays

# Four operators for the six machines that need one. Each is a post, which is manned in every shift of its calendar.
# When the day hand goes home, another carries on. The other machines run by themselves or have their own staff.
resources:
  - {id: SETTER, name: Mill setter, kind: operator, groups: [setters], calendar: two-shift}
  - {id: OP-1, name: Turner, kind: operator, groups: [turners], calendar: two-shift}
  - {id: OP-2, name: Turner and miller, kind: operator, groups: [turners, millers], calendar: two-shift}
  - {id: OP-3, name: Miller, kind: operator, groups: [millers], calendar: two-shift}
  - {id: OP-4, name: Day hand, kind: operator, groups: [turners, millers], calendar: days}

machines:
  - {id: SAW, calendar: two-shift, default_setup: 5}
  - &lathe
    id: LATHE-1
    groups: [turning]
    calendar: two-shift
    needs: [turners]  # for the work, and for the setup too
    family: steel
    default_setup: 20
    setups:           # steel chips must be cleaned out before other metals
      steel: {stainless: 40, brass: 35, aluminium: 35}
      cast-iron: {stainless: 45, brass: 40, aluminium: 40}
  - {<<: *lathe, id: LATHE-2, family: stainless}
  - {<<: *lathe, id: LATHE-3, family: brass, calendar: days}
  - &mill
    id: MILL-1
    groups: [milling, drilling]
    calendar: two-shift
    needs: [millers]
    setup_needs: [setters]
    family: cast-iron
    default_setup: 25
    setups:
      cast-iron: {aluminium: 45, cast-iron: 10}
  - {<<: *mill, id: MILL-2, family: aluminium}
  - {id: MILL-5X, groups: [milling], calendar: three-shift, default_setup: 30, setup_needs: [setters]}
  - {id: DRILL, groups: [drilling], calendar: days, default_setup: 10, needs: [millers]}
  - {id: FURNACE}     # runs unattended, around the clock
  - {id: GRINDER, calendar: two-shift, default_setup: 15}
  - {id: PLATER, name: Subcontractor, capacity: unlimited}
  - {id: ASSEMBLY, calendar: days, capacity: 2}
  - {id: INSPECTION, calendar: two-shift}

downtime:
  - {machine: GRINDER, from: 2026-03-04 06:00, to: 2026-03-04 10:00, reason: planned maintenance}
  - {machine: MILL-5X, from: 2026-03-03 22:00, to: 2026-03-04 02:00, reason: calibration}
  - {resource: OP-4, from: 2026-03-03 12:30, to: 2026-03-03 16:00, reason: first aid course}
