// Labels are fitted here, so that none is shrunk, cut off, or left in a pause or outside the window.
const LABEL_SIZE = 12;
const SMALL_LABEL_SIZE = 10;

function widestPiece(scene, operation) {
  const [from, to] = scene.range;
  const pieces = workPieces(operation).map(([a, b]) => [Math.max(a, from), Math.min(b, to)]);
  return pieces.reduce((widest, piece) => (piece[1] - piece[0] > widest[1] - widest[0] ? piece : widest));
}

// The wordings to try, fullest first. Each is a list of lines.
function wordings(scene, operation) {
  const { job, id, machine, status } = operation;
  const signs = (STATUS_SIGNS[status] ?? "") + (job.lateBy > 0 && status !== "done" ? "!" : "");
  const name = scene.byJob ? machine.id : job.id;
  const signed = signs ? `${signs} ${name}` : name;
  const step = operation.name ?? `op ${id}`;
  if (operation.resource) {
    const task = operation.isSetup ? `Set up ${machine.id}` : machine.id;
    return { full: [[signed, task], [`${signed} · ${task}`], [signed], [name]], name, signs };
  }
  const named = [job.name && [signed, job.name], [signed, step], operation.name && [`${signed} · ${step}`]];
  const fullest = scene.byJob ? [operation.name && [`${signed} · ${step}`]] : named;
  return { full: [...fullest, [`${signed} · ${id}`], [signed], [name]].filter(Boolean), name, signs };
}

function fitLabel(scene, operation, width) {
  const height = scene.rowPixels * BAR_HEIGHT;
  const { full, name, signs } = wordings(scene, operation);
  const fits = (lines, size, across, down) =>
    lines.length * (size + 3) - 1 <= down && lines.every((line) => textWidth(line, size) + 4 <= across);
  const lines = full.find((lines) => fits(lines, LABEL_SIZE, width, height));
  if (lines) return { lines, size: LABEL_SIZE };
  // Order numbers differ at their end, which is how the shop floor shortens them too.
  const tails = /\d{5}$/.test(name) ? [`…${name.slice(-3)}`, name.slice(-3)] : [];
  const size = Math.min(SMALL_LABEL_SIZE, scene.rowPixels - 2);
  for (const text of [name, ...tails]) {
    if (fits([text], size, width, scene.rowPixels)) return { lines: [text], size };
    if (fits([text], size, height, width + 1)) return { lines: [text], size, upright: true };
  }
  return signs && fits([signs], size, width + 2, scene.rowPixels) ? { lines: [signs], size } : null;
}

function labelTraces(scene) {
  const labels = scene.bars.filter((bar) => scene.inFocus(bar) && !scene.isCounted(bar)).flatMap((operation) => {
    const [start, end] = widestPiece(scene, operation);
    const width = (end - start) / scene.perPixel;
    const label = width >= (scene.dense ? 24 : 9) && fitLabel(scene, operation, width);
    return label ? [{ ...label, start, end, row: scene.rowOf(operation) }] : [];
  });
  const lettering = (items) => ({
    text: items.map(({ lines }) => lines.map(plotText).join("<br>")),
    textfont: { size: items.map(({ size }) => size), color: COLOURS.ink },
  });
  const level = labels.filter(({ upright }) => !upright);
  const upright = labels.filter(({ upright }) => upright);
  const middles = level.map(({ start, end, row }) => ({ at: (start + end) / 2, row }));
  // Only a bar's text can be turned, and it is slower to draw, so it is used for nothing else.
  const turned = { textangle: -90, textposition: "inside", insidetextanchor: "middle", constraintext: "none" };
  return [
    { ...markTrace("labels", middles), ...lettering(level), mode: "text" },
    { ...barTrace("upright labels", upright, { color: COLOURS.clear }), ...lettering(upright), ...turned },
  ];
}

function downtimeLabels(scene, downtime) {
  const [from, to] = scene.range;
  // In the lower half of the row, clear of the thread of any work that it interrupts.
  const labels = (scene.rowPixels >= 2 * LABEL_SIZE ? downtime : []).flatMap(({ row, start, end, subject }) => {
    const [left, right] = [Math.max(start, from), Math.min(end, to)];
    const wordings = [subject.reason && `${outageWord(subject.owner)}: ${subject.reason}`, outageWord(subject.owner)].filter(Boolean);
    const text = wordings.find((text) => 1.15 * textWidth(text, LABEL_SIZE) < (right - left) / scene.perPixel);
    return text ? [{ at: (left + right) / 2, row: row + 0.25, text: `<b>${plotText(text)}</b>` }] : [];
  });
  const textfont = { size: LABEL_SIZE, color: "#9b1c1c" };
  return { ...markTrace("downtime labels", labels), mode: "text", text: labels.map(({ text }) => text), textfont };
}

function summaryLabels(scene, summaries) {
  const labels = summaries.map(({ row, owner, most }) => ({ at: scene.range[1], row, text: `up to ${capacityText(owner, most)} ` }));
  const textfont = { size: Math.min(LABEL_SIZE, scene.rowPixels - 1), color: COLOURS.ink };
  return { ...markTrace("summary labels", labels), mode: "text", text: labels.map(({ text }) => text), textposition: "middle left", textfont };
}
