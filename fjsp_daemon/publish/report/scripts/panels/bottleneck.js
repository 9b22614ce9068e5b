// What holds the plan back: the busiest machines and resources, and the critical path.
const PATH_PER_PAGE = 100;
const MOST_LOADS = 100;
const WAITS = {
  step: "its previous step", lots: "transfer lots from its previous step", part: "a part", machine: "the machine",
  release: "its release", material: "its material", pin: "its pinned start",
};

function bottleneckPanel(app) {
  const { machines, resources, bottleneck } = app.plan;
  const loads = [loadsCard(app, "Utilisation", "Machine", machines), resources.length > 0 && loadsCard(app, "Utilisation of resources", "Resource", resources)];
  return [el("div.cards.halves", el("div.stack", bottleneck?.isResource ? loads.reverse() : loads), criticalPathCard(app))];
}

function loadsCard(app, title, heading, owners) {
  const { bottleneck, clock } = app.plan;
  const busiest = [...owners].sort((one, other) => other.utilisation - one.utilisation).slice(0, MOST_LOADS);
  const rows = busiest.map((owner) => [
    el(
      "span.wraps", ownerLink(app, owner), " ", owner === bottleneck && el("span.badge.warn", "bottleneck"),
      owner.capacity !== 1 && el("small", `up to ${capacityText(owner, owner.mostAtOnce)}`),
    ),
    owner.capacity === null ? el("span.muted", "unlimited") : el("div.meter", el("i", { style: `width:${percent(owner.utilisation)}` })),
    owner.capacity === null ? "" : percent(owner.utilisation),
    clock.openLength(owner.busy),
  ]);
  const several = owners.some(({ capacity }) => capacity > 1) ? " Each place or unit counts." : "";
  const about = el("p.muted", `The share of open time spent on work and setups, from now to the finish.${several}`);
  return card(title, about, table([heading, "", "Share", "Busy for"], rows));
}

function waitText(app, [reason, resource, away]) {
  const first = reason === "resource" ? machineLink(app, resource) : WAITS[reason];
  const then = away && (away[0] === "shift" ? ["the shift of ", machineLink(app, away[1])] : [machineLink(app, away[1]), " to be back"]);
  return el("span.wraps", first, first && then && ", then ", then);
}

function criticalPathCard(app) {
  const { criticalPath, criticalWaits, clock } = app.plan;
  if (!criticalPath.length) return card("Critical path", emptyNote("There is no work ahead."));
  const [shown, control] = paged(app, [...criticalPath.entries()], PATH_PER_PAGE);
  const rows = shown.map(([index, operation]) => [
    jobLink(app, operation.job.id),
    el("span.wraps", stepTitle(operation)),
    machineLink(app, operation.machine.id),
    clock.span(operation.start, operation.end),
    waitText(app, criticalWaits[index]),
  ]);
  const show = link(app, { tab: "chart", critical: true, job: "", zoom: "all" }, "Show in the chart");
  const about = el("p.muted", "Each of these waits for the one before, and the last one ends the plan.");
  return card(cardTitle("Critical path", show), about, control, table(["Job", "Operation", "Machine", "Time", "Waits for"], rows));
}
