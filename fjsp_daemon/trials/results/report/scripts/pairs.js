// Each policy less the baseline, replication by replication.
function showPairs(view) {
  const measure = byId("pair-measure").value;
  const pairs = comparisons(view, measure);
  byId("pair-note").textContent = pairs.length
    ? `Each policy less ${view.baseline.name}, under the same events. Small dots are replications; the bar is the 95% interval of the mean.`
    : "A comparison needs two policies that completed the same replication.";
  byId("pair-chart").hidden = byId("pair-table").hidden = !pairs.length;
  byId("pair-table").replaceChildren(pairTable(pairs));
  if (pairs.length) drawPairs(view, pairs, measure);
}

function drawPairs({ shop, baseline }, pairs, measure) {
  const element = byId("pair-chart");
  const base = new Map(baseline.replications.map((number, index) => [number, baseline.values[measure][index]]));
  const traces = pairs.flatMap(({ policy, difference }, row) => {
    const color = policyColour(policy);
    const shared = policy.replications
      .map((number, index) => ({ number, by: policy.values[measure][index] - base.get(number) }))
      .filter(({ number }) => base.has(number));
    const marks = { type: "scatter", mode: "markers", hoverinfo: "text" };
    return [
      { ...marks, x: shared.map(({ by }) => by), y: shared.map(() => row + 0.24), text: shared.map(({ number, by }) => `Replication ${number}: ${figure(by, true)}`), marker: { color, size: 6, opacity: 0.4 } },
      { ...marks, x: [difference.mean], y: [row], text: [`Mean: ${figure(difference.mean, true)}`], marker: { color, size: 12 }, error_x: errorBar(difference, color) },
    ];
  });
  const names = pairs.map(({ policy }) => plotText(shortened(policy.name, 13, element.clientWidth / 4)));
  const layout = chartLayout(element, Math.max(230, 70 + 48 * pairs.length), {
    xaxis: { title: axisTitle(`Difference in ${measureTitle(shop, measure).toLowerCase()}`), zeroline: true, zerolinecolor: COLOURS.ink, rangemode: "tozero" },
    yaxis: { range: [pairs.length - 0.4, -0.5], tickvals: pairs.map((_, row) => row), ticktext: names, ticklabelstandoff: 8, showgrid: false },
  });
  Plotly.react(element, traces, layout, PLOT_CONFIG);
}

function pairTable(pairs) {
  const headings = ["Policy", "Mean difference", "95% interval", "Lower / same / higher", "Finding"];
  const row = ({ policy, difference, lower, equal, higher }) => {
    const found = significance(difference);
    const words = found ? el(`span.${found}`, found === "better" ? "Lower" : "Higher") : equal === difference.count ? "The same" : "Not clear";
    const cells = [policyLabel(policy), figure(difference.mean, true), intervalText(difference), `${lower} / ${equal} / ${higher}`, words];
    return el("tr", cells.map((content) => el("td", content)));
  };
  return el("table", el("thead", el("tr", headings.map((text) => el("th", text)))), el("tbody", pairs.map(row)));
}
