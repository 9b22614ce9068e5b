// Each policy's quality against how much it changes the plan.
const STABILITY_MEASURES = ["operations_moved", "operations_shifted", "start_shift", "start_deviation"];

function showTradeOff({ shop }) {
  const [element, stability] = [byId("trade-chart"), byId("stability-measure").value];
  const points = shop.policies.map((policy) => ({ policy, x: policy.means[stability], y: policy.means[shop.mainMeasure] }));
  const beats = (one, other) => one.x.mean <= other.x.mean && one.y.mean <= other.y.mean && one.x.mean + one.y.mean < other.x.mean + other.y.mean;
  const front = points.filter((point) => !points.some((other) => beats(other, point))).sort((one, other) => one.x.mean - other.x.mean);
  const line = { x: front.map(({ x }) => x.mean), y: front.map(({ y }) => y.mean), mode: "lines", line: { color: "#98a3b3", dash: "dot", width: 1.5 }, hoverinfo: "skip", showlegend: false };
  const layout = chartLayout(element, 400, {
    showlegend: true,
    legend: { orientation: "h", yanchor: "bottom", y: 1.02, itemclick: false, itemdoubleclick: false },
    xaxis: { title: axisTitle(measureTitle(shop, stability)) },
    yaxis: { title: axisTitle(measureTitle(shop, shop.mainMeasure)) },
  });
  Plotly.react(element, [line, ...points.map(policyPoint)], layout, PLOT_CONFIG);
}

// Symbols differ as well as colours, for print and for readers who cannot tell the colours apart.
function policyPoint({ policy, x, y }) {
  const symbols = ["circle", "square", "diamond", "triangle-up", "triangle-down", "star", "hexagon"];
  const [color, name] = [policyColour(policy), plotText(shortened(policy.name, 13, 200))];
  return {
    name, type: "scatter", mode: "markers", hoverinfo: "text",
    x: [x.mean], y: [y.mean],
    text: [`${name}: ${figure(x.mean)}; ${figure(y.mean)}`],
    marker: { color, size: 13, symbol: symbols[TRIAL.policies.indexOf(policy.name) % symbols.length] },
    error_x: { ...errorBar(x, `${color}80`), thickness: 1.5 },
    error_y: { ...errorBar(y, `${color}80`), thickness: 1.5 },
  };
}
