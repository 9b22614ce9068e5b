# What the exports do not say. In a real shop, leave out `clock` and `now`.
timezone: Asia/Kolkata
clock: files
now: 2026-03-02 09:00
