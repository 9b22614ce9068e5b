// What is painted under and over the bars. Each kind is a single path, however many boxes it has.
const box = (start, end, top, bottom) => `M${start},${top}L${end},${top}L${end},${bottom}L${start},${bottom}Z`;

function painted(name, boxes, fillcolor, layer = "above") {
  return { name, type: "path", path: boxes.join(""), fillcolor, layer, line: { width: 0 } };
}

function closedShape(scene) {
  const boxes = (scene.byJob ? [] : scene.rows).flatMap((machine, row) =>
    machine.closed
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
    return piecesWithin(bar.machine, bar.start, bar.end).map((span) => box(...span, top, top + Math.min(0.11, 4 / scene.rowPixels)));
  });
  return painted("late", boxes, COLOURS.bad);
}

// Joins operations end to start: the route of the job followed, or the critical path.
function chainShape(scene) {
  const chain = scene.followed?.operations ?? (scene.view.critical && !scene.merged ? scene.plan.criticalPath : []);
  const shown = chain.filter((operation) => operation.machine && scene.rowOf(operation) !== undefined);
  const links = shown.slice(1).map((next, index) => `M${shown[index].end},${scene.rowOf(shown[index])}L${next.start},${scene.rowOf(next)}`);
  return { name: "chain", type: "path", path: links.join(""), line: { color: COLOURS.ink, width: 1.5, dash: "dot" } };
}

function rowLines(scene) {
  const path = scene.rows.map((_, row) => `M0,${row + 0.5}L1,${row + 0.5}`).join("");
  return { name: "rows", type: "path", path, xref: "paper", layer: "below", line: { color: COLOURS.grid, width: 1 } };
}

function ganttShapes(scene) {
  const now = scene.plan.present();
  const nowLine = { name: "now", type: "line", x0: now, x1: now, yref: "paper", y0: 0, y1: 1, opacity: 0.75, line: { color: COLOURS.accent, width: 2 } };
  const paths = [closedShape, rowLines, lateShape, chainShape].map((shape) => shape(scene));
  return [...paths.filter(({ path }) => path), nowLine];
}

function nowLabels({ plan, range }) {
  const now = plan.present();
  if (now < range[0] || now > range[1]) return [];
  const text = `<b>Now ${plan.clock.instant(now, now)}</b>`;
  return [{ text, x: now, yref: "paper", y: 0, yanchor: "top", showarrow: false, bgcolor: COLOURS.accent, font: { color: "#fff", size: 12 } }];
}
