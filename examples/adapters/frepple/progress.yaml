# frePPLe's Work Orders, exported as CSV, as progress for the jobs of adapter.yaml. Give both adapters.
# A work order's batch must be the name of its sales order, as in make-to-order production.
#
# Checked against frePPLe/frepple, doc/model-reference/work-orders.rst (at e1d17b4): fields and statuses.
# Not checked: any running frePPLe, the file's name, and how the export spells headings and dates.
sources:
  work: {file: "work order*.csv"}

tables:
  progress: |
    SELECT Batch AS job, Operation AS operation, 'done' AS status,
           instant("Start Date") AS start, instant("End Date") AS "end", NULL AS quantity_done
    FROM work WHERE Batch IS NOT NULL AND Status = 'completed'
    UNION ALL
    SELECT Batch, Operation, 'running', instant("Start Date"), NULL, number("Quantity Completed")
    FROM work WHERE Batch IS NOT NULL AND Status IN ('approved', 'confirmed') AND number("Quantity Completed") > 0

checks:
  work has begun without a batch, and is not counted:
    warn: true
    sql: SELECT Reference FROM work WHERE Batch IS NULL AND number("Quantity Completed") > 0 AND Status <> 'closed'
