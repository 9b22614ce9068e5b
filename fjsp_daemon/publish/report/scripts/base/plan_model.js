// The plan that chart_data.py wrote, as linked objects.
const STATUS_SIGNS = { done: "✓", running: "▶", frozen: "❄", pinned: "◆" };

class PlanModel {
  #jointStops = new Map();

  constructor(data) {
    const { shop, revision, now, realClock, allNew, search } = data;
    Object.assign(this, { shop, revision, now, realClock, allNew, search, clock: new Clock(data.clock, now) });
    const patterns = new Map();
    this.machines = data.machines.map((machine) => readOwner(machine, false, patterns));
    this.resources = (data.resources ?? []).map((resource) => readOwner(resource, true, patterns));
    this.jobs = data.jobs.map(readJob);
    this.ownerById = new Map([...this.machines, ...this.resources].map((owner) => [owner.id, owner]));
    this.jobById = new Map(this.jobs.map((job) => [job.id, job]));
    this.operations = data.operations.map((row) => this.#linkOperation(row));
    this.placed = this.operations.filter((operation) => operation.machine);
    for (const job of this.jobs) linkRouting(job);
    this.jobs.reduce((row, job) => layOutJob(job, row), 0);
    for (const operation of this.placed) bookResources(operation, now);
    for (const resource of this.resources) resource.operations.sort((one, other) => one.takenFrom - other.takenFrom);
    for (const owner of this.ownerById.values()) layOutLanes(owner);
    this.blocked = this.jobs.filter((job) => job.operations.some(({ machine }) => !machine));
    this.changes = data.changes.map((row) => this.#linkChange(row));
    this.late = data.late.map((entry) => ({ ...entry, job: this.jobById.get(entry.job) }));
    this.hasPromises = Boolean(data.promises?.length);
    for (const [id, chance, safeEnd] of data.promises ?? []) Object.assign(this.jobById.get(id), { chance, safeEnd });
    this.atRisk = (data.atRisk ?? []).map((id) => this.jobById.get(id));
    this.reportedTimes = (data.reportedTimes ?? []).map(([machineId, count, mean, deviation]) => ({ machineId, count, mean, deviation }));
    this.criticalPath = data.criticalPath.map((row) => this.operations[row]);
    this.criticalWaits = data.criticalWaits;
    for (const operation of this.criticalPath) operation.critical = true;
    this.bottleneck = this.ownerById.get(data.bottleneck) ?? null;
    this.first = this.placed.reduce((first, operation) => Math.min(first, operation.takenFrom), now);
    this.last = this.placed.reduce((last, operation) => Math.max(last, operation.end), now);
  }

  // A plan on the real clock is read against the real clock for as long as it has work left.
  present() {
    const real = Math.floor(Date.now() / 60000) * 60;
    return this.realClock && real > this.now && real < this.last ? real : this.now;
  }

  #linkOperation([jobNumber, id, machineId, setupStart, start, end, status, step, family, more = {}]) {
    const job = this.jobs[jobNumber];
    const machine = this.ownerById.get(machineId) ?? null;
    const { name = null, quantity = job.quantity, quantityLeft = null, extra = job.extra, release = null, transferQuantity = null, setupEnd = start, follows, place } = more;
    const owners = (ids) => ids.map((id) => this.ownerById.get(id));
    const readSegment = ([start, end, ids]) => ({ start, end, resources: owners(ids) });
    const [resources, setters, takenFrom] = [owners(more.resources ?? []), more.setters && owners(more.setters), setupStart ?? start];
    const segments = more.segments?.map(readSegment) ?? [{ start, end, resources }];
    // Without setters of its own, the setup is done by those who begin the work. Tools are in it either way.
    const setup = takenFrom < start ? [{ start: takenFrom, end: setupEnd, resources: setters ?? segments[0].resources }] : [];
    const setupSegments = more.setupSegments?.map(readSegment) ?? setup;
    const operation = {
      job, id, name, quantity, quantityLeft, extra, step, follows, next: [], release, transferQuantity, family, status,
      machine, place, resources, setters, segments, setupSegments, setupStart, takenFrom, setupEnd, start, end,
      workStops: machine && this.#stopsIn(segments, [machine]),
      setupStops: machine && this.#stopsIn(setupSegments, [machine, ...resources.filter(isTool)]),
    };
    job.operations[step] = operation;
    machine?.operations.push(operation);
    return operation;
  }

  // The stops of those who have each segment, and the time between segments.
  #stopsIn(segments, throughout) {
    const stopsOf = (segment) => this.#stopsOf([...throughout, ...(segment?.resources ?? [])]);
    if (segments.length <= 1) return stopsOf(segments[0]);
    const within = segments.flatMap((segment) => stopsOf(segment).map(([start, end]) => [Math.max(start, segment.start), Math.min(end, segment.end)]));
    const between = segments.slice(1).map(({ start }, turn) => [segments[turn].end, start]);
    return joinedSpans([...within, ...between].filter(([start, end]) => start < end));
  }

