# What the exports do not say. In a real shop, leave out `clock` and `now`.
timezone: Europe/Brussels
clock: files
now: 2026-03-02 09:00
calendars:
  - {id: Working Days, hours: {mon-fri: ["08:00-16:00"]}}
