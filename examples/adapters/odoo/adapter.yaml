# Odoo. In the lists of Manufacturing Orders, Work Orders and Work Centers, choose Export as CSV, without
# "I want to update data", with the fields that the files in inbox/ have. Do it as a user whose language is
# English and whose time zone is the shop's. Import work-order-dates.csv into Work Orders.
#
# Checked against the source, odoo/odoo:
#   addons/mrp/models/mrp_workorder.py (at 0002c2d): labels, statuses, minutes, that the dates of begun work are
#     the real ones, and how an alternative work center changes the time.
#   mrp_production.py (000a253) and mrp_workcenter.py (00b60d6): labels and states.
#   addons/web/controllers/export.py (00baf5f): the names of files, and headings like "A/B".
#   odoo/orm/fields_temporal.py (05b9803): times are exported in the user's zone.
#   These are of different releases, and labels change: "Finished" has become "Done", for one.
# Not checked: any running Odoo, the import, the labels "Start", "Urgent" and "Working Hours", and that
#   each alternative work center gets a row of its own.
# Not read: working hours (give each as a calendar of the same name, as plant.yaml does), a work center's
#   capacity in pieces, and "Blocked By" (steps run one after another).
sources:
  productions: {file: "*mrp.production*.csv"}
  work_orders: {file: "*mrp.workorder*.csv"}
  center_rows: {file: "*mrp.workcenter*.csv", fill_down: [Work Center]}

tables:
  settings: SELECT * FROM (VALUES ('unit', 'minute'), ('tracking', 'reported')) t(key, value)

  # Finished orders stay in, or their running work would seem to have been withdrawn.
  orders: SELECT * FROM productions WHERE State NOT IN ('Draft', 'Cancelled')
  steps: |
    SELECT *, "Manufacturing Order" AS Reference, COLUMNS('^(Start|Planned Date)$') AS began,
           CASE WHEN Status IN ('Done', 'Finished') THEN 'done' WHEN Status = 'In Progress' THEN 'running' END AS report
    FROM work_orders WHERE Status <> 'Cancelled'
  centers: |
    SELECT "Work Center", "Working Hours", number("Time Efficiency") AS efficiency,
           number("Setup Time") + number("Cleanup Time") AS fixed
    FROM center_rows WHERE "Time Efficiency" IS NOT NULL
  choices: |
    SELECT "Work Center", "Work Center" AS machine FROM centers
    UNION SELECT "Work Center", "Alternative Workcenters/Work Center" FROM center_rows

  machines: SELECT "Work Center" AS machine, "Working Hours" AS calendar FROM centers
  operations: |   # The expected duration has its own work center's setup, cleanup and efficiency in it
    SELECT Reference AS job, o.Product AS job_name, number(o."Quantity To Produce") AS quantity,
           instant(o.Deadline) AS due, CASE o.Priority WHEN 'Urgent' THEN 5 ELSE 1 END AS weight, o.Source,
           s.ID AS operation, number(s.Sequence) AS sequence, s."Work Order" AS name, c.machine,
           other.fixed + (number(s."Expected Duration") - own.fixed) * own.efficiency / other.efficiency AS duration
    FROM orders o JOIN steps s USING (Reference)
    JOIN centers own USING ("Work Center") JOIN choices c USING ("Work Center")
    JOIN centers other ON other."Work Center" = c.machine
    ORDER BY job, sequence, number(s.ID), machine

  progress: |
    SELECT Reference AS job, ID AS operation, report AS status, "Work Center" AS machine, instant(began) AS start,
           CASE WHEN report = 'done' THEN instant("End") END AS "end",
           CASE WHEN report = 'running' AND number("Real Duration") < number("Expected Duration")
                THEN number("Expected Duration") - number("Real Duration") END AS remaining
    FROM steps SEMI JOIN orders USING (Reference) WHERE report IS NOT NULL

checks:
  an order has no work orders, and is not planned:
    warn: true
    sql: SELECT Reference, Product FROM orders ANTI JOIN steps USING (Reference) WHERE State <> 'Done'
  a work center is not in their export: |
    SELECT Reference, "Work Order", "Work Center"
    FROM steps SEMI JOIN orders USING (Reference) ANTI JOIN centers USING ("Work Center")

outputs:
  work-order-dates.csv: |   # `.id` is Odoo's name for the database's own id
    SELECT operation AS ".id", machine AS workcenter_id,
           strftime(start, '%Y-%m-%d %H:%M:%S') AS date_start, strftime("end", '%Y-%m-%d %H:%M:%S') AS date_finished
    FROM schedule WHERE status IN ('planned', 'frozen', 'pinned')
