// The trial's data, and how its figures are spelt.
const TRIAL = JSON.parse(document.getElementById("data").textContent);
const POLICY_COLOURS = ["#566273", "#d9730d", "#2563c9", "#0e9488", "#8e44ad", "#b8338a", "#7c8a12", "#8a5a2b", "#1fa3d6", "#1b2533"];

const byId = (id) => document.getElementById(id);
const policyColour = ({ name }) => POLICY_COLOURS[TRIAL.policies.indexOf(name) % POLICY_COLOURS.length];
const policyLabel = (policy) => [el("i.dot", { style: `background:${policyColour(policy)}` }), policy.name];

function figure(value, signed = false) {
  const size = Math.abs(value);
  const digits = size >= 100 || size === 0 ? 0 : size >= 1 ? 1 : 2;
  const text = size.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return (value < 0 ? "−" : signed && value > 0 ? "+" : "") + text;
}

function measureTitle(shop, measure) {
  return TRIAL.labels[measure] + (shop.units[measure] ? ` (${shop.units[measure]})` : "");
}

function intervalText({ mean, margin }) {
  return margin === null ? "none" : `${figure(mean - margin, true)} to ${figure(mean + margin, true)}`;
}

// "better" or "worse" if the interval of a paired difference leaves out zero, else null.
function significance({ mean, margin }) {
  if (margin === null || Math.abs(mean) <= margin) return null;
  return mean < 0 ? "better" : "worse";
}

function comparisons({ shop, baseline }, measure) {
  const index = shop.policies.indexOf(baseline);
  return shop.policies
    .filter((policy) => policy !== baseline && policy.against[index][measure])
    .map((policy) => ({ policy, ...policy.against[index][measure] }));
}

function chartLayout(element, height, layout) {
  const axis = { gridcolor: COLOURS.grid, zeroline: false, fixedrange: true, automargin: true, separatethousands: true, exponentformat: "none" };
  return {
    width: element.clientWidth, height,
    font: PLOT_FONT,
    showlegend: false,
    hovermode: "closest",
    margin: { l: 10, r: 16, t: 10, b: 10 },
    paper_bgcolor: COLOURS.clear,
    plot_bgcolor: COLOURS.clear,
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  };
}

const axisTitle = (text) => ({ text, font: { size: 13 }, standoff: 10 });

function errorBar({ margin }, color) {
  return { visible: margin !== null, array: [margin ?? 0], color, thickness: 2, width: 5 };
}
