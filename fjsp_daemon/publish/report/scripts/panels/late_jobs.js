// Why each late job is late. The figures come from analysis/lateness.py.
const LATE_PER_PAGE = 30;
const MOST_PARTS = 12;

function latePanel(app) {
  const { late } = app.plan;
  const matches = operationMatcher(app.view.query);
  const [shown, control] = paged(app, late.filter(({ job }) => job.operations.some(matches)), LATE_PER_PAGE);
  const blocked = app.plan.blocked.filter((job) => job.operations.some(matches));
  const none = late.length ? "No late job was found." : noneLateText(app.plan);
  return [blocked.length > 0 && blockedCard(app, blocked), control, shown.length ? el("div.cards", shown.map((entry) => lateJobCard(app, entry))) : emptyNote(none)];
}

function blockedCard(app, jobs) {
  const rows = [...jobs].sort((one, other) => (one.due ?? Number.MAX_VALUE) - (other.due ?? Number.MAX_VALUE)).slice(0, 200).map((job) => [
    jobLink(app, job.id),
    job.name ?? "",
    job.operations.find(({ machine }) => !machine).id,
    job.due === null ? "" : app.plan.clock.deadline(job.due),
  ]);
  return card(`${counted(jobs.length, "job")} blocked, with no end in this plan`, table(["Job", "Name", "Blocked from operation", "Due"], rows));
}

function verdict({ finished, avoidable, earliestEnd, hasFixedWork }, { clock, resources }) {
  if (finished) return "It is already finished.";
  if (avoidable === null) return null;
  const earliest = clock.instant(earliestEnd);
  const people = resources.length ? " and no waiting for people or tools" : "";
  if (avoidable) return `It could be on time if it were the only job from now on, with no setups${people}, ending at ${earliest}.`;
  const limit = hasFixedWork ? ", given its frozen or pinned work" : "";
  return `It would be late even if it were the only job from now on${limit}, ending at ${earliest} at best.`;
}

function noneLateText({ jobs, blocked }) {
  if (jobs.every(({ due }) => due === null)) return "No job has a due date.";
  return blocked.length ? "No other job is late." : "No job is late.";
}

function lateJobCard(app, entry) {
  const { clock } = app.plan;
  const { job, since, end, branch } = entry;
  const parts = entry.parts.map((part) => readPart(app.plan, job, part));
  const order = Object.keys(TIME_USES);
  const strip = [...parts]
    .sort((one, other) => order.indexOf(one.use) - order.indexOf(other.use))
    .map(({ use, ticks }) => el("i", { style: `flex:${ticks};background:${TIME_USES[use].colour}` }));
  const smaller = parts.length > MOST_PARTS + 1 ? parts.slice(MOST_PARTS) : [];
  const rows = parts.slice(0, parts.length - smaller.length).map((part) => [
    el("i.swatch", { style: `background:${TIME_USES[part.use].colour}` }),
    el("span.wraps", TIME_USES[part.use].text(part, app), part.knockOn > 0 && el("small", knockOnText(part, clock))),
    clock.openLength(part.ticks),
  ]);
  if (smaller.length) rows.push(["", counted(smaller.length, "smaller part"), clock.openLength(ticksOf(smaller))]);
  const whole = ticksOf(parts) < end - since ? "Open time" : "In all,";
  const total = ["", el("strong", `${whole} from ${clock.instant(since)}`), el("strong", clock.openLength(ticksOf(parts)))];
  const step = (id) => stepTitle(job.operations.find((operation) => operation.id === id));
  return el(
    "section.card.late-job",
    el("h2", jobLink(app, job.id), el("span.muted", job.name ?? ""), el(entry.finished ? "strong.more.muted" : "strong.more.late", `${clock.length(job.lateBy)} late`)),
    el("p.muted", `Due ${clock.deadline(job.due)} · ${entry.finished ? "ended" : "ends"} ${clock.instant(end)}`, job.weight !== 1 && ` · weight ${numberText(job.weight)}`),
    job.extra.length > 0 && el("p.muted.extra", extraText(job.extra)),
    entry.causes.map((cause) => el("p.cause", causeText(app, entry, cause.map((turn) => parts[turn])), ".")),
    el("p.muted", verdict(entry, app.plan)),
    branch.length > 0 && el("p.extra", `The branch that decides its end: ${branch.map(step).join(" → ")}`),
    el("div.strip", strip),
    glanceRows([...rows, total]),
  );
}
