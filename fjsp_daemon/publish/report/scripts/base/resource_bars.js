// A resource's bar is its operation, with the times for which that resource is held.
const isOperator = ({ kind }) => kind === "operator";
const isTool = ({ kind }) => kind === "tool";

function bookResources(operation, now) {
  const { setters, segments, setupSegments, start, end } = operation;
  const book = (resource, unit, facts) => resource.operations.push(Object.assign(Object.create(operation), facts, { operation, resource, isFurtherUnit: unit > 0 }));
  const kept = segments[0].resources.filter((resource) => !isOperator(resource));
  for (const [resource, unit] of unitsOf(kept)) book(resource, unit, setters && !isTool(resource) ? { takenFrom: start, setupEnd: start } : {});

  const all = [...setupSegments.map((segment) => ({ ...segment, isSetup: true })), ...segments];
  for (const resource of resourcesIn(all)) {
    if (kept.includes(resource) && (!setters || isTool(resource))) continue;
    const own = kept.includes(resource) ? all.filter(({ isSetup }) => isSetup) : all;
    for (const { unit, first, last } of stretchesOf(resource, own, !setters)) {
      const [from, to] = [all[first], all[last]];
      const work = all.slice(first, last + 1).filter(({ isSetup }) => !isSetup);
      const times = work.length
        ? { start: work[0].start, setupEnd: from.isSetup ? operation.setupEnd : from.start, segments: work }
        : { isSetup: true, start: from.start, setupEnd: from.start, segments: all.slice(first, last + 1), workStops: operation.setupStops };
      // A setter's work is over with the setup, so nobody takes over from a setter but another.
      const neighbour = (turn, { isSetup }) => (setters && all[turn]?.isSetup !== isSetup ? undefined : all[turn]);
      const [before, after] = [neighbour(first - 1, from), neighbour(last + 1, to)];
      book(resource, unit, {
        ...times, takenFrom: from.start, end: to.end, status: work.length && to.end === end && !before ? operation.status : statusOf(operation, from.start, to.end, now),
        takesOver: before && { operators: operatorsOnlyIn(before, from), at: before.end },
        handsOver: after && { operators: operatorsOnlyIn(after, to), at: after.start },
      });
    }
  }
}

const unitsOf = (resources) => resources.map((resource, turn) => [resource, resources.slice(0, turn).filter((other) => other === resource).length]);
const operatorsOnlyIn = (one, other) => one.resources.filter((resource) => isOperator(resource) && !other.resources.includes(resource));

// The runs of segments that a unit of the resource has without leaving, by their first and last index.
function stretchesOf(resource, segments, acrossSetup) {
  const stretches = [];
  for (const [turn, segment] of segments.entries()) {
    const before = segments[turn - 1];
    const goesOn = before?.end === segment.start && (acrossSetup || before.isSetup === segment.isSetup);
    for (const [, unit] of unitsOf(segment.resources.filter((other) => other === resource))) {
      const open = goesOn && stretches.find((stretch) => stretch.unit === unit && stretch.last === turn - 1);
      if (open) open.last = turn;
      else stretches.push({ unit, first: turn, last: turn });
    }
  }
  return stretches;
}

function statusOf({ status }, start, end, now) {
  if (status === "done" || end <= now) return "done";
  if (start < now || (start === now && status === "running")) return "running";
  return status === "running" ? "planned" : status;
}
