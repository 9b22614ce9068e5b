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

const DETAILS = {
  operation(operation, clock) {
    const { job, machine, start, end, change } = operation;
    const paused = end - start - workTicks(operation);
    const facts = [
      ["Operation", `${operation.id} (step ${operation.step + 1} of ${job.operations.length})`],
      ["Machine", machine.id],
      ["Status", operation.status + (operation.critical ? ", on the critical path" : "")],
      operation.setupStart !== null && ["Setup", `${clock.length(setupTicks(operation))} from ${clock.instant(operation.setupStart)}`],
      ["Start", clock.instant(start)],
      ["End", clock.instant(end)],
      ["Work", clock.length(end - start - paused) + (paused ? `, paused for ${clock.length(paused)}` : "")],
      job.quantity !== null && ["Quantity", numberText(job.quantity)],
      operation.family !== null && ["Family", operation.family],
      ...DETAILS.due(job, clock).facts,
      change?.before && ["Was", `${change.before.machineId}, ${clock.instant(change.before.start)}`],
    ];
    return { title: jobTitle(job), facts };
  },

  due(job, clock) {
    const facts = [job.due !== null && ["Due", clock.deadline(job.due)], job.lateBy > 0 && ["Late by", clock.length(job.lateBy)]];
    return { title: jobTitle(job), facts };
  },

  downtime({ machine, start, end, reason }, clock) {
    const until = end === Infinity ? "further notice" : clock.instant(end);
    return { title: `${machine.id} is down`, facts: [reason && ["Reason", reason], ["From", clock.instant(start)], ["Until", until]] };
  },

  previous({ kind, jobId, operationId, before }, clock) {
    const facts = [["Operation", operationId], ["Machine", before.machineId], ["Time", clock.span(before.start, before.end)], ["Since", kind]];
    return { title: `${jobId}: old position`, facts };
  },

  block({ count, start, end }, clock) {
    return { title: counted(count, "operation"), facts: [["Time", clock.span(start, end)], ["Details", "zoom in"]] };
  },
};
