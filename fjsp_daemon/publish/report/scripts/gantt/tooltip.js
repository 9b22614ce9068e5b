// The details of whatever the pointer is over in the chart.
class Tooltip {
  constructor() {
    this.element = document.body.appendChild(el("div.tooltip", { role: "tooltip", hidden: "" }));
  }

  show({ title, facts }, { clientX, clientY }) {
    const rows = facts.filter(Boolean).map(([label, value]) => [el("dt", label), el("dd", value)]);
    this.element.replaceChildren(el("strong", title), el("dl", rows));
    this.element.hidden = false;
    const { offsetWidth: width, offsetHeight: height } = this.element;
    const beside = (at, size, room) => Math.max(4, at + size + 24 > room ? at - size - 14 : at + 14);
    this.element.style.left = `${beside(clientX, width, innerWidth)}px`;
    this.element.style.top = `${beside(clientY, height, innerHeight)}px`;
  }

  hide() {
    this.element.hidden = true;
  }
}

const MOST_EXTRA = 8;
const MOST_SEGMENTS = 6;

const isOneTeam = (segments) => resourcesIn(segments).length === new Set(segments[0].resources).size;

// A line for each segment, from the one under way if there are too many.
function whoWhen(label, segments, clock) {
  const titles = ({ resources }) => resources.map(titleOf).join(", ");
  if (segments.length <= 1) return segments.filter(titles).map((segment) => [label, titles(segment)]);
  const first = clamp(segments.findIndex(({ end }) => end > clock.now), 0, Math.max(0, segments.length - MOST_SEGMENTS));
  const lines = segments.slice(first, first + MOST_SEGMENTS).map((segment) => `${titles(segment)}: ${clock.span(segment.start, segment.end)}`);
  if (lines.length < segments.length) lines.push(`and ${segments.length - lines.length} more`);
  return lines.map((line, turn) => [turn ? "" : label, line]);
}

const DETAILS = {
  operation(bar, clock) {
    const operation = bar.operation ?? bar;
    const { job, machine, place, segments, setters, setupSegments, start, end, change } = operation;
    const paused = end - start - totalLength(workPieces(operation));
    const facts = [
      ["Operation", `${stepTitle(operation)} (step ${operation.step + 1} of ${job.operations.length})`],
      ["Machine", titleOf(machine) + (place === undefined ? "" : `, place ${place + 1}`)],
      ...whoWhen("With", segments, clock),
      ["Status", operation.status + (operation.critical ? ", on the critical path" : "")],
      operation.setupStart !== null && ["Setup", `${clock.length(totalLength(setupPieces(operation)))} from ${clock.instant(operation.setupStart)}`],
      ...(setters || !isOneTeam([...setupSegments, segments[0]]) ? whoWhen("Set up by", setupSegments, clock) : []),
      operation.release !== null && ["Material from", clock.instant(operation.release)],
      ["Start", clock.instant(start)],
      ["End", clock.instant(end)],
      ["Work", clock.length(end - start - paused) + (paused ? `, paused for ${clock.length(paused)}` : "")],
      operation.quantity !== null && ["Quantity", quantityText(operation)],
      operation.transferQuantity !== null && ["Transfer lot", numberText(operation.transferQuantity)],
      operation.family !== null && ["Family", operation.family],
      ...DETAILS.due(job, clock).facts,
      change?.before && ["Was", [change.before.machineId, ...change.before.resources, clock.instant(change.before.start)].join(", ")],
      ...operation.extra.slice(0, MOST_EXTRA),
    ];
    return { title: titleOf(job), facts };
  },

  due(job, clock) {
    const facts = [job.due !== null && ["Due", clock.deadline(job.due)], job.lateBy > 0 && ["Late by", clock.length(job.lateBy)]];
    return { title: titleOf(job), facts };
  },

  downtime({ owner, start, end, reason }, clock) {
    const until = end === Infinity ? "further notice" : clock.instant(end);
    return { title: `${titleOf(owner)} is ${outageWord(owner).toLowerCase()}`, facts: [reason && ["Reason", reason], ["From", clock.instant(start)], ["Until", until]] };
  },

  previous({ kind, jobId, operationId, before }, clock) {
    const facts = [["Operation", operationId], ["Machine", before.machineId], ["Time", clock.span(before.start, before.end)], ["Since", kind]];
    return { title: `${jobId}: old position`, facts };
  },

  held({ owner, held, start, end }, clock) {
    return { title: titleOf(owner), facts: [["Time", clock.span(start, end)], ["Held", capacityText(owner, held)]] };
  },

  block({ count, start, end }, clock) {
    return { title: counted(count, "operation"), facts: [["Time", clock.span(start, end)], ["Details", "zoom in"]] };
  },
};
