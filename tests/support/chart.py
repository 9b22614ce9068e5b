"""Reads a report's Gantt chart as the browser has painted it."""

_BARS = """() => {
  const chart = document.getElementById("gantt");
  const traces = [...chart.querySelectorAll(".barlayer .trace")];
  const work = traces.find((g) => g.__data__[0].trace.name === "work");
  const ids = chart.data.find(({ name }) => name === "work").customdata;
  return [...(work?.querySelectorAll(".point path") ?? [])].map((bar, index) => (
    [ids[index], { ...bar.getBoundingClientRect().toJSON(), opacity: Number(bar.style.opacity || 1) }]
  ));
}"""
_LABELS = """(labels, axis) => labels.map((label) => {
  const box = label.getBoundingClientRect();
  return [label.textContent, axis === "x" ? box.x + box.width / 2 : box.y + box.height / 2];
})"""


def bar_boxes(page):
    """By job and operation, and on a resource's lane by that too."""
    return {tuple(key): box for key, box in page.evaluate(_BARS)}


def visible_jobs(page):
    """Those with a bar that is not faded."""
    return {job for (job, *_), box in bar_boxes(page).items() if box["opacity"] == 1}


def axis_labels(page, axis):
    """Each label's text, and where its middle is along the axis."""
    labels = page.locator(f"#gantt .{axis}tick text").evaluate_all(_LABELS, axis)
    return sorted(map(tuple, labels), key=lambda label: label[1])


def shown_range(page):
    return page.locator("#gantt").evaluate("(chart) => chart.layout.xaxis.range")


def drawn(page):
    """The names of the chart's layers."""
    names = "(chart) => [...chart.data, ...chart.layout.shapes].map(({ name }) => name)"
    return set(page.locator("#gantt").evaluate(names))


def point_at(page, job, operation):
    box = bar_boxes(page)[job, operation]
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
