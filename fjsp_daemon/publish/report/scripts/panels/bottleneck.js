// What holds the plan back: the busiest machines and the critical path.
const PATH_PER_PAGE = 100;
const MOST_LOADS = 100;

function bottleneckPanel(app) {
  return [el("div.cards.halves", loadsCard(app), criticalPathCard(app))];
}

function loadsCard(app) {
  const { machines, bottleneck, clock } = app.plan;
  const busiest = [...machines].sort((one, other) => other.utilisation - one.utilisation).slice(0, MOST_LOADS);
  const rows = busiest.map((machine) => [
    [machineLink(app, machine.id), " ", machine === bottleneck && el("span.badge.warn", "bottleneck")],
    el("div.meter", el("i", { style: `width:${percent(machine.utilisation)}` })),
    percent(machine.utilisation),
    clock.length(machine.busy),
  ]);
  const about = el("p.muted", "The share of open time spent on work and setups, from now to the finish.");
  return card("Utilisation", about, table(["Machine", "", "Share", "Busy for"], rows));
}

function criticalPathCard(app) {
  const { criticalPath, clock } = app.plan;
  if (!criticalPath.length) return card("Critical path", emptyNote("There is no work ahead."));
  const reason = (operation, before) => {
    if (!before) return "";
    if (before.job === operation.job) return "its previous step";
    return before.machine === operation.machine ? "the machine" : "a part";
  };
  const [shown, control] = paged(app, [...criticalPath.entries()], PATH_PER_PAGE);
  const rows = shown.map(([index, operation]) => [
    jobLink(app, operation.job.id),
    operation.id,
    machineLink(app, operation.machine.id),
    clock.span(operation.start, operation.end),
    reason(operation, criticalPath[index - 1]),
  ]);
  const show = link(app, { tab: "chart", critical: true, job: "", zoom: "all" }, "Show in the chart");
  const about = el("p.muted", "Each of these waits for the one before, and the last one ends the plan.");
  return card(cardTitle("Critical path", show), about, control, table(["Job", "Operation", "Machine", "Time", "Waits for"], rows));
}
