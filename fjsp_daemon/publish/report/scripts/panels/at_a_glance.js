// Beside the chart: what runs next, what will be late and what changed.
const GLANCE = { machines: 15, late: 4, changes: 4, route: 40 };

function glanceCards(app) {
  const followed = app.plan.jobById.get(app.view.job);
  const { jobs, blocked } = app.plan;
  const late = blocked.length || jobs.some(({ due }) => due !== null) ? [lateCard(app)] : [];
  return [followed ? routeCard(app, followed) : nextCard(app), ...late, changesCard(app)];
}

const glanceRows = (rows) => el("div.rows", rows.map((cells) => el("div.row", cells.map((cell) => el("span", cell)))));
const cardTitle = (title, more) => [title, el("span.more", more)];

function nextCard(app) {
  const { plan } = app;
  const now = plan.present();
  const rows = plan.machines.slice(0, GLANCE.machines).map((machine) => {
    const next = machine.operations.find(({ status, end }) => status !== "done" && status !== "running" && end >= now);
    const outage = machine.downtime.find(({ start, end }) => start <= now && now < end);
    const name = [machineLink(app, machine.id), outage && [" ", el("span.badge.bad", "down")]];
    if (!next) return [name, el("span.muted", "nothing planned"), ""];
    return [name, [jobLink(app, next.job.id), el("span.muted", ` ${next.name ?? `op ${next.id}`}`)], plan.clock.near(next.takenFrom, now)];
  });
  const all = plan.machines.length > GLANCE.machines ? `All ${numberText(plan.machines.length)} machines` : "Dispatch lists";
  const title = cardTitle("Next on each machine", link(app, { tab: "dispatch", machine: "", lists: "" }, all));
  return card(title, rows.length ? glanceRows(rows) : emptyNote("There are no machines."));
}

function routeCard(app, job) {
  const { clock, now } = app.plan;
  const rows = job.operations.slice(0, GLANCE.route).map((operation) => [
    `${STATUS_SIGNS[operation.status] ?? ""} ${stepTitle(operation)}`,
    operation.machine ? machineLink(app, operation.machine.id) : statusBadge(operation),
    operation.machine ? el("div.wraps", `${clock.near(operation.start, now, null)} – ${clock.near(operation.end, now, operation.start)}`) : "",
  ]);
  const verdict = job.lateBy > 0 && link(app, { tab: "late", query: job.id }, el("span.unbroken", `${clock.length(job.lateBy)} late: why?`));
  const about = [job.name, job.due !== null && `due ${clock.deadline(job.due)}`, promiseText(job, clock), extraText(job.extra)].filter(Boolean).join(" · ");
  const title = cardTitle([swatch(job.id), `Following ${job.id}`], link(app, { job: "" }, "Show all"));
  const unlisted = job.operations.length - rows.length;
  return card(title, { id: "route" }, el("p.muted", about, verdict && [" · ", verdict]), glanceRows(rows), unlisted > 0 && el("p.muted", `and ${unlisted} more`));
}

// Blocked jobs first: they have no end at all.
function lateCard(app) {
  const { late, blocked, atRisk, clock } = app.plan;
  const lateEntries = (finished) => late.filter((entry) => entry.finished === finished).map(({ job }) => {
    const by = `+${clock.length(job.lateBy)}`;
    return [job, finished ? el("span.muted", `finished ${by}`) : el("strong.late", by)];
  });
  const entries = [
    ...blocked.map((job) => [job, statusBadge({ status: "blocked" })]),
    ...lateEntries(false),
    ...atRisk.map((job) => [job, el("span.badge.warn", `${chanceText(job)} on time`)]),
    ...lateEntries(true),
  ];
  const rows = entries.slice(0, GLANCE.late).map(([job, state]) => [jobLink(app, job.id), el("span.muted", job.name ?? ""), state]);
  const count = blocked.length + late.length;
  const why = count > 0 && link(app, { tab: "late" }, count > rows.length ? `All ${numberText(count)}, and why` : "Why");
  const risks = atRisk.length > 0 && link(app, { tab: "risk" }, `${numberText(atRisk.length)} at risk`);
  const title = cardTitle(blocked.length ? "Blocked or late" : "Late", [why, why && risks && " · ", risks]);
  return card(title, rows.length ? glanceRows(rows) : emptyNote(noneLateText(app.plan)));
}

function changesCard(app) {
  const { changes, clock } = app.plan;
  if (!changes.length) return card("Changed", unchangedNote(app.plan));
  // One line a job, so that a new job's operations do not crowd out the rest.
  const byJob = new Map();
  for (const change of byImportance(changes)) if (!byJob.has(change.jobId)) byJob.set(change.jobId, change);
  const rows = [...byJob.values()].slice(0, GLANCE.changes).map((change) => [
    jobLink(app, change.jobId),
    el("span.muted", `op ${change.operationId}`),
    changeText(change, clock),
  ]);
  const title = cardTitle("Changed", link(app, { tab: "changes" }, `All ${numberText(changes.length)}`));
  return card(title, el("p.muted", changeTally(changes)), glanceRows(rows));
}
