// Small pieces that several panels use. `app` is the Report.
const card = (title, ...content) => el("section.card", el("h2", title), ...content);
const emptyNote = (text) => el("p.empty", text);
const swatch = (id) => el("i.swatch", { style: `background:${jobColour(id)}` });

function link(app, change, ...content) {
  const follow = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    app.go(change);
  };
  return el("a", { href: addressOf({ ...app.view, page: 0, ...change }), onclick: follow }, ...content);
}

function jobLink(app, id) {
  const job = app.plan.jobById.get(id);
  if (!job) return el("span.job", swatch(id), id);
  const page = app.view.by === "job" ? Math.floor(job.firstRow / ROWS_PER_PAGE) : 0;
  const change = { tab: "chart", job: id, query: "", lanes: "", page, ...freeZoom(rangeAround(app.plan, job)) };
  return el("span.job", link(app, change, swatch(id), id));
}

// To the dispatch list of a machine or resource.
const machineLink = (app, id) => link(app, { tab: "dispatch", machine: id }, { title: app.plan.ownerById.get(id)?.name ?? null, class: "owner" }, id);
const ownerLink = (app, { id, name }) => el("span", machineLink(app, id), name && el("span.muted", ` ${name}`));
const ownerLinks = (app, owners) => el("span", owners.map((owner, turn) => [turn > 0 && ", ", ownerLink(app, owner)]));
const idsOf = (owners) => owners.map(({ id }) => id).join(", ");

function statusBadge({ status }) {
  return status === "planned" ? "" : el(`span.badge.${status}`, `${STATUS_SIGNS[status] ?? "✕"} ${status}`);
}

function table(headings, rows) {
  const head = el("thead", el("tr", headings.map((heading) => el("th", { scope: "col" }, heading))));
  const row = (cells) => el("tr", cells.map((cell, column) => el("td", { "data-label": headings[column] }, cell)));
  return el("div.scrolls", el("table", head, el("tbody", rows.map(row))));
}

function pager(app, page, size, count) {
  if (count <= size) return null;
  const [first, last] = [page * size, Math.min(count, (page + 1) * size)];
  const turn = (label, sign, by, disabled) =>
    el("button", { type: "button", "aria-label": label, disabled, onclick: () => app.set({ page: page + by }) }, sign);
  const position = el("span", `${numberText(first + 1)}–${numberText(last)} of ${numberText(count)}`);
  return el("div.pager", turn("Previous page", "‹", -1, page === 0), position, turn("Next page", "›", 1, last === count));
}

// One page of a long list, and the control that turns it. Paper gets far more at once.
function paged(app, items, size) {
  const perPage = app.printing ? 20 * size : size;
  const wanted = Math.floor((app.view.page * size) / perPage);
  const page = clamp(wanted, 0, Math.max(0, Math.ceil(items.length / perPage) - 1));
  return [items.slice(page * perPage, (page + 1) * perPage), pager(app, page, perPage, items.length)];
}
