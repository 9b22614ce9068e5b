// The chart's bars and marks. There is one trace for each kind of thing, as a trace for each job is slow.
const DONE_COLOUR = "#d9dee5";
const CLOSED_COLOUR = "#e5e7eb";
const MOST_DUE_MARKS = 100;
const FADED = 0.16;

function hatching(shape, fgcolor, size, solidity, bgcolor = COLOURS.clear) {
  return { color: bgcolor, pattern: { shape, fgcolor, bgcolor, size, solidity, fgopacity: 1 } };
}

// Items have a row, a start and an end; those with a subject answer the pointer.
function barTrace(name, items, marker, { details = null, width = BAR_HEIGHT } = {}) {
  return {
    name, marker, width, type: "bar", orientation: "h",
    y: items.map(({ row }) => row),
    base: items.map(({ start }) => start),
    x: items.map(({ start, end }) => end - start),
    hoverinfo: details ? "none" : "skip",
    pointer: details && { details, subjects: items.map(({ subject }) => subject) },
  };
}

function markTrace(name, items, marker = {}, details = null) {
  return {
    name, marker, type: "scatter", mode: "markers",
    x: items.map(({ at }) => at),
    y: items.map(({ row }) => row),
    hoverinfo: details ? "none" : "skip",
    pointer: details && { details, subjects: items.map(({ subject }) => subject) },
  };
}

function barItem(scene, operation) {
  return { row: scene.rowOf(operation), start: operation.start, end: operation.end, subject: operation };
}

function workMarker(scene, operations) {
  return {
    color: operations.map(({ status, job }) => (status === "done" ? DONE_COLOUR : job.colour)),
    opacity: operations.map((operation) => (scene.inFocus(operation) ? 1 : FADED)),
    line: { color: "rgba(27,37,51,0.45)", width: scene.dense ? 0 : 0.6 },
  };
}

function workTrace(scene) {
  const marker = workMarker(scene, scene.bars);
  const trace = barTrace("work", scene.bars.map((bar) => barItem(scene, bar)), marker, { details: "operation" });
  return { ...trace, customdata: scene.bars.map(({ job, id, resource }) => (resource ? [job.id, id, resource.id] : [job.id, id])) };
}

// Work that takes no time has no bar to see or point at.
function instantTrace(scene) {
  const instants = scene.bars.filter((bar) => bar.start === bar.end && scene.inFocus(bar));
  const items = instants.map((bar) => ({ at: bar.start, row: scene.rowOf(bar), subject: bar }));
  const marker = { symbol: "line-ns", size: scene.rowPixels / 2, line: { color: COLOURS.ink, width: 2 } };
  return markTrace("instants", items, marker, "operation");
}

function statusTraces(scene) {
  const having = (status) => scene.bars.filter((bar) => bar.status === status && scene.inFocus(bar));
  const overlay = (status, marker) => barTrace(status, having(status).map((bar) => barItem(scene, bar)), marker);
  const pins = having("pinned").map((bar) => ({ at: bar.start, row: scene.rowOf(bar) - BAR_HEIGHT / 2 }));
  return [
    barTrace("setting", scene.bars.filter((bar) => bar.isSetup && scene.inFocus(bar)).map((bar) => barItem(scene, bar)), hatching("/", "rgba(27,37,51,0.35)", 4, 0.3)),
    overlay("frozen", hatching(".", "rgba(27,37,51,0.3)", 5, 0.15)),
    overlay("running", { color: COLOURS.clear, line: { color: COLOURS.ink, width: clamp(scene.rowPixels / 10, 1.2, 2.5) } }),
    markTrace("pinned", pins, { symbol: "diamond", size: 10, color: COLOURS.ink, line: { color: "#fff", width: 1 } }),
  ];
}

function setupTrace(scene) {
  const least = scene.perPixel * (scene.dense ? 5 : 0.5);
  const setups = scene.bars.filter((bar) => bar.setupEnd - bar.takenFrom > least && scene.inFocus(bar));
  const items = setups.flatMap((bar) =>
    setupPieces(bar).map(([start, end]) => ({ ...barItem(scene, bar), start, end })),
  );
  return barTrace("setup", items, hatching("/", "#566273", 4, 0.45, "#fff"), { details: "operation", width: BAR_HEIGHT / 2 });
}

// The machine is set up, and kept for work that cannot start yet.
function readyTrace(scene) {
  const waiting = scene.bars.filter((bar) => bar.start - bar.setupEnd > scene.perPixel && scene.inFocus(bar));
  const items = waiting.map((bar) => ({ ...barItem(scene, bar), start: bar.setupEnd, end: bar.start }));
  return barTrace("ready", items, { color: "#566273" }, { details: "operation", width: 1.5 / scene.rowPixels });
}

// Where another operator carries on, on the bar of the whole operation.
function handoverTrace(scene) {
  const items = (scene.dense ? [] : scene.bars).filter((bar) => !bar.resource && scene.inFocus(bar)).flatMap((bar) =>
    bar.segments
      .filter((segment, turn) => turn > 0 && operatorsOnlyIn(segment, bar.segments[turn - 1]).length)
      .map(({ start }) => ({ at: start, row: scene.rowOf(bar) + BAR_HEIGHT / 2 - 3 / scene.rowPixels })),
  );
  return markTrace("handovers", items, { symbol: "triangle-up", size: 8, color: COLOURS.ink });
}

