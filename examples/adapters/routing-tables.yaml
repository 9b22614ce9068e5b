# The three CSV files of Matthew McFadden's Job_Shop_Schedule_Problem (github.com/mcfadd, ISC licence),
# which are not included here. As its README says, a task waits for those of its job with a lower
# Sequence, and a machine's first task has no setup. Times are minutes.
sources:
  tasks: {file: jobTasks.csv}
  speeds: {file: machineRunSpeed.csv}
  matrix: {file: sequenceDependencyMatrix.csv}

tables:
  choices: |   # A row for each machine in a cell like [0 1 2]
    SELECT *, unnest(regexp_extract_all(Usable_Machines, '\d+')) AS Machine FROM tasks
  waits: |
    SELECT t.Job, t.Task, coalesce(string_agg(earlier.Task, '|' ORDER BY earlier._row), 'none') AS follows
    FROM tasks t LEFT JOIN tasks earlier
      ON earlier.Job = t.Job AND number(earlier.Sequence) < number(t.Sequence)
    GROUP BY t.Job, t.Task
  operations: |   # Each task is a family of its own, named as in the matrix
    SELECT Job AS job, Task AS operation, number(Sequence) AS sequence, follows, Job || '_' || Task AS family,
           Machine AS machine, number(Pieces) / number(RunSpeed) AS duration, number(Pieces) AS operation_quantity
    FROM choices JOIN waits USING (Job, Task) JOIN speeds USING (Machine)
    ORDER BY number(Job), number(Task), number(Machine)
  machines: SELECT Machine AS machine FROM speeds
  # The column is what ran before: the row of a task has times for the tasks that it waits for, and -1 for
  # those that wait for it. -1 marks an order that is not allowed, so it gets a time that the search avoids.
  setups: |
    SELECT before AS "from", column1 AS "to", coalesce(nullif(number(minutes), -1), 9999) AS duration
    FROM (UNPIVOT matrix ON COLUMNS('^\d+_\d+$') INTO NAME before VALUE minutes)

checks:
  a task names no machine: SELECT Job, Task FROM tasks ANTI JOIN choices USING (Job, Task)
  a machine has no speed: SELECT Job, Task, Machine FROM choices ANTI JOIN speeds USING (Machine)
  a task is not in the matrix: SELECT Job, Task FROM tasks ANTI JOIN matrix ON column1 = Job || '_' || Task
