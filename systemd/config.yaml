# Settings of fjsp-daemon, each at its default. `systemctl reload fjsp-daemon` applies a change.
format: 1

# The search
algorithm: glvssa-tabu    # or glvssa, or a plug-in's name
# time_limit: 10          # seconds for each search
# iterations: 200         # generations instead: repeatable, with no time limit unless you set one
seed: 0
# workers: 2              # threads of one search; default: the usable cores
concurrent_searches: 8    # shops searched at once; repairs never queue
idle_search_seconds: 0    # search on for this long after a final plan, at low priority

# The inbox
settle_seconds: 0.3       # a file must rest this long; raise it for slow shares
burst_seconds: 2          # the longest that a settled file waits for others still landing
scan_seconds: 2           # between scans when no event comes, as on network shares
legacy_encoding: cp1252   # of files that are neither UTF-8 nor UTF-16
# refresh_minutes: 30     # plan a wall-clock shop again when its plan is this old; default: never

# Adapters
# adapters: [mes.yaml]    # their files, beside this one; default: none
adapter_seconds: 30       # the limits of each run
adapter_megabytes: 2048

# The outbox
csv: standard             # excel-european: semicolons and decimal commas

# The history of each shop
keep_plans: 1000
keep_days: 90

# Monitoring
log_level: info           # debug, info, warning or error
stall_seconds: 300        # work that shows no progress for this long stops the watchdog's pings
# metrics_file: /var/lib/prometheus/node-exporter/fjsp.prom
