// A Gantt chart of a PlanModel. It keeps no view of its own: it reports drags and clicks, and is shown anew.
//
// A view may hold: by ("machine", "resource" or "job"), range ([from, to] in ticks), page, height and width (pixels),
// query, job (the id to follow), lanes (the id of the one machine or resource to show, with all its lanes),
// previous (show old positions) and critical (show the critical path).
class Gantt {
  #tooltip = new Tooltip();
  #pointers = [];
  #listening = false;

  constructor(element, { onRange, onJob, onLanes } = {}) {
    this.element = element;
    const amend = (change) => this.show(this.scene.plan, { ...this.scene.view, ...change });
    this.onRange = onRange ?? ((range) => amend({ range }));
    this.onJob = onJob ?? ((job) => amend({ job: job === this.scene.view.job ? null : job }));
    this.onLanes = onLanes;
  }

  show(plan, view = {}) {
    this.scene = new Scene(plan, view, view.width ?? this.element.clientWidth);
    const traces = ganttTraces(this.scene);
    // Kept from plotly, which would copy the whole linked plan.
    this.#pointers = traces.map(({ pointer }) => pointer);
    this.#tooltip.hide();
    const drawn = Plotly.react(this.element, traces.map(({ pointer, ...trace }) => trace), ganttLayout(this.scene), PLOT_CONFIG);
    if (!this.#listening) this.#listen();
    return drawn;
  }

  #listen() {
    this.#listening = true;
    const pointedAt = ({ points: [{ curveNumber, pointNumber }] }) => {
      const { details, subjects } = this.#pointers[curveNumber];
      return { details, subject: subjects[pointNumber] };
    };
    this.element.on("plotly_hover", (hover) => {
      const { details, subject } = pointedAt(hover);
      this.#tooltip.show(DETAILS[details](subject, this.scene.plan.clock), hover.event);
    });
    this.element.on("plotly_unhover", () => this.#tooltip.hide());
    this.element.on("plotly_click", (click) => {
      const { details, subject } = pointedAt(click);
      const job = { operation: subject.job?.id, due: subject.id, previous: subject.jobId }[details];
      if (job !== undefined) this.onJob(job);
      if (details === "held") this.onLanes?.(subject.owner.id);
    });
    this.element.on("plotly_relayout", (change) => {
      if (Object.keys(change).some((key) => key.startsWith("xaxis.range"))) this.onRange([...this.element.layout.xaxis.range]);
    });
  }
}

function ganttLayout(scene) {
  const { plan, rows, range, width, height, margin } = scene;
  const marks = axisMarks(plan.clock, range, scene.plotPixels);
  const axis = { type: "linear", tickmode: "array", zeroline: false, automargin: false };
  return {
    width, height, margin,
    font: PLOT_FONT,
    showlegend: false,
    barmode: "overlay",
    dragmode: "pan",
    hovermode: "closest",
    hoverdistance: 4,
    paper_bgcolor: COLOURS.clear,
    plot_bgcolor: COLOURS.clear,
    xaxis: { ...axis, ...marks, range: [...range], side: "top", tickangle: 0, tickfont: { size: 12 }, gridcolor: COLOURS.grid, showline: true, linecolor: "#b8c1cd" },
    yaxis: {
      ...axis,
      range: [Math.max(1, rows.length) - 0.5, -0.5],
      tickvals: rows.map((_, row) => row),
      ticktext: scene.rowLabels.map(plotText),
      tickfont: { size: Math.min(13, scene.rowPixels - 1) },
      ticklabelstandoff: 8,
      fixedrange: true,
      showgrid: false,
    },
    shapes: ganttShapes(scene),
    annotations: nowLabels(scene),
  };
}
