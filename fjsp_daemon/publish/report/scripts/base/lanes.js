// The chart's rows for a machine or resource are a lane for each place or unit, or one row that counts them.
const MOST_LANES = 6;

function layOutLanes(owner) {
  const { capacity } = owner;
  const lanes = [];
  const lane = (number) => (lanes[number] ??= { owner, number, operations: [], freeFrom: -Infinity });
  const isFree = (number, { takenFrom }) => !(lanes[number]?.freeFrom > takenFrom);
  const bars = capacity === 1 ? owner.operations : [...owner.operations].sort((one, other) => one.takenFrom - other.takenFrom);
  for (const bar of bars) {
    // Its own place if it has one, so that a lane's setups follow from its families.
    let number = !bar.resource && bar.place !== undefined && isFree(bar.place, bar) ? bar.place : 0;
    while (capacity !== 1 && !isFree(number, bar)) number++;
    bar.lane = lane(number);
    bar.lane.operations.push(bar);
    bar.lane.freeFrom = bar.end;
  }
  const shownIfEmpty = capacity !== null && capacity <= MOST_LANES ? capacity : Number(!lanes.length);
  for (let number = 0; number < shownIfEmpty; number++) lane(number);
  owner.lanes = lanes.filter(Boolean);
  owner.summary = owner.lanes.length > MOST_LANES ? { owner, number: null, operations: owner.operations } : null;
}

// A job has a further lane where its branches or transfer lots overlap. Setups may lie under other work.
// Gives the first row of the next job.
function layOutJob(job, firstRow) {
  job.firstRow = firstRow;
  job.lanes = [{ job, operations: [], freeFrom: -Infinity }];
  for (const operation of [...job.operations].sort((one, other) => one.start - other.start)) {
    const isFree = ({ freeFrom }) => !operation.machine || freeFrom <= operation.start;
    if (!job.lanes.some(isFree) && job.lanes.length < MOST_LANES) job.lanes.push({ job, operations: [], freeFrom: -Infinity });
    const lane = job.lanes.find(isFree) ?? job.lanes.at(-1);
    lane.operations.push(operation);
    lane.freeFrom = Math.max(lane.freeFrom, operation.end ?? -Infinity);
    operation.jobLane = lane;
  }
  return firstRow + job.lanes.length;
}

const jobLaneTitle = (lane) => (lane === lane.job.lanes[0] ? titleOf(lane.job) : "");

// The name stands on the first lane, if `fits` finds room for it.
function laneTitle({ owner, number }, fits) {
  const alone = owner.capacity === 1 || number === null;
  const place = alone ? "" : ` (${number + 1}${owner.capacity === null ? "" : `/${owner.capacity}`})`;
  const named = owner.id + place + (owner.name ? ` · ${owner.name}` : "");
  return (alone || number === owner.lanes[0].number) && fits(named) ? named : owner.id + place;
}

// How many are held over time, each stretch at least `step` long and with the most within it.
function heldOverTime(bars, [from, to], step) {
  const events = bars.flatMap(({ takenFrom, end }) => (takenFrom < end ? [[takenFrom, 1], [end, -1]] : []));
  events.sort((one, other) => one[0] - other[0] || one[1] - other[1]);
  const levels = [];
  let [held, most] = [0, 0];
  for (const [index, [tick, change]] of events.entries()) {
    held += change;
    most = Math.max(most, held);
    const [start, end, last] = [Math.max(tick, from), Math.min(events[index + 1]?.[0] ?? tick, to), levels.at(-1)];
    if (!held || start >= end) continue;
    if (last?.end === start && last.held === held) last.end = end;
    else if (last && end - last.start < step) Object.assign(last, { end, held: Math.max(held, last.held) });
    else levels.push({ start, end, held });
  }
  return { levels, most };
}

const capacityText = ({ capacity }, held) => `${numberText(held)}${capacity === null ? "" : ` of ${numberText(capacity)}`} at once`;
