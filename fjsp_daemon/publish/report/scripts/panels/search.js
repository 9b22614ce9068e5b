// How the plan was found, for those who tune the solver.
const OBJECTIVES = { makespan: "Makespan", tardiness: "Weighted tardiness", flow_time: "Weighted flow time" };

function searchPanel(app) {
  const { search, clock, jobs } = app.plan;
  const values = { makespan: search.makespan, tardiness: search.tardiness, flow_time: search.flowTime };
  const fact = (objective) => [OBJECTIVES[objective], clock.length(values[objective])];
  const hasDueDates = jobs.some(({ due }) => due !== null);
  const others = Object.keys(OBJECTIVES).filter((name) => name !== search.objective && (name !== "tardiness" || hasDueDates));
  const facts = [
    ["Objective", OBJECTIVES[search.objective]],
    fact(search.objective),
    search.objective === "makespan" && ["Its lower bound", clock.length(search.lowerBound)],
    ...others.map(fact),
    ["Algorithm", search.algorithm],
    ["Started from", search.warmStart ? "the previous plan" : "scratch"],
    ["Searched for", `${numberText(search.seconds)} s`],
  ].filter(Boolean);
  const proven = el("p.verdict", search.proven ? `Proven: ${search.proven}.` : "Nothing is proven of how good this plan is.");
  const curve = search.curve.length ? el("div", { id: "convergence" }) : emptyNote("This plan was made without a search.");
  const rows = glanceRows(facts.map(([label, value]) => [el("span.muted", label), "", value]));
  return [el("div.cards.halves", card("The search", proven, rows), card("Convergence", curve))];
}

function drawConvergence({ search, clock }) {
  const element = document.getElementById("convergence");
  if (!element) return;
  const points = [...search.curve, [Math.max(search.seconds, search.curve.at(-1)[0]), search.curve.at(-1)[1]]];
  const x = points.map(([seconds]) => seconds);
  const y = points.map(([, objective]) => objective / clock.ticksPerUnit);
  const traces = [{ name: "Best so far", x, y, mode: "lines", line: { shape: "hv", color: COLOURS.accent } }];
  if (search.objective === "makespan") {
    const bound = search.lowerBound / clock.ticksPerUnit;
    traces.push({ name: "Lower bound", x: [0, x.at(-1)], y: [bound, bound], mode: "lines", line: { dash: "dash", color: "#7a8594" } });
  }
  const axis = (text) => ({ title: { text }, gridcolor: COLOURS.grid, zeroline: false, fixedrange: true, automargin: true });
  const layout = {
    font: PLOT_FONT, height: 400, margin: { l: 60, r: 10, t: 30, b: 50 }, legend: { orientation: "h", y: 1.1 },
    xaxis: axis("Seconds of search"),
    yaxis: axis(`${OBJECTIVES[search.objective]} (${clock.unit}s)`),
  };
  Plotly.newPlot(element, traces, layout, PLOT_CONFIG);
}