  // When any of them is closed or down.
  #stopsOf(owners) {
    if (owners.length === 1) return owners[0].stops;
    const key = [...new Set(owners.map(({ pattern }) => pattern))].sort().join();
    if (!this.#jointStops.has(key)) this.#jointStops.set(key, joinedSpans(owners.flatMap(({ stops }) => stops)));
    return this.#jointStops.get(key);
  }

  #linkChange([kind, jobId, operationId, old]) {
    const operation = this.jobById.get(jobId)?.operations.find(({ id }) => id === operationId) ?? null;
    const before = old && old[0] !== null ? readOldRow(old) : null;
    const change = { kind, jobId, operationId, operation, before };
    if (operation) operation.change = change;
    return change;
  }
}

function readOldRow([machineId, start, end, resources = [], setters = [], segments = [], setupSegments = []]) {
  const read = ([start, end, resources]) => ({ start, end, resources });
  return { machineId, start, end, resources, setters, segments: (segments.length ? segments : [[start, end, resources]]).map(read), setupSegments: setupSegments.map(read) };
}

function readJob([id, name, quantity, release, due, weight, lateBy, extra = []]) {
  return { id, name, quantity, release, due, weight, lateBy, extra, chance: null, safeEnd: null, colour: jobColour(id), operations: [] };
}

function linkRouting(job) {
  const { operations } = job;
  const byId = operations.some(({ follows }) => follows) && new Map(operations.map((operation) => [operation.id, operation]));
  for (const operation of operations) {
    const before = operation.follows?.map((id) => byId.get(id)) ?? [operations[operation.step - 1]];
    for (const other of before) other?.next.push(operation);
    if (operation.machine && !(job.last?.end > operation.end)) job.last = operation;
  }
}

// A machine or a resource. Those with the same stops share a pattern.
function readOwner(owner, isResource, patterns) {
  const downtime = owner.downtime.map(([start, end, reason]) => ({ start, end: end ?? Infinity, reason }));
  const stops = joinedSpans([...owner.closed, ...downtime.map(({ start, end }) => [start, end])]);
  const key = stops.join();
  if (!patterns.has(key)) patterns.set(key, patterns.size);
  return { name: null, capacity: 1, ...owner, isResource, downtime, stops, pattern: patterns.get(key), operations: [] };
}

function joinedSpans(spans) {
  const joined = [];
  for (const [start, end] of spans.sort((one, other) => one[0] - other[0])) {
    if (joined.length && start <= joined.at(-1)[1]) joined.at(-1)[1] = Math.max(joined.at(-1)[1], end);
    else joined.push([start, end]);
  }
  return joined;
}

// The stops that lie inside a stretch of work.
function pausesWithin(stops, start, end) {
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
function piecesWithin(stops, start, end) {
  const edges = [start, ...pausesWithin(stops, start, end).flat(), end];
  return edges.flatMap((edge, index) => (index % 2 ? [] : [[edge, edges[index + 1]]]));
}

const totalLength = (spans) => spans.reduce((sum, [start, end]) => sum + end - start, 0);
const workPieces = ({ workStops, start, end }) => piecesWithin(workStops, start, end);
const setupPieces = ({ setupStops, takenFrom, setupEnd }) => piecesWithin(setupStops, takenFrom, setupEnd);
// Everyone and everything that has any of these segments, in order.
const resourcesIn = (segments) => [...new Set(segments.flatMap(({ resources }) => resources))];
// The open time for which its machine waits, set up.
const setupWait = ({ machine, setupEnd, start }) => totalLength(piecesWithin(machine.stops, setupEnd - 1, start)) - 1;
const titleOf = ({ id, name }) => (name ? `${id} · ${name}` : id);
const stepTitle = ({ id, name }) => (name ? `${id} ${name}` : id);
const extraText = (extra) => extra.map(([key, value]) => `${key}: ${value}`).join(" · ");
const outageWord = ({ isResource }) => (isResource ? "Away" : "Down");

// Every word of the query must be in one of the texts.
function textMatcher(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return (...texts) => words.every((word) => texts.some((text) => text?.toLowerCase().includes(word)));
}

function operationMatcher(query) {
  const matches = textMatcher(query);
  if (!query.trim()) return () => true;
  return ({ job, id, name, machine, family, extra, segments, setupSegments }) => {
    const owners = [machine, ...resourcesIn([...segments, ...setupSegments])].flatMap((owner) => [owner?.id, owner?.name]);
    return matches(job.id, job.name, id, name, family, ...owners, ...extra.map(([, value]) => value));
  };
}
