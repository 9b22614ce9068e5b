// The words for what a late job's time went to. The uses are those of analysis/time_account.py.
const NAMED_IN_CAUSE = { jobs: 3, owners: 2, outages: 2 };

const TIME_USES = {
  work: { colour: "#3f9d63", text: () => "Being worked on" },
  setup: { colour: "#566273", text: () => "Setups" },
  lots: { colour: "#93cf9f", text: () => "Waiting for further transfer lots" },
  assembly: { colour: "#9b7ad6", text: ({ job }, app) => ["Work on its part ", jobLink(app, job.id)] },
  lag: { colour: "#5cc2bd", text: () => "Transport or cooling between operations" },
  outage: { colour: "#c62828", text: outageText },
  material: { colour: "#3572b8", text: materialText },
  queue: { colour: "#ef9a3c", text: (part, app) => ["Waiting behind ", jobAhead(part, app), whereText(part, app)] },
  pin: { colour: "#d67ab1", text: pinText },
  relief: { colour: "#8d9bb5", text: ({ owner }, app) => ["Nobody takes over while ", ownerLink(app, owner), " is off shift"] },
  frozen: { colour: "#a9c8ea", text: ({ owner }, app) => ["Held to its frozen start on ", ownerLink(app, owner)] },
  unbroken: { colour: "#b8560f", text: ({ operation }) => `Operation ${stepTitle(operation)} may not pause, and waits for an opening that is long enough` },
  unstarted: { colour: "#b59a6a", text: () => "Time was lost before now, for a reason that the plan does not know" },
  idle: { colour: "#e3cf6b", text: ({ owner }, app) => ["Waiting for its planned start while ", ownerLink(app, owner), " is free"] },
};
const OWN_WORK = ["work", "setup", "lots", "assembly", "lag"];
const ticksOf = (parts) => parts.reduce((sum, { ticks }) => sum + ticks, 0);

function readPart(plan, lateJob, [use, ownerId, jobId, operationId, ticks, reason, outages, knockOn]) {
  const job = plan.jobById.get(jobId);
  const operation = job?.operations.find(({ id }) => id === operationId);
  return { use, owner: plan.ownerById.get(ownerId), job, operation, isOwn: job === lateJob, ticks, reason, outages, knockOn };
}

function outageText({ owner, reason, outages }, app) {
  const { clock } = app.plan;
  const spans = outages.slice(0, NAMED_IN_CAUSE.outages).map(([start, end]) => (end === null ? `from ${clock.instant(start)} until further notice` : clock.span(start, end)));
  if (spans.length < outages.length) spans.push(counted(outages.length - spans.length, "more time"));
  return [ownerLink(app, owner), ` is ${outageWord(owner).toLowerCase()} ${spans.join(" and ")}`, reason && ` (${reason})`];
}

function knockOnText({ use, ticks, knockOn }, clock) {
  const how = use === "outage" ? "in queues that this makes longer" : "while that work is itself waiting";
  return `${knockOn < ticks ? clock.openLength(knockOn) : "All"} of it ${how}`;
}

function materialText({ job, operation, isOwn }, app) {
  const when = app.plan.clock.instant((operation ?? job).release);
  const whose = isOwn ? [] : [" of its part ", jobLink(app, job.id)];
  if (operation) return [`The material for operation ${stepTitle(operation)}`, ...whose, ` is not there until ${when}`];
  return [isOwn ? "Its release" : "The release", ...whose, ` is not until ${when}`];
}

function pinText(part, app) {
  const { job, operation, isOwn } = part;
  if (isOwn) return [`Operation ${stepTitle(operation)} is pinned, and starts on `, ownerLink(app, operation.machine), ` at ${app.plan.clock.instant(operation.start)}`];
  return ["Waiting for the pinned work of ", jobLink(app, job.id), whereText(part, app)];
}

const jobAhead = ({ job, isOwn }, app) => (isOwn ? "its own other work" : job ? jobLink(app, job.id) : "other jobs");
const whereText = ({ owner }, app) => el("span", owner.isResource ? " with " : " on ", ownerLink(app, owner));
const inWords = (items) => items.flatMap((item, turn) => [turn === 0 ? "" : turn < items.length - 1 ? ", " : " and ", item]);

// The sentence that heads a card, from the parts that are most to blame.
function causeText(app, { job, since }, parts) {
  const { clock } = app.plan;
  if (parts.every(({ use }) => OWN_WORK.includes(use))) {
    const work = `${parts.some(({ use }) => use === "assembly") ? "Its work and that on its parts" : "Its own work"}, ${clock.openLength(ticksOf(parts))} in all,`;
    return job.due <= since ? `It was already due before it could start. ${work} comes on top` : `${work} does not fit before its due date`;
  }
  if (parts[0].use !== "queue") return TIME_USES[parts[0].use].text(parts[0], app);
  const byOwner = new Map(parts.map(({ owner }) => [owner, parts.filter((part) => part.owner === owner)]));
  const queues = [...byOwner.values()].sort((one, other) => ticksOf(other) - ticksOf(one)).slice(0, NAMED_IN_CAUSE.owners);
  const clauses = queues.filter((queue) => 4 * ticksOf(queue) >= ticksOf(queues[0])).map((queue) => {
    const named = queue.filter((part) => part.job).slice(0, NAMED_IN_CAUSE.jobs);
    const rest = named.length < queue.length ? ["other jobs"] : [];
    return el("span", inWords([...named.map((part) => jobAhead(part, app)), ...rest]), whereText(queue[0], app));
  });
  return ["It waits behind ", ...clauses.flatMap((clause, turn) => (turn ? [", and behind ", clause] : [clause]))];
}