// A row that stands for many lanes shows how many of them are held.
function summaryTraces(scene) {
  const summaries = scene.summaries.map((row) => ({
    row: scene.rowNumbers.get(row),
    owner: row.owner,
    ...heldOverTime(row.operations, scene.reach, 3 * scene.perPixel),
  }));
  const items = summaries.flatMap(({ row, owner, levels, most }) =>
    levels.map((level) => ({ ...level, row, height: Math.max(0.9 * (level.held / most), 1 / scene.rowPixels), subject: { ...level, owner } })),
  );
  const heights = items.map(({ height }) => height);
  return [
    { ...barTrace("held", items, { color: "#9db7dd", line: { width: 0 } }, { width: heights }), offset: heights.map((height) => 0.48 - height) },
    barTrace("held in full height", items, { color: COLOURS.clear, line: { width: 0 } }, { details: "held", width: 1 }),
    summaryLabels(scene, summaries),
  ];
}

function downtimeItems(scene) {
  return (scene.byJob ? [] : scene.rows).flatMap(({ owner }, row) =>
    owner.downtime.flatMap((outage) => {
      const span = scene.clip(outage.start, outage.end);
      return span ? [{ row, start: span[0], end: span[1], subject: { ...outage, owner } }] : [];
    }),
  );
}

// A bar spans its pauses, as in the CSV. Each is painted over, then downtime, then a thread across both.
function stopTraces(scene, downtime) {
  const pausesOf = (stops) => scene.bars.flatMap((bar) =>
    (scene.isCounted(bar) ? [] : pausesWithin(stops(bar), bar.start, bar.end))
      .map((span) => scene.clip(...span))
      .filter((span) => span && span[1] - span[0] >= scene.perPixel)
      .map(([start, end]) => ({ ...barItem(scene, bar), start, end })),
  );
  const pauses = pausesOf(({ workStops }) => workStops);
  const pixels = (count) => count / scene.rowPixels;
  const cover = { width: BAR_HEIGHT + pixels(3) };
  return [
    barTrace("pauses for others", pauses.filter(({ subject }) => scene.byJob || subject.workStops !== subject.lane.owner.stops), { color: "#fff" }, cover),
    barTrace("pauses", scene.byJob ? [] : pausesOf(({ lane }) => lane.owner.stops), { color: CLOSED_COLOUR }, cover),
    barTrace("downtime", downtime, hatching("x", "#e59c9c", 9, 0.2, "rgba(255,240,240,0.8)"), { details: "downtime", width: 1 - pixels(1) }),
    barTrace("threads", pauses, workMarker(scene, pauses.map(({ subject }) => subject)), { width: pixels(4) }),
  ];
}

function previousTrace(scene) {
  const { plan, view, followed } = scene;
  const firstRow = (id) => scene.rows.findIndex(({ owner }) => owner.id === id);
  const spotsOf = ({ jobId, before }) => {
    if (scene.byJob) return [{ ...before, row: scene.rows.indexOf(plan.jobById.get(jobId)?.lanes[0]) }];
    const held = before.segments.flatMap((segment) => segment.resources.map((id) => ({ ...segment, row: firstRow(id) })));
    return [{ ...before, row: firstRow(before.machineId) }, ...held];
  };
  const items = (view.previous && !scene.merged ? plan.changes : [])
    .filter(({ before, jobId }) => before && scene.clip(before.start, before.end) && (!followed || followed.id === jobId))
    .flatMap((change) => spotsOf(change).map((spot) => ({ ...spot, subject: change })))
    .filter(({ row }) => row >= 0)
    .slice(0, MOST_BARS);
  // A strip along the top of the row, so that the new bar stays readable beneath it.
  const marker = { color: items.map(({ subject }) => jobColour(subject.jobId)), line: { color: "#5b21b6", width: 1.5 } };
  return { ...barTrace("previous", items, marker, { details: "previous", width: 0.18 }), offset: -0.48 };
}

// By machine, a job's due mark sits on the row where it ends: for late jobs, and the one followed.
function dueTrace(scene) {
  const marked = (job) => job === scene.followed || (job.lateBy > 0 && scene.inFocus(job.last));
  const near = (scene.byJob ? [...new Set(scene.rows.map(({ job }) => job))] : scene.plan.jobs.filter(marked))
    .filter((job) => job.due !== null && job.operations.length && job.due >= scene.range[0] && job.due <= scene.range[1])
    .map((job) => ({ at: job.due, row: scene.rowOf(job.last ?? job.operations[0]) - 0.5 + 5 / scene.rowPixels, subject: job }))
    .filter(({ row }) => !Number.isNaN(row));
  const items = near.length <= MOST_DUE_MARKS ? near : [];
  const color = items.map(({ subject }) => (subject.lateBy > 0 ? COLOURS.bad : COLOURS.ink));
  return markTrace("due", items, { symbol: "triangle-down", size: 12, color, line: { color: "#fff", width: 1 } }, "due");
}

function ganttTraces(scene) {
  const blocks = scene.blocks.map((block) => ({ ...block, subject: block }));
  const downtime = downtimeItems(scene);
  const traces = [
    barTrace("blocks", blocks, { color: scene.bars.length ? "#e3eaf5" : "#9db7dd" }, { details: "block" }),
    ...summaryTraces(scene),
    readyTrace(scene),
    setupTrace(scene),
    workTrace(scene),
    instantTrace(scene),
    ...statusTraces(scene),
    ...stopTraces(scene, downtime),
    handoverTrace(scene),
    ...labelTraces(scene),
    downtimeLabels(scene, downtime),
    previousTrace(scene),
    dueTrace(scene),
  ];
  return traces.filter((trace) => trace.name === "work" || trace.x.length);
}
