# What the exports do not say. In a real shop, leave out `clock` and `now`.
timezone: Europe/Copenhagen
clock: files
now: 2026-03-02 09:00
calendars:
  - {id: "1", hours: {mon-fri: ["08:00-16:00"]}}
  - {id: "2", hours: {mon-fri: ["06:00-22:00"]}}
