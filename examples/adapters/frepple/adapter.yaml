# frePPLe. Export a spreadsheet with the sheets that `sources` names. Each open sales order becomes a job, with
# the operation or routing that makes its item. Import manufacturing-orders.csv into Manufacturing Orders.
# progress.yaml adds what has been done.
#
# Checked against frePPLe/frepple, doc/model-reference/: the meaning of fields in sales-orders.rst (at dd3f0d3),
#   operations.rst (7a3e8ea), operation-resources.rst (ea493ed), resources.rst (ab7d08a) and
#   manufacturing-orders.rst (cd8634b). Sheets, headings and the spelling of times are those of its example
#   workbooks, such as resource-alternate.xlsx, which this plans under a name that matches.
# Not checked: any running frePPLe, the import, other languages, and the heading "Available" of a resource.
# Not read: calendar buckets (give each calendar under the same name, as plant.yaml does), stock, purchases,
#   the making of components, delivery operations, lot sizes, setup matrices, alternate loads, that a tool stays
#   with its order, and the efficiency of a resource that is no machine.
sources:   # A workbook may leave out the sheets and columns that it does not use
  sales: {file: "frepple*.xlsx", sheet: [sales order, demand], optional_columns: [Status, Priority, Customer]}
  ops: {file: "frepple*.xlsx", sheet: operation, optional_columns: [Owner, Priority, Duration, Duration Per Unit]}
  materials: {file: "frepple*.xlsx", sheet: operation material, optional: true, optional_columns: [Operation, Item, Quantity]}
  uses: {file: "frepple*.xlsx", sheet: operation resource, optional: true, optional_columns: [Operation, Resource, Skill, Quantity]}
  units:
    file: "frepple*.xlsx"
    sheet: resource
    optional: true
    optional_columns: [Name, Owner, Type, Maximum, Available, Location, Efficiency %]
  skills: {file: "frepple*.xlsx", sheet: resource skill, optional: true, optional_columns: [Resource, Skill]}
  sites: {file: "frepple*.xlsx", sheet: location, optional_columns: [Available]}

tables:
  settings: SELECT 'unit' AS key, 'minute' AS value

  orders: SELECT * FROM sales WHERE coalesce(Status, 'open') = 'open'
  makers: |   # Of several ways to make an item, the first by priority
    SELECT * FROM ops WHERE Owner IS NULL AND Item IS NOT NULL AND coalesce(number(Priority), 1) > 0
    QUALIFY row_number() OVER (PARTITION BY Item, Location ORDER BY number(Priority), Name) = 1
  steps: |
    SELECT m.Item, m.Location, m.Name AS routing, s.Name, number(s.Priority) AS sequence,
           regexp_replace(s.Duration, '^[\d.]+$', '\0 s') AS fixed,   -- A bare number is seconds
           regexp_replace(s."Duration Per Unit", '^[\d.]+$', '\0 s') AS per_unit
    FROM makers m JOIN ops s ON m.Name = CASE m.Type WHEN 'routing' THEN s.Owner ELSE s.Name END

  # An operation's first resource is its machine, and it needs the others. With a skill, it names a group.
  loads: |
    SELECT Operation, Resource, concat_ws(' for ', Resource, Skill) AS pool, number(Quantity) AS count,
           _row = min(_row) OVER (PARTITION BY Operation) AS is_machine
    FROM uses
  skilled: |
    SELECT u.Name, string_agg(coalesce(u.Owner, u.Name) || ' for ' || s.Skill, '|' ORDER BY s.Skill) AS pools
    FROM units u JOIN skills s ON s.Resource = u.Name GROUP BY u.Name
  members: |
    SELECT u.Name, nullif(concat_ws('|', u.Owner, k.pools), '') AS "groups", u."Efficiency %" || '%' AS efficiency,
           CASE u.Type WHEN 'infinite' THEN 'unlimited' ELSE u.Maximum END AS capacity,
           coalesce(u.Available, l.Available) AS calendar,
           EXISTS (FROM loads WHERE is_machine AND Resource IN (u.Name, u.Owner)) AS is_machine
    FROM units u LEFT JOIN skilled k USING (Name) LEFT JOIN sites l ON l.Name = u.Location
    WHERE u.Name NOT IN (SELECT Owner FROM units WHERE Owner IS NOT NULL)
    ORDER BY u.Name
  machines: |
    SELECT Name AS machine, "groups", capacity, calendar, efficiency FROM members WHERE is_machine
    UNION ALL SELECT 'no resource', NULL, 'unlimited', NULL, NULL
  resources: SELECT Name AS resource, "groups", capacity, calendar FROM members WHERE NOT is_machine

  operations: |   # A due date without a time is the start of that day, and a low priority is urgent
    SELECT o.Name AS job, o.Item AS job_name, number(o.Quantity) AS quantity, o.Customer, s.routing,
           strftime(instant(o.Due), '%Y-%m-%d %H:%M:%S') AS due, 1 / greatest(number(o.Priority), 1) AS weight,
           s.Name AS operation, s.sequence, coalesce(fixed, '0') AS duration, per_unit AS unit_duration,
           coalesce((SELECT pool FROM loads WHERE Operation = s.Name AND is_machine), 'no resource') AS machine,
           (SELECT string_agg(pool || ': ' || count::INTEGER, '|' ORDER BY pool)
            FROM loads WHERE Operation = s.Name AND NOT is_machine) AS needs
    FROM orders o JOIN steps s USING (Item, Location)
    ORDER BY job, sequence

checks:
  no operation makes an order's item there, so it is not planned:
    warn: true
    sql: SELECT Name, Item, Location FROM orders ANTI JOIN steps USING (Item, Location)
  the making of a component is not planned:
    warn: true
    sql: |
      SELECT Operation, Item FROM materials
      WHERE number(Quantity) < 0 AND Item IN (SELECT Item FROM makers)
        AND Operation IN (SELECT operation FROM operations)
  a resource is planned in buckets: SELECT Name, Type FROM units WHERE Type LIKE '%bucket%'
  an operation is a choice or a split: SELECT Name, Type FROM makers WHERE Type IN ('alternate', 'split')

outputs:
  manufacturing-orders.csv: |
    SELECT job AS reference, job AS batch, routing AS operation, max(quantity) AS quantity,
           strftime(min(s.start), '%Y-%m-%d %H:%M:%S') AS "start date",
           strftime(max(s."end"), '%Y-%m-%d %H:%M:%S') AS "end date", 'approved' AS status
    FROM schedule s
    WHERE job IN (SELECT job FROM jobs WHERE status IN ('planned', 'running'))
    GROUP BY job, routing ORDER BY job
