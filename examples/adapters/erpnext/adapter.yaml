# ERPNext. In the lists of Work Order, Job Card and Workstation, choose Export as CSV, with the fields that
# the files in inbox/ have. Import work-order-dates.csv with Data Import, to update existing Work Orders.
#
# Checked against the source:
#   frappe/erpnext, erpnext/manufacturing/doctype/: labels, statuses and units, in work_order.json (at b8a21bb),
#     work_order_operation.json (01d954e), job_card.json (00cc94e), workstation.json (849a91f) and
#     workstation_working_hour.json (03cc6c3). A submitted Work Order lets its two planned dates change.
#     A Job Card allows no import, so machines and the times of operations do not go back.
#   frappe/frappe, frappe/core/doctype/data_import/exporter.py (04a55c5): headings like "Time (Operations)",
#     and a parent's cells only in its first row.
# Not checked: any running ERPNext, the import, other languages, how dates and times of day are spelt, and
#   that a Job Card's hidden "Operation ID" is offered for export and holds the ID of its operation's row.
# Not read: holiday lists (the week is Monday to Friday), and Sequence ID (steps run one after another).
sources:
  order_rows: {file: "Work Order*.csv", fill_down: [ID]}
  cards: {file: "Job Card*.csv"}
  station_rows: {file: "Workstation*.csv", fill_down: [ID]}

tables:
  settings: SELECT * FROM (VALUES ('unit', 'minute'), ('tracking', 'reported')) t(key, value)

  # Completed orders stay in, or their running work would seem to have been withdrawn.
  orders: SELECT * FROM order_rows WHERE Status IN ('Submitted', 'Not Started', 'In Process', 'Completed')
  steps: |
    SELECT *, row_number() OVER (PARTITION BY ID ORDER BY _row) AS step
    FROM order_rows WHERE "ID (Operations)" IS NOT NULL

  operations: |
    SELECT ID AS job, o."Item Name" AS job_name, number(o."Qty To Manufacture") AS quantity,
           instant(o."Expected Delivery Date") AS due, o."Sales Order" AS "Sales Order",
           step AS operation, step AS sequence, s."Operation (Operations)" AS name,
           coalesce(s."Workstation Type (Operations)", s."Workstation (Operations)") AS machine,
           number(s."Time (Operations)") AS duration
    FROM orders o JOIN steps s USING (ID)
    ORDER BY job, step

  shifts: |
    SELECT ID AS calendar, 'mon-fri' AS days,
           "Start Time (Working Hours)" AS "from", "End Time (Working Hours)" AS "to"
    FROM station_rows WHERE "Enabled (Working Hours)" = '1'
  machines: |
    SELECT ID AS machine, "Workstation Type" AS "groups", number("Job Capacity") AS capacity,
           CASE WHEN ID IN (SELECT calendar FROM shifts) THEN ID END AS calendar
    FROM station_rows WHERE "Job Capacity" IS NOT NULL

  # An operation may have several cards, one for each batch.
  worked: |
    SELECT "Operation ID", sum(number("Total Completed Qty")) AS pieces,
           bool_or(Status = 'Work In Progress') AS running,
           arg_max(Workstation, instant("Actual Start Date")) AS machine,
           min(instant("Actual Start Date")) AS began, max(instant("Actual End Date")) AS ended
    FROM cards WHERE Status <> 'Cancelled' AND "Actual Start Date" IS NOT NULL
    GROUP BY "Operation ID"
  progress: |
    SELECT ID AS job, step AS operation, report AS status, machine, began AS start,
           CASE WHEN report = 'done' THEN ended END AS "end",
           CASE WHEN report <> 'done' THEN pieces END AS quantity_done
    FROM (SELECT ID, step, w.*,
                 CASE WHEN s."Status (Operations)" = 'Completed' OR o.Status = 'Completed' THEN 'done'
                      WHEN running THEN 'running' WHEN began IS NOT NULL THEN 'paused' END AS report
          FROM orders o JOIN steps s USING (ID) LEFT JOIN worked w ON w."Operation ID" = s."ID (Operations)")
    WHERE report IS NOT NULL

checks:
  an order has no operations, and is not planned:
    warn: true
    sql: SELECT ID, "Item Name" FROM orders ANTI JOIN steps USING (ID) WHERE Status <> 'Completed'
  a job card matches no operation of its order: |
    SELECT ID, "Work Order" FROM cards
    WHERE "Work Order" IN (SELECT ID FROM orders) AND "Operation ID" NOT IN (SELECT "ID (Operations)" FROM steps)

outputs:
  work-order-dates.csv: |
    SELECT job AS "ID", strftime(start, '%Y-%m-%d %H:%M:%S') AS "Planned Start Date",
           strftime("end", '%Y-%m-%d %H:%M:%S') AS "Planned End Date"
    FROM jobs WHERE status IN ('planned', 'running')
