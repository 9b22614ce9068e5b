# Dynamics 365 Business Central. Choose Open in Excel on the pages Prod. Order Line List (5406), Prod. Order
# Routing (99000817), Work Centers and Machine Centers. First show the columns that the files in inbox/ have:
# many are hidden at first. Business Central imports no CSV file by itself: take the columns of
# routing-dates.csv into Edit in Excel or a configuration package for table 5409.
#
# Checked against the source, microsoft/BCApps, src/Layers/W1/BaseApp/Manufacturing/:
#   Document/ProdOrderRouting.Page.al and ProdOrderLineList.Page.al (at 7efc81a),
#   WorkCenter/WorkCenterList.Page.al (0c717e2) and MachineCenter/MachineCenterList.Page.al (30ce9d7): the
#     columns, and what Lot Size and Capacity mean.
#   Document/ProdOrderRoutingLine.Table.al (43e6e5a) and ProdOrderRoutingStatus.Enum.al (3bb769a): the
#     captions of times and units, and the routing's statuses.
# Not checked: any running Business Central, the import, other languages, the names of the workbooks, the
#   codes of units (each company has its own), and that several previous operations are joined by |.
# Not read: shop calendars (give each as a calendar of the same code, as plant.yaml does), scrap, queue times,
#   and when work really began and ended, which is in the capacity ledger.
sources:
  order_lines: {file: "Prod. Order Line List*.xlsx"}
  routing: {file: "Prod. Order Routing*.xlsx"}
  work_centers: {file: "Work Centers*.xlsx"}
  machine_centers: {file: "Machine Centers*.xlsx"}

tables:
  settings: SELECT * FROM (VALUES ('unit', 'minute'), ('tracking', 'reported')) t(key, value)
  units: SELECT * FROM (VALUES ('MINUTES', 1), ('HOURS', 60), ('DAYS', 1440)) t(code, minutes)

  orders: SELECT * FROM order_lines WHERE Status IN ('Firm Planned', 'Released', 'Finished')
  steps: |
    SELECT r.*, number("Setup Time") * s.minutes AS setup,
           number("Run Time") * u.minutes / coalesce(nullif(number("Lot Size"), 0), 1) AS per_piece,
           number("Wait Time") * w.minutes + number("Move Time") * m.minutes AS lag
    FROM routing r SEMI JOIN orders USING ("Prod. Order No.")
    LEFT JOIN units s ON s.code = "Setup Time Unit of Meas. Code"
    LEFT JOIN units u ON u.code = "Run Time Unit of Meas. Code"
    LEFT JOIN units w ON w.code = "Wait Time Unit of Meas. Code"
    LEFT JOIN units m ON m.code = "Move Time Unit of Meas. Code"

  # A work center that has machine centers is a group, and its work may go to any of them.
  machines: |
    SELECT m."No." AS machine, m.Name AS name, w."No." AS "groups", number(m.Capacity) AS capacity,
           m.Efficiency || '%' AS efficiency, w."Shop Calendar Code" AS calendar
    FROM machine_centers m JOIN work_centers w ON w."No." = m."Work Center No."
    UNION ALL
    SELECT w."No.", w.Name, NULL, number(w.Capacity), w.Efficiency || '%', w."Shop Calendar Code"
    FROM work_centers w ANTI JOIN machine_centers m ON w."No." = m."Work Center No."
    ORDER BY machine
  operations: |
    SELECT "Prod. Order No." AS job, o.Description AS job_name, number(o.Quantity) AS quantity,
           instant(o."Due Date") AS due, o."Item No.", o.Status AS "Order Status",
           s."Operation No." AS operation, s.Description AS name, s."No." AS machine,
           coalesce(s."Previous Operation No.", 'none') AS follows, setup, per_piece AS unit_duration, lag,
           nullif(number(s."Send-Ahead Quantity"), 0) AS transfer_quantity
    FROM orders o JOIN steps s USING ("Prod. Order No.")
    ORDER BY job, s._row

  progress: |
    SELECT "Prod. Order No." AS job, "Operation No." AS operation, 'done' AS status, NULL AS quantity_done
    FROM orders o JOIN steps USING ("Prod. Order No.") WHERE 'Finished' IN ("Routing Status", o.Status)
    UNION ALL
    SELECT "Prod. Order No.", "Operation No.", 'running', number("Posted Output Quantity")
    FROM orders o JOIN steps USING ("Prod. Order No.")
    WHERE "Routing Status" = 'In Progress' AND o.Status <> 'Finished'

checks:
  an order has no routing, and is not planned:
    warn: true
    sql: |
      SELECT "Prod. Order No.", "Item No." FROM orders ANTI JOIN steps USING ("Prod. Order No.")
      WHERE Status <> 'Finished'
  an order has several lines, whose routings this page does not tell apart: |
    SELECT "Prod. Order No." FROM orders GROUP BY ALL HAVING count(*) > 1
  a time or its unit is unknown: |
    SELECT "Prod. Order No.", "Operation No." FROM steps WHERE setup + per_piece + lag IS NULL
  an operation is planned on one machine, and not split:
    warn: true
    sql: SELECT "Prod. Order No.", "Operation No." FROM steps WHERE number("Concurrent Capacities") > 1

outputs:
  routing-dates.csv: |   # There, an operation starts with its setup
    SELECT "Order Status" AS "Status", job AS "Prod. Order No.", operation AS "Operation No.", machine AS "No.",
           true AS "Schedule Manually",
           strftime(coalesce(setup_start, start), '%Y-%m-%d %H:%M:%S') AS "Starting Date-Time",
           strftime("end", '%Y-%m-%d %H:%M:%S') AS "Ending Date-Time"
    FROM schedule
    WHERE status IN ('planned', 'frozen', 'pinned') ORDER BY job, start
