// What is painted under and over the bars. Each kind is a single path, however many boxes it has.
const box = (start, end, top, bottom) => `M${start},${top}L${end},${top}L${end},${bottom}L${start},${bottom}Z`;

function painted(name, boxes, fillcolor, layer = "above") {
  return { name, type: "path", path: boxes.join(""), fillcolor, layer, line: { width: 0 } };
}

function closedShape(scene) {
  const boxes = (scene.byJob ? [] : scene.rows).flatMap(({ owner }, row) =>
    owner.closed
      .map((span) => scene.clip(...span))
      .filter((span) => span && span[1] - span[0] >= scene.perPixel)
      .map((span) => box(...span, row - 0.5, row + 0.5)),
  );
  return painted("closed", boxes, "rgba(100,116,139,0.17)", "below");
}

function lateShape(scene) {
  const late = scene.bars.filter((bar) => bar.job.lateBy > 0 && bar.status !== "done" && scene.inFocus(bar));
  const boxes = late.flatMap((bar) => {
    const top = scene.rowOf(bar) + BAR_HEIGHT / 2;
    return workPieces(bar).map((span) => box(...span, top, top + Math.min(0.11, 4 / scene.rowPixels)));
  });
  return painted("late", boxes, COLOURS.bad);
}

// Joins operations end to start: the routing of the job followed, or the critical path.
function chainShape(scene) {
  const path = scene.view.critical && !scene.merged ? scene.plan.criticalPath : [];
  const pairs = scene.followed?.operations.flatMap((one) => one.next.map((next) => [one, next])) ?? path.slice(1).map((next, index) => [path[index], next]);
  const links = pairs
    .filter((pair) => pair.every((operation) => operation.machine && scene.rowOf(operation) !== undefined))
    .map(([one, next]) => `M${clamp(next.start, one.start, one.end)},${scene.rowOf(one)}L${next.start},${scene.rowOf(next)}`);
  return { name: "chain", type: "path", path: links.join(""), line: { color: COLOURS.ink, width: 1.5, dash: "dot" } };
}

// None between the lanes of one machine, resource or job.
function rowLines({ rows }) {
  const whose = rows.map(({ owner, job }) => owner ?? job);
  const path = whose.map((one, row) => (one === whose[row + 1] ? "" : `M0,${row + 0.5}L1,${row + 0.5}`)).join("");
  return { name: "rows", type: "path", path, xref: "paper", layer: "below", line: { color: COLOURS.grid, width: 1 } };
}

function resourcesLine({ rows, margin, plotPixels }) {
  const first = rows.findIndex(({ owner }) => owner?.isResource);
  const path = first > 0 ? `M${-margin.l / plotPixels},${first - 0.5}L1,${first - 0.5}` : "";
  return { name: "resources", type: "path", path, xref: "paper", line: { color: "#566273", width: 2 } };
}

function ganttShapes(scene) {
  const now = scene.plan.present();
  const nowLine = { name: "now", type: "line", x0: now, x1: now, yref: "paper", y0: 0, y1: 1, opacity: 0.75, line: { color: COLOURS.accent, width: 2 } };
  const paths = [closedShape, rowLines, resourcesLine, lateShape, chainShape].map((shape) => shape(scene));
  return [...paths.filter(({ path }) => path), nowLine];
}

function nowLabels({ plan, range }) {
  const now = plan.present();
  if (now < range[0] || now > range[1]) return [];
  const text = `<b>Now ${plan.clock.instant(now, now)}</b>`;
  return [{ text, x: now, yref: "paper", y: 0, yanchor: "top", showarrow: false, bgcolor: COLOURS.accent, font: { color: "#fff", size: 12 } }];
}
