// The queue of each machine, person or tool, in the order to run it.
const DISPATCH = { lists: 60, rowsInAll: 600, leastRows: 10, rowsOfOne: 250, rowsOnPaper: 6000 };

function dispatchPanel(app) {
  const { plan, view } = app;
  const chosen = plan.ownerById.get(view.machine);
  const ofResources = chosen ? chosen.isResource : view.lists === "resources" && plan.resources.length > 0;
  const all = ofResources ? plan.resources : plan.machines;
  const [owners, ownerPager] = chosen ? [[chosen], null] : paged(app, all, DISPATCH.lists);
  const chips = (kind, label, members) => {
    const chip = (machine, text, current) => link(app, { machine, lists: kind }, text, { "aria-current": current && "true" });
    const offered = members.length <= DISPATCH.lists ? members : members === all ? owners : [];
    const whole = chip("", `All ${label.toLowerCase()}`, !chosen && members === all);
    return el("nav.chips", { "aria-label": label }, whole, offered.map((owner) => chip(owner.id, owner.id, owner === chosen)));
  };
  const rowsEach = Math.max(DISPATCH.leastRows, Math.floor((app.printing ? DISPATCH.rowsOnPaper : DISPATCH.rowsInAll) / owners.length));
  const columns = dispatchColumns(app);
  const lists = owners.map((owner) => dispatchList(app, owner, columns, chosen ? null : rowsEach)).filter(Boolean);
  return [
    chips("", "Machines", plan.machines),
    plan.resources.length > 0 && chips("resources", "Resources", plan.resources),
    ownerPager,
    lists.length ? lists : emptyNote("Nothing was found."),
  ];
}

function dispatchList(app, owner, allColumns, mostRows) {
  const { plan, view } = app;
  const matches = operationMatcher(view.query);
  const queue = owner.operations.filter(({ status, isFurtherUnit }) => status !== "done" && !isFurtherUnit).map((operation, turn) => ({ operation, turn }));
  const found = queue.filter(({ operation }) => matches(operation));
  if (view.query && !found.length) return null;
  const [shown, rowPager] = mostRows === null ? paged(app, found, DISPATCH.rowsOfOne) : [found.slice(0, mostRows), null];
  const columns = allColumns.filter(([, , applies]) => !applies || queue.some(({ operation }) => applies(operation)));
  const rows = shown.map((entry) => columns.map(([, cell]) => cell(entry.operation, entry.turn)));
  const list = table(columns.map(([heading]) => heading), rows);
  // In the table's head, which is printed again on every sheet of a long queue.
  const origin = `${titleOf(owner)} · ${plan.shop} · revision ${plan.revision} · as of ${plan.clock.instant(plan.now)}`;
  list.querySelector("thead").prepend(el("tr.paper-only", el("th", { colspan: columns.length }, origin)));
  const load = owner.capacity !== null && `${percent(owner.utilisation)} utilised`;
  const about = [counted(queue.length, owner.isResource ? "task" : "operation"), owner.capacity !== 1 && `up to ${capacityText(owner, owner.mostAtOnce)}`, load];
  const unlisted = mostRows !== null && found.length - shown.length;
  return el(
    "section.card.dispatch",
    el("h2", machineLink(app, owner.id), owner.name && el("span.muted", owner.name), el("span.more.muted.wraps", about.filter(Boolean).join(" · "))),
    owner.downtime.filter(({ end }) => end > plan.present()).slice(0, 5).map((outage) => outageNote(plan.clock, owner, outage)),
    rows.length ? list : emptyNote("Nothing is planned."),
    rowPager,
    unlisted > 0 && el("p", link(app, { machine: owner.id }, `${numberText(unlisted)} more on its own list`)),
  );
}

function outageNote(clock, owner, { start, end, reason }) {
  const when = end === Infinity ? `from ${clock.instant(start)} until further notice` : clock.span(start, end);
  return el("p.outage", `${outageWord(owner)} ${when}${reason ? `: ${reason}` : ""}`);
}

