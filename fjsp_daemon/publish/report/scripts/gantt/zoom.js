// Which stretch of time the chart shows.
const ZOOM_HOURS = { week: 168, day: 24, shift: 8 };
const ALWAYS_WHOLE = 60;
const UPRIGHT_LABEL_PIXELS = 16;
const LEAD = 1 / 16;

function rangeFromNow(plan, length) {
  const from = plan.present() - length * LEAD;
  return [from, from + length];
}

function visibleRange(plan, view, size) {
  const { zoom, from, to } = view;
  const kept = from < to && Math.abs(from) + Math.abs(to) < 2 ** 53 ? [from, to] : null;
  if (zoom === "all") return wholeRange(plan);
  if (!Object.hasOwn(ZOOM_HOURS, zoom)) return kept ?? readableRange(plan, view, size);
  // A wall screen stays as it is until half of its window has become the past, and then moves on.
  const now = plan.present();
  if (kept && now >= from && now <= (from + to) / 2) return kept;
  return rangeFromNow(plan, ZOOM_HOURS[zoom] * plan.clock.ticksPerHour);
}

// Until the reader chooses: everything, or as much from now on as leaves a typical bar its label.
function readableRange(plan, { by, lanes }, { width, height }) {
  const whole = wholeRange(plan);
  if (plan.placed.length <= ALWAYS_WHOLE || plan.last <= plan.now) return whole;
  const lengths = Float64Array.from(plan.placed, ({ start, end }) => end - start).sort();
  const [rows, named] = [chartRows(plan, { by, lanes }), by === "job" ? plan.machines : plan.jobs];
  const label = Math.min(70, textWidth(named.at(-1).id, SMALL_LABEL_SIZE) + 6);
  const standsUpright = (height / (rows.length + 1)) * BAR_HEIGHT >= label;
  const longest = (lengths[lengths.length >> 1] * width * 0.9) / (standsUpright ? UPRIGHT_LABEL_PIXELS : label * 1.25);
  return longest > 0 && longest < whole[1] - whole[0] ? rangeFromNow(plan, longest) : whole;
}

// Zooms and moves a range, but not so far that the plan is lost from sight.
function adjustedRange(plan, [from, to], { scale = 1, pan = 0 }) {
  const [first, last] = wholeRange(plan);
  const most = Math.max(4 * (last - first), ZOOM_HOURS.week * plan.clock.ticksPerHour);
  const length = clamp((to - from) * scale, plan.clock.dated ? 300 : 10, most);
  const middle = clamp((from + to) / 2 + pan * length, first - length / 2, last + length / 2);
  return [middle - length / 2, middle + length / 2];
}

function rangeAround(plan, job) {
  const placed = job.operations.filter(({ machine }) => machine);
  if (!placed.length) return wholeRange(plan);
  const [from, to] = [placed.reduce((first, { takenFrom }) => Math.min(first, takenFrom), Infinity), job.last.end];
  const margin = (to - from) / 12 || plan.clock.ticksPerUnit;
  return [from - margin, to + margin];
}

const freeZoom = ([from, to]) => ({ zoom: "", from: Math.floor(from), to: Math.ceil(to) });
