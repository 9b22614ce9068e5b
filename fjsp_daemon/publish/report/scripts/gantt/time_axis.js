// The time axis counts ticks and is labelled here: plotly's date axes know no zones or clock changes.
const AXIS_STEPS = [60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY, 14 * DAY, 28 * DAY];
const A_MONDAY = 4 * DAY;

function axisMarks(clock, [from, to], pixels) {
  const perPixel = (to - from) / pixels;
  // Marks reach past both edges, so that dragging does not uncover a bare axis.
  const reach = [from - (to - from), to + (to - from)];
  return clock.dated ? datedMarks(clock, reach, perPixel, from) : plainMarks(clock, reach, perPixel);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

function multiples(step, [from, to], origin = 0) {
  const first = Math.ceil((from - origin) / step);
  const count = Math.floor((to - origin) / step) - first + 1;
  return Array.from({ length: count }, (_, index) => origin + (first + index) * step);
}

function plainMarks(clock, reach, perPixel) {
  const tickvals = multiples(Math.max(1, roundStep(70 * perPixel)), reach);
  return { tickvals, ticktext: tickvals.map((tick) => clock.instant(tick)) };
}

function datedMarks(clock, reach, perPixel, from) {
  const room = (step) => (step >= DAY || clock.unit === "second" ? 100 : 52);
  const step = AXIS_STEPS.find((step) => step >= room(step) * perPixel) ?? roundStep((110 * perPixel) / (7 * DAY)) * 7 * DAY;
  const wallReach = reach.map((tick) => tick + clock.offset(tick));
  const tickvals = multiples(step, wallReach, A_MONDAY).flatMap((wall) => clock.ticksAt(wall)).sort((a, b) => a - b);
  if (step >= DAY) return { tickvals, ticktext: tickvals.map((tick) => `<b>${clock.day(tick)}</b>`) };
  const ticktext = tickvals.map((tick, index) => {
    const startsDay = index === 0 || clock.day(tickvals[index - 1]) !== clock.day(tick);
    const leads = tick >= from && tickvals[index - 1] < from && clock.day(tick + 90 * perPixel) === clock.day(tick);
    const [time, offset] = clock.time(tick).split(" ");
    return `${startsDay || leads ? `<b>${clock.day(tick)}</b>` : (offset ?? " ")}<br>${time}`;
  });
  return { tickvals, ticktext };
}
