# jobshop.json, a data set that comes with frePPLe (frePPLe bv, MIT licence) and is not included here.
# It is one list of records of every model. This reads what that file uses: routings of fixed times in
# seconds, with one resource for each step. For frePPLe's own exports, see frepple/.
sources:
  records: {file: "jobshop*.json"}

tables:
  demands: SELECT * FROM records WHERE model = 'input.demand'
  steps: SELECT * FROM records WHERE model = 'input.operation' AND "fields.owner" IS NOT NULL
  loads: SELECT * FROM records WHERE model = 'input.operationresource'
  settings: |
    SELECT 'now' AS key, "fields.value" AS value FROM records WHERE pk = 'currentdate'
    UNION ALL VALUES ('clock', 'files'), ('timezone', 'UTC')
  machines: SELECT pk AS machine, number("fields.maximum") AS capacity FROM records WHERE model = 'input.resource'
  operations: |
    SELECT d.pk AS job, d."fields.item" AS job_name, instant(d."fields.due") AS due,
           number(d."fields.quantity") AS quantity, d."fields.customer" AS customer,
           s.pk AS operation, number(s."fields.priority") AS sequence,
           l."fields.resource" AS machine, s."fields.duration" || ' s' AS duration
    FROM demands d JOIN steps s ON s."fields.owner" = d."fields.operation"
    JOIN loads l ON l."fields.operation" = s.pk
    ORDER BY job, sequence

checks:
  a demand has no routing: SELECT d.pk FROM demands d ANTI JOIN steps s ON s."fields.owner" = d."fields.operation"
  a step's time is not fixed: SELECT pk FROM steps WHERE "fields.type" <> 'fixed_time'
  a step does not load exactly one resource: |
    SELECT s.pk FROM steps s LEFT JOIN loads l ON l."fields.operation" = s.pk GROUP BY s.pk HAVING count(l.model) <> 1
