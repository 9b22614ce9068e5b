// What differs from the last final plan.
const CHANGES_PER_PAGE = 200;
const CHANGE_KINDS = ["moved", "added", "removed", "shifted"];

// Moves first, and within a kind what is due to happen soonest.
function byImportance(changes) {
  const rank = ({ kind }) => CHANGE_KINDS.indexOf(kind);
  const when = ({ operation, before }) => operation?.start ?? before?.start ?? Number.MAX_SAFE_INTEGER;
  return [...changes].sort((one, other) => rank(one) - rank(other) || when(one) - when(other));
}

function changeTally(changes) {
  const counts = CHANGE_KINDS.map((kind) => [changes.filter((change) => change.kind === kind).length, kind]);
  return counts.filter(([count]) => count).map(([count, text]) => `${numberText(count)}\u00a0${text}`).join(" · ");
}

// Who or what takes over from whom, or nothing if they are the same.
function swap(oldIds, owners) {
  const ids = owners.map(({ id }) => id);
  const [gone, come] = [oldIds.filter((id) => !ids.includes(id)), ids.filter((id) => !oldIds.includes(id))];
  return gone.length || come.length ? `${gone.join(", ") || "none"} → ${come.join(", ") || "none"}` : null;
}

// Of those who have the work, else of those who take it over, else of its setters.
function peopleChange(before, { resources, segments, setters, setupSegments }) {
  const later = swap(resourcesIn(before.segments), resourcesIn(segments));
  const oldSetters = [...new Set([...before.setters, ...resourcesIn(before.setupSegments)])];
  const setup = setters?.length && oldSetters.length && swap(oldSetters, resourcesIn(setupSegments));
  return swap(before.resources, resources) || (later && `hand-over: ${later}`) || (setup && `setup: ${setup}`);
}

function changeText({ kind, operation, before }, clock) {
  if (kind === "added" || kind === "removed") return kind;
  if (!operation?.machine) return "now blocked";
  if (!before) return "no longer blocked";
  if (before.machineId !== operation.machine.id) return `${before.machineId} → ${operation.machine.id}`;
  const people = kind === "moved" && peopleChange(before, operation);
  if (people) return people;
  const [verb, shift] = operation.start === before.start ? ["ends ", operation.end - before.end] : ["", operation.start - before.start];
  return shift ? `${verb}${clock.length(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}` : kind === "moved" ? "other hand-overs" : "setup changed";
}

function unchangedNote({ allNew }) {
  return emptyNote(allNew ? "All of this work is planned for the first time." : "Nothing has changed since the last final plan.");
}

function changesPanel(app) {
  const { changes, clock } = app.plan;
  if (!changes.length) return [unchangedNote(app.plan)];
  const [matches, matchesOperation] = [textMatcher(app.view.query), operationMatcher(app.view.query)];
  const found = changes.filter(({ jobId, operationId, operation, before }) =>
    (operation && matchesOperation(operation)) || matches(jobId, operationId, operation?.job.name, before?.machineId, ...resourcesIn(before?.segments ?? [])));
  const [shown, control] = paged(app, byImportance(found), CHANGES_PER_PAGE);
  const place = (machine, { start, end, segments }) => {
    const [first, ...later] = segments.map(({ resources }) => resources.map((resource) => resource.id ?? resource));
    const then = [...new Set(later.flat())].filter((id) => !first.includes(id));
    const people = [first.length > 0 && ` with ${first.join(", ")}`, then.length > 0 && `, then ${then.join(", ")}`];
    return el("span.wraps", el("span.unbroken", machine), people, " ", el("span.unbroken", clock.span(start, end)));
  };
  const rows = shown.map((change) => {
    const { operation, before } = change;
    return [
      jobLink(app, change.jobId),
      operation?.name ? el("span.wraps", stepTitle(operation)) : change.operationId,
      el("strong", changeText(change, clock)),
      before ? place(before.machineId, before) : "",
      operation?.machine ? place(machineLink(app, operation.machine.id), operation) : "",
    ];
  });
  const title = cardTitle("Since the last final plan", link(app, { tab: "chart", previous: true }, "Show old positions in the chart"));
  const headings = ["Job", "Op", "Change", "Was", "Now"];
  return [card(title, el("p.muted", changeTally(changes)), control, rows.length ? table(headings, rows) : emptyNote("Nothing was found."))];
}
