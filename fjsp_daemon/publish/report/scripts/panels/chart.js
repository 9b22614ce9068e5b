// The chart with its toolbar.
const LEGEND_PIXELS = 52;
// Fits a landscape A4 or Letter page, beneath the head.
const PAPER_CHART = { width: 970, height: 525, leastRowPixels: 10 };

// The legend explains only the marks that this plan can have.
function legendKeys({ placed, ownerById, jobs, late }, view) {
  const owners = [...ownerById.values()];
  const statuses = new Set(placed.map(({ status }) => status));
  return {
    ...Object.fromEntries(Object.keys(STATUS_SIGNS).map((status) => [status, statuses.has(status)])),
    late: late.some(({ finished }) => !finished),
    setup: placed.some(({ setupStart }) => setupStart !== null),
    ready: placed.some(({ setupEnd, start }) => setupEnd < start),
    held: view.by !== "job" && !view.lanes && owners.some(({ summary }) => summary),
    pause: owners.some(({ stops }) => stops.length),
    handover: placed.some(({ segments }) => !isOneTeam(segments)),
    closed: owners.some(({ closed }) => closed.length),
    downtime: owners.some(({ downtime }) => downtime.length),
    due: jobs.some(({ due }) => due !== null),
    previous: view.previous,
  };
}

class ChartPanel {
  constructor(app, element) {
    Object.assign(this, { app, element });
    this.gantt = new Gantt(document.getElementById("gantt"), {
      onRange: (range) => app.set(freeZoom(adjustedRange(app.plan, range, {}))),
      onJob: (job) => app.set({ job: job === app.view.job ? "" : job }),
      onLanes: (lanes) => app.go({ lanes }),
    });
    const adjust = (how) => freeZoom(adjustedRange(app.plan, this.gantt.scene.range, how));
    this.#onClick("by", (by) => ({ by, lanes: "", page: 0 }));
    this.#onClick("zoom", (zoom) => ({ zoom, from: NaN, to: NaN }));
    this.#onClick("pan", (pan) => adjust({ pan: Number(pan) }));
    this.#onClick("scale", (scale) => adjust({ scale: Number(scale) }));
    this.#onClick("layer", (layer) => ({ [layer]: !app.view[layer] }));
  }

  #controls(kind) {
    return this.element.querySelectorAll(`[data-${kind}]`);
  }

  #onClick(kind, change) {
    for (const control of this.#controls(kind)) control.onclick = () => this.app.set(change(control.dataset[kind]));
  }

  render() {
    const { app, gantt } = this;
    const { plan, view } = app;
    for (const kind of ["by", "zoom"]) {
      for (const button of this.#controls(kind)) button.setAttribute("aria-pressed", button.dataset[kind] === view[kind]);
    }
    this.element.querySelector('[data-by="resource"]').hidden = !plan.resources.length;
    for (const box of this.#controls("layer")) box.checked = view[box.dataset.layer];
    document.getElementById("glance").replaceChildren(...glanceCards(app));
    for (const [key, shown] of Object.entries(legendKeys(plan, view))) this.element.querySelector(`.key.${key}`).parentElement.hidden = !shown;
    document.getElementById("chart-zone").textContent = plan.clock.dated ? `Times in ${plan.clock.timezone}` : `Times in ${plan.clock.unit}s`;

    const size = app.printing ? PAPER_CHART : this.#sizeOnScreen();
    const range = visibleRange(plan, view, size);
    if (Object.hasOwn(ZOOM_HOURS, view.zoom)) [view.from, view.to] = range;
    gantt.show(plan, { ...view, range, ...size });
    document.getElementById("chart-note").replaceChildren(this.#note());
    document.getElementById("chart-pager").replaceChildren(pager(app, gantt.scene.page, ROWS_PER_PAGE, gantt.scene.rowCount) ?? "");
  }

  #sizeOnScreen() {
    const { top, width } = this.gantt.element.getBoundingClientRect();
    return { width: Math.floor(width), height: clamp(innerHeight - top - scrollY - LEGEND_PIXELS, 360, width * 0.95) };
  }

  #note() {
    const { plan, view } = this.app;
    if (view.query) return `${counted(plan.operations.filter(operationMatcher(view.query)).length, "operation")} found`;
    if (plan.ownerById.has(view.lanes) && view.by !== "job") return link(this.app, { lanes: "" }, "Back to all rows");
    if (this.gantt.scene.merged) return "Zoom in to see single operations";
    return view.previous && !plan.changes.some(({ before }) => before) ? "Nothing has moved" : "";
  }
}
