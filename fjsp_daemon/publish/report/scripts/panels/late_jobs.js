// Why each late job is late. The figures come from analysis/lateness.py.
const LATE_PER_PAGE = 30;
const MOST_PARTS = 12;
// Unrounded, so that the parts can be seen to add up.
const EVERY_UNIT = 4;

const TIME_USES = {
  work: { colour: "#3f9d63", text: () => "Being worked on" },
  setup: { colour: "#566273", text: () => "Setups" },
  queue: { colour: "#ef9a3c", text: (machine, job) => ["Waiting behind ", job ?? "other jobs", " on ", machine] },
  resource: { colour: "#b8560f", text: (resource, job) => ["Waiting for ", resource, ", busy with ", job ?? "other jobs"] },
  shift: { colour: "#8d9bb5", text: (resource) => ["Waiting for the shift of ", resource] },
  absence: { colour: "#ee7f7f", text: (resource, reason) => ["Waiting while ", resource, " is away", reason && `: ${reason}`] },
  unnamed: { colour: "#d9a876", text: (machine) => ["Earlier waits for resources or its slot while ", machine, " is free"] },
  downtime: { colour: "#c62828", text: (machine) => ["Downtime of ", machine] },
  closed: { colour: "#c5ccd6", text: () => "Closed time" },
  release: { colour: "#6ea8e6", text: () => "Waiting for its release" },
  material: { colour: "#3572b8", text: (_, step) => ["Waiting for the material of operation ", step] },
  lots: { colour: "#93cf9f", text: (machine) => ["Waiting for further transfer lots from ", machine] },
  assembly: { colour: "#9b7ad6", text: (_, job) => ["Waiting for its part ", job] },
  lag: { colour: "#5cc2bd", text: () => "Transport or cooling between operations" },
  held: { colour: "#d67ab1", text: (machine) => ["Held to its pinned or frozen start on ", machine] },
  unstarted: { colour: "#b59a6a", text: () => "Not started in the past, though the machine was free" },
  idle: { colour: "#e3cf6b", text: (machine) => ["Waiting for its slot while ", machine, " is free"] },
};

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

function verdict({ finished, avoidable, earliestEnd, hasFixedWork }, clock) {
  if (finished) return "It is already finished.";
  if (avoidable === null) return null;
  const earliest = clock.instant(earliestEnd);
  if (avoidable) return `It could be on time in an empty shop with no setups, ending at ${earliest}.`;
  const limit = hasFixedWork ? ", given its frozen or pinned work" : "";
  return `It would be late even in an empty shop${limit}, ending at ${earliest} at best.`;
}

function noneLateText({ jobs, blocked }) {
  if (jobs.every(({ due }) => due === null)) return "No job has a due date.";
  return blocked.length ? "No other job is late." : "No job is late.";
}

function lateJobCard(app, entry) {
  const { clock } = app.plan;
  const { job, since, end, parts, branch } = entry;
  const order = Object.keys(TIME_USES);
  const strip = [...parts]
    .sort(([one], [other]) => order.indexOf(one) - order.indexOf(other))
    .map(([use, , , ticks]) => el("i", { style: `flex:${ticks};background:${TIME_USES[use].colour}` }));
  const step = (id) => stepTitle(job.operations.find((operation) => operation.id === id));
  const subject = (use, id) => {
    if (use === "absence") return id;
    return use === "material" ? step(id) : id === job.id ? "its own other work" : jobLink(app, id);
  };
  const smaller = parts.length > MOST_PARTS + 1 ? parts.slice(MOST_PARTS) : [];
  const rows = parts.slice(0, parts.length - smaller.length).map(([use, machine, other, ticks]) => [
    el("i.swatch", { style: `background:${TIME_USES[use].colour}` }),
    TIME_USES[use].text(machine === null ? null : ownerLink(app, app.plan.ownerById.get(machine)), other === null ? null : subject(use, other)),
    clock.length(ticks, EVERY_UNIT),
  ]);
  if (smaller.length) rows.push(["", counted(smaller.length, "smaller part"), clock.length(smaller.reduce((sum, [, , , ticks]) => sum + ticks, 0), EVERY_UNIT)]);
  const total = ["", el("strong", `In all, from ${clock.instant(since)}`), el("strong", clock.length(end - since, EVERY_UNIT))];
  return el(
    "section.card.late-job",
    el("h2", jobLink(app, job.id), el("span.muted", job.name ?? ""), el(entry.finished ? "strong.more.muted" : "strong.more.late", `${clock.length(job.lateBy)} late`)),
    el("p.muted", `Due ${clock.deadline(job.due)} · ${entry.finished ? "ended" : "ends"} ${clock.instant(end)}`, job.weight !== 1 && ` · weight ${numberText(job.weight)}`),
    job.extra.length > 0 && el("p.muted.extra", extraText(job.extra)),
    el("p.verdict", verdict(entry, clock)),
    branch.length > 0 && el("p.extra", `The branch that decides its end: ${branch.map(step).join(" → ")}`),
    el("div.strip", strip),
    glanceRows([...rows, total]),
  );
}