// Each has a heading and a cell. A column that would be empty throughout the shop is left out,
// and one with a third entry is left out of a list in which that holds for no row.
function dispatchColumns(app) {
  const { clock, jobs, placed, now } = app.plan;
  const given = (items, key) => items.some((item) => item[key] !== null);
  const lateNote = ({ lateBy }) => lateBy > 0 && el("strong.late.unbroken", `! ${clock.length(lateBy)} late`);
  const about = ({ job, extra }) => el("span.wraps", job.name ?? "", extra.length > 0 && el("small.extra", extraText(extra)));
  const others = ({ segments, resource }) => {
    const ahead = segments.filter(({ end }) => end > now);
    return (ahead.length ? ahead : segments.slice(-1)).map((segment) => ({ ...segment, resources: segment.resources.filter((other) => other !== resource) }));
  };
  // Those who come later are listed with the time at which they do.
  const company = (bar) => {
    const [first, ...later] = others(bar);
    const comes = (segment, before) => (segment.start > before.end ? segment.resources.filter(isOperator) : operatorsOnlyIn(segment, before));
    const changes = later.map((segment, turn) => [comes(segment, later[turn - 1] ?? first), segment.start]).filter(([come]) => come.length);
    const lines = changes.slice(0, MOST_SEGMENTS).map(([come, start]) => el("small", `${idsOf(come)} from ${clock.near(start, now, bar.start)}`));
    return el("span.wraps", first.resources.length > 0 && ownerLinks(app, first.resources), lines, changes.length > lines.length && el("small", `and ${changes.length - lines.length} more`));
  };
  const handover = ({ takesOver, handsOver, end }) => el(
    "span.wraps",
    takesOver && el("div", takesOver.operators.length ? ["Take over from ", ownerLinks(app, takesOver.operators)] : "Resume"),
    handsOver && el("div", handsOver.operators.length ? ["Hand over to ", ownerLinks(app, handsOver.operators)] : "Leave it unfinished"),
    handsOver?.at > end && el("small", `It goes on at ${clock.near(handsOver.at, now, end)}`),
  );
  const ownSetup = ({ takenFrom, start }) => takenFrom < start;
  const setup = (bar) => {
    const over = bar.setupEnd < bar.start && setupWait(bar) > 0 && ` to ${clock.near(bar.setupEnd, now, bar.takenFrom)}`;
    const people = resourcesIn(bar.setupSegments).filter((resource) => !isTool(resource));
    const apart = bar.setters || !(bar.resource?.kind === "operator" || isOneTeam([...bar.setupSegments, bar.segments[0]]));
    const setters = apart && people.length > 0 && el("small", `by ${idsOf(people)}`);
    return el("span.wraps", el("span.unbroken", clock.near(bar.takenFrom, now, bar.start), over), el("span.muted", ` ${bar.family ?? ""}`), setters);
  };
  const task = ({ isSetup, family }) => (isSetup ? el("span.wraps", el("strong.unbroken", "Set up"), el("span.muted", ` ${family ?? ""}`)) : "Run");
  const thenTo = (bar) => {
    const next = [...new Set(bar.next.map(({ machine }) => machine?.id ?? "blocked"))].join(", ") || "–";
    const lots = bar.next.length > 0 && bar.transferQuantity !== null && el("small", `in lots of ${numberText(bar.transferQuantity)}`);
    return bar.isSetup || bar.handsOver ? "" : bar.next.length > 1 || lots ? el("span.wraps", next, lots) : next;
  };
  const hasResources = app.plan.resources.length > 0;
  return [
    ["#", (_, turn) => turn + 1],
    ["Task", task, ({ isSetup }) => isSetup],
    ["Machine", ({ machine }) => machineLink(app, machine.id), ({ resource }) => resource],
    ["Job", (operation) => el("span.wraps", jobLink(app, operation.job.id), " ", statusBadge(operation))],
    (given(jobs, "name") || placed.some(({ extra }) => extra.length)) && ["Name", about],
    ["Op", (operation) => (operation.name ? el("span.wraps", stepTitle(operation)) : operation.id)],
    placed.some(({ quantity }) => (quantity ?? 1) !== 1) && ["Qty", quantityText],
    ["Place", ({ place }) => (place === undefined ? "" : place + 1), ({ place }) => place !== undefined],
    given(placed, "setupStart") && ["Setup from", (bar) => (ownSetup(bar) ? setup(bar) : ""), hasResources && ownSetup],
    ["Start", ({ start }) => el("strong", clock.near(start, now, null))],
    ["End", ({ start, end }) => clock.near(end, now, start)],
    ["With", company, (bar) => resourcesIn(others(bar)).length],
    ["Hand-over", handover, ({ takesOver, handsOver }) => takesOver || handsOver],
    ["Then to", thenTo, hasResources && (({ isSetup }) => !isSetup)],
    given(jobs, "due") && ["Due", ({ job }) => (job.due === null ? "" : el("span.wraps", el("span.unbroken", clock.deadline(job.due).replace(" 24:00", "")), " ", lateNote(job)))],
  ].filter(Boolean);
}
