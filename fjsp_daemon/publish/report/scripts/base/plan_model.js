// The plan that chart_data.py wrote, as linked objects.
const STATUS_SIGNS = { done: "✓", running: "▶", frozen: "❄", pinned: "◆" };

class PlanModel {
  constructor(data) {
    const { shop, revision, now, realClock, allNew, search } = data;
    Object.assign(this, { shop, revision, now, realClock, allNew, search, clock: new Clock(data.clock, now) });
    this.machines = data.machines.map(readMachine);
    this.jobs = data.jobs.map(readJob);
    this.machineById = new Map(this.machines.map((machine) => [machine.id, machine]));
    this.jobById = new Map(this.jobs.map((job) => [job.id, job]));
    this.operations = data.operations.map((row) => this.#linkOperation(row));
    this.placed = this.operations.filter((operation) => operation.machine);
    this.blocked = this.jobs.filter((job) => job.operations.some(({ machine }) => !machine));
    this.changes = data.changes.map((row) => this.#linkChange(row));
    this.late = data.late.map((entry) => ({ ...entry, job: this.jobById.get(entry.job) }));
    this.criticalPath = data.criticalPath.map((row) => this.operations[row]);
    for (const operation of this.criticalPath) operation.critical = true;
    this.bottleneck = this.machineById.get(data.bottleneck) ?? null;
    this.first = this.placed.reduce((first, operation) => Math.min(first, operation.takenFrom), now);
    this.last = this.placed.reduce((last, operation) => Math.max(last, operation.end), now);
  }

  // A plan on the real clock is read against the real clock for as long as it has work left.
  present() {
    const real = Math.floor(Date.now() / 60000) * 60;
    return this.realClock && real > this.now && real < this.last ? real : this.now;
  }

  #linkOperation([jobNumber, id, machineId, setupStart, start, end, status, step, family]) {
    const job = this.jobs[jobNumber];
    const machine = this.machineById.get(machineId) ?? null;
    const takenFrom = setupStart ?? start;
    const operation = { job, id, machine, setupStart, takenFrom, start, end, status, step, family };
    job.operations[step] = operation;
    machine?.operations.push(operation);
    return operation;
  }

  #linkChange([kind, jobId, operationId, old]) {
    const operation = this.jobById.get(jobId)?.operations.find(({ id }) => id === operationId) ?? null;
    const before = old && old[0] !== null ? { machineId: old[0], start: old[1], end: old[2] } : null;
    const change = { kind, jobId, operationId, operation, before };
    if (operation) operation.change = change;
    return change;
  }
}

function readJob([id, name, quantity, release, due, weight, lateBy]) {
  return { id, name, quantity, release, due, weight, lateBy, colour: jobColour(id), operations: [] };
}

function readMachine(machine) {
  const downtime = machine.downtime.map(([start, end, reason]) => ({ start, end: end ?? Infinity, reason }));
  const stops = [];
  const spans = [...machine.closed, ...downtime.map(({ start, end }) => [start, end])];
  for (const [start, end] of spans.sort((one, other) => one[0] - other[0])) {
    if (stops.length && start <= stops.at(-1)[1]) stops.at(-1)[1] = Math.max(stops.at(-1)[1], end);
    else stops.push([start, end]);
  }
  return { ...machine, downtime, stops, operations: [] };
}

// The stops of a machine that lie inside a stretch of its work.
function pausesWithin({ stops }, start, end) {
  let [low, high] = [0, stops.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (stops[middle][0] <= start) low = middle + 1;
    else high = middle;
  }
  while (high < stops.length && stops[high][1] <= end) high++;
  return stops.slice(low, high);
}

// The stretches between those stops.
function piecesWithin(machine, start, end) {
  const edges = [start, ...pausesWithin(machine, start, end).flat(), end];
  return edges.flatMap((edge, index) => (index % 2 ? [] : [[edge, edges[index + 1]]]));
}

const totalLength = (spans) => spans.reduce((sum, [start, end]) => sum + end - start, 0);
const workTicks = ({ machine, start, end }) => totalLength(piecesWithin(machine, start, end));
const setupTicks = ({ machine, takenFrom, start }) => totalLength(piecesWithin(machine, takenFrom, start));
const jobTitle = ({ id, name }) => (name ? `${id} · ${name}` : id);

// Every word of the query must be in one of the texts.
function textMatcher(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return (...texts) => words.every((word) => texts.some((text) => text?.toLowerCase().includes(word)));
}

function operationMatcher(query) {
  const matches = textMatcher(query);
  return ({ job, id, machine, family }) => matches(job.id, job.name, id, machine?.id, family);
}
