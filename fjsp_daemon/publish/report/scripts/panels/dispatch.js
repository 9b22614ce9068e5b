// Each machine's queue, in the order to run it.
const DISPATCH = { machines: 60, rowsInAll: 600, leastRows: 10, rowsOfOne: 250, rowsOnPaper: 6000 };

function dispatchPanel(app) {
  const { plan, view } = app;
  const chosen = plan.machineById.get(view.machine);
  const [machines, machinePager] = chosen ? [[chosen], null] : paged(app, plan.machines, DISPATCH.machines);
  const chip = (id, text) => link(app, { machine: id }, text, { "aria-current": id === (chosen?.id ?? "") && "true" });
  const offered = plan.machines.length <= DISPATCH.machines ? plan.machines : machines;
  const chips = el("nav.chips", { "aria-label": "Machines" }, chip("", "All machines"), offered.map(({ id }) => chip(id, id)));
  const rowsEach = Math.max(DISPATCH.leastRows, Math.floor((app.printing ? DISPATCH.rowsOnPaper : DISPATCH.rowsInAll) / machines.length));
  const lists = machines.map((machine) => dispatchList(app, machine, chosen ? null : rowsEach)).filter(Boolean);
  return [chips, machinePager, lists.length ? lists : emptyNote("Nothing was found.")];
}

function dispatchList(app, machine, mostRows) {
  const { plan, view } = app;
  const matches = operationMatcher(view.query);
  const queue = machine.operations.filter(({ status }) => status !== "done").map((operation, turn) => ({ operation, turn }));
  const found = queue.filter(({ operation }) => matches(operation));
  if (view.query && !found.length) return null;
  const [shown, rowPager] = mostRows === null ? paged(app, found, DISPATCH.rowsOfOne) : [found.slice(0, mostRows), null];
  const columns = dispatchColumns(app);
  const rows = shown.map((entry) => columns.map(([, cell]) => cell(entry.operation, entry.turn)));
  const list = table(columns.map(([heading]) => heading), rows);
  // In the table's head, which is printed again on every sheet of a long queue.
  const origin = `${machine.id} · ${plan.shop} · revision ${plan.revision} · as of ${plan.clock.instant(plan.now)}`;
  list.querySelector("thead").prepend(el("tr.paper-only", el("th", { colspan: columns.length }, origin)));
  const about = `${counted(queue.length, "operation")} · ${percent(machine.utilisation)} utilised`;
  const unlisted = mostRows !== null && found.length - shown.length;
  return el(
    "section.card.dispatch",
    el("h2", machineLink(app, machine.id), el("span.more.muted", about)),
    machine.downtime.filter(({ end }) => end > plan.present()).slice(0, 5).map((outage) => outageNote(plan.clock, outage)),
    rows.length ? list : emptyNote("Nothing is planned."),
    rowPager,
    unlisted > 0 && el("p", link(app, { machine: machine.id }, `${numberText(unlisted)} more on this machine's own list`)),
  );
}

function outageNote(clock, { start, end, reason }) {
  const when = end === Infinity ? `from ${clock.instant(start)} until further notice` : clock.span(start, end);
  return el("p.outage", `Down ${when}${reason ? `: ${reason}` : ""}`);
}

// Columns that would be empty throughout the shop are left out.
function dispatchColumns(app) {
  const { clock, jobs, placed, now } = app.plan;
  const given = (items, key) => items.some((item) => item[key] !== null);
  const lateNote = ({ lateBy }) => lateBy > 0 && el("strong.late.unbroken", `! ${clock.length(lateBy)} late`);
  return [
    ["#", (_, turn) => turn + 1],
    ["Job", (operation) => el("span.wraps", jobLink(app, operation.job.id), " ", statusBadge(operation))],
    given(jobs, "name") && ["Name", ({ job }) => el("span.wraps", job.name ?? "")],
    ["Op", ({ id }) => id],
    jobs.some(({ quantity }) => (quantity ?? 1) !== 1) && ["Qty", ({ job }) => numberText(job.quantity ?? 1)],
    given(placed, "setupStart") && ["Setup from", ({ setupStart, start, family }) =>
      setupStart === null ? "" : el("span.wraps", el("span.unbroken", clock.near(setupStart, now, start)), el("span.muted", ` ${family ?? ""}`))],
    ["Start", ({ start }) => el("strong", clock.near(start, now, null))],
    ["End", ({ start, end }) => clock.near(end, now, start)],
    ["Then to", ({ job, step }) => (step + 1 < job.operations.length ? (job.operations[step + 1].machine?.id ?? "blocked") : "–")],
    given(jobs, "due") && ["Due", ({ job }) => (job.due === null ? "" : el("span.wraps", el("span.unbroken", clock.deadline(job.due).replace(" 24:00", "")), " ", lateNote(job)))],
  ].filter(Boolean);
}
