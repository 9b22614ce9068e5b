// Decides what a chart shows, and how large: its rows, its stretch of time and the bars in it.
const ROWS_PER_PAGE = 50;
const MOST_BARS = 6000;
const FEW_BARS = 1000;
const ROW_PIXELS = { least: 18, most: 72 };
const BAR_HEIGHT = 0.74;

function wholeRange(plan) {
  const length = plan.last - plan.first || plan.clock.ticksPerHour;
  // Due marks just past the finish belong in the picture; distant ones would squeeze it.
  const near = plan.jobs.filter(({ due }) => due !== null && due <= plan.last + length / 8);
  const last = near.reduce((last, { due }) => Math.max(last, due), plan.first + length);
  return [plan.first - length / 100, last + length / 100];
}

// By job, a search leaves out the jobs that it does not find. Machines and resources always keep their rows.
function chartRows(plan, { by, query, lanes }) {
  if (by !== "job") {
    const owners = by === "resource" && plan.resources.length ? plan.resources : [...plan.machines, ...plan.resources];
    return plan.ownerById.get(lanes)?.lanes ?? owners.flatMap((owner) => owner.summary ?? owner.lanes);
  }
  const matches = operationMatcher(query ?? "");
  return (query ? plan.jobs.filter((job) => job.operations.some(matches)) : plan.jobs).flatMap(({ lanes }) => lanes);
}

class Scene {
  constructor(plan, view, width) {
    Object.assign(this, { plan, view, width, byJob: view.by === "job", range: view.range ?? wholeRange(plan) });
    this.#chooseRows();
    this.#measure();
    this.#chooseBars();
    const matches = operationMatcher(view.query ?? "");
    this.followed = plan.jobById.get(view.job) ?? null;
    this.inFocus = (operation) =>
      this.followed ? operation.job === this.followed : matches(operation) && (!view.critical || !!operation.critical);
  }

  #chooseRows() {
    const rows = chartRows(this.plan, this.view);
    this.rowCount = rows.length;
    this.page = clamp(this.view.page ?? 0, 0, Math.max(0, Math.ceil(rows.length / ROWS_PER_PAGE) - 1));
    this.rows = rows.slice(this.page * ROWS_PER_PAGE, (this.page + 1) * ROWS_PER_PAGE);
    this.rowNumbers = new Map(this.rows.map((row, number) => [row, number]));
  }

  #measure() {
    const room = clamp(this.width / 5, 90, 240);
    const fits = (text) => textWidth(text, 13) <= room;
    this.rowLabels = this.rows.map((row) => shortened(this.byJob ? jobLaneTitle(row) : laneTitle(row, fits), 13, room));
    const left = Math.max(24, ...this.rowLabels.map((label) => textWidth(label, 13))) + 20;
    this.margin = { l: left, r: 12, t: this.plan.clock.dated ? 42 : 26, b: 22, pad: 0, autoexpand: false };
    const [rows, frame] = [Math.max(1, this.rows.length), this.margin.t + this.margin.b];
    const least = this.view.leastRowPixels ?? ROW_PIXELS.least;
    this.rowPixels = clamp(Math.floor(((this.view.height ?? 600) - frame) / rows), least, ROW_PIXELS.most);
    this.height = rows * this.rowPixels + frame;
    this.plotPixels = Math.max(50, this.width - left - this.margin.r);
    this.perPixel = (this.range[1] - this.range[0]) / this.plotPixels;
  }

  #chooseBars() {
    const [from, to] = this.range;
    this.summaries = this.rows.filter((row) => row === row.owner?.summary);
    const placed = (row) => row.operations.filter((operation) => operation.machine);
    const all = this.rows.flatMap((row) => (this.summaries.includes(row) ? [] : placed(row)));
    const within = (start, end) => all.filter((operation) => operation.end >= start && operation.takenFrom <= end);
    this.reach = [from - (to - from), to + (to - from)];
    let bars = all.length <= FEW_BARS ? all : within(...this.reach);
    if (bars.length > FEW_BARS) bars = within(from, to);
    this.merged = bars.length > MOST_BARS;
    this.blocks = this.merged ? this.#merge(bars) : [];
    this.bars = this.merged ? this.#singledOut(bars) : bars;
    this.bars = [...this.bars, ...this.#singledOut(this.summaries.flatMap(placed)).slice(0, FEW_BARS)];
    // Among this many bars, outlines and the finest marks are only noise.
    this.dense = this.bars.length > 2 * FEW_BARS;
  }

  // Where bars would be thinner than a pixel, runs of work are drawn as one block.
  #merge(operations) {
    const blocks = [];
    for (const operation of operations) {
      const [row, last] = [this.rowOf(operation), blocks.at(-1)];
      if (last?.row === row && operation.takenFrom - last.end < 3 * this.perPixel) {
        Object.assign(last, { end: Math.max(last.end, operation.end), count: last.count + 1 });
      } else blocks.push({ row, start: operation.takenFrom, end: operation.end, count: 1 });
    }
    return blocks;
  }

  #singledOut(operations) {
    const { job, query, critical } = this.view;
    const matches = operationMatcher(query ?? "");
    const asked = (operation) => operation.job.id === job || (query && matches(operation)) || (critical && operation.critical);
    return operations.filter(asked).slice(0, MOST_BARS);
  }

  rowOf(operation) {
    if (this.byJob) return this.rowNumbers.get(operation.jobLane);
    return this.rowNumbers.get(operation.lane) ?? this.rowNumbers.get(operation.lane?.owner.summary);
  }

  // On a row that counts its bars, those that are singled out overlap, and cannot be labelled.
  isCounted({ lane }) {
    return !this.byJob && !this.rowNumbers.has(lane);
  }

  // The part of a stretch that is near enough to be drawn, or null.
  clip(start, end) {
    const [from, to] = [Math.max(start, this.reach[0]), Math.min(end, this.reach[1])];
    return from < to ? [from, to] : null;
  }
}
