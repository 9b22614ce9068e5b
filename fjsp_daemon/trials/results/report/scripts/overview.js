// The answer in words, and the table of means.
function showOverview(view) {
  const { shop } = view;
  byId("conclusions").replaceChildren(...comparisons(view, shop.mainMeasure).map((pair) => conclusion(view, pair)));
  byId("means").replaceChildren(meansTable(shop));
  const stuck = shop.policies.reduce((sum, policy) => sum + policy.unfinished, 0);
  byId("unfinished").hidden = stuck === 0;
  byId("unfinished").textContent =
    `In ${counted(stuck, "run")} some work could never be done. Its jobs count in no tardiness or flow time, which flatters those runs: see operations_unfinished in results.csv.`;
}

function conclusion({ shop, baseline }, { policy, difference, baseline_mean: base, equal }) {
  const what = TRIAL.labels[shop.mainMeasure].toLowerCase();
  const found = significance(difference);
  const size = base > 0 ? `${figure((100 * Math.abs(difference.mean)) / base)}%` : `${figure(Math.abs(difference.mean))} ${shop.units[shop.mainMeasure]}`;
  let claim = [`no clear difference in ${what} from ${baseline.name}`];
  if (found) claim = [el(`span.${found}`, `${size} ${found === "better" ? "lower" : "higher"} ${what}`), ` than ${baseline.name} (95% interval: ${intervalText(difference)} ${shop.units[shop.mainMeasure]})`];
  else if (equal === difference.count) claim = [`the same ${what} as ${baseline.name}`];
  else if (difference.margin === null) claim = [`${size} ${difference.mean < 0 ? "lower" : "higher"} ${what} than ${baseline.name}, but in one replication only`];
  const moved = (one) => figure(one.means.operations_moved.mean);
  return el("li", el("strong", policyLabel(policy)), ": ", claim, el("span.muted", `. Operations moved in a run: ${moved(policy)} against ${moved(baseline)}.`));
}

function meansTable(shop) {
  const measures = Object.keys(TRIAL.labels);
  const marked = (tag, measure) => (measure === shop.mainMeasure ? `${tag}.main-measure` : tag);
  const heading = (measure) => el(marked("th", measure), TRIAL.labels[measure], el("small", shop.units[measure] ?? "count"));
  const cell = (policy, measure) => {
    const { mean, margin } = policy.means[measure];
    const all = shop.policies.map((other) => other.means[measure].mean);
    const best = mean === Math.min(...all) && mean < Math.max(...all);
    return el(marked(best ? "td.best" : "td", measure), figure(mean), margin > 0 && el("small", ` ± ${figure(margin)}`));
  };
  const row = (policy) => el("tr", el("td", policyLabel(policy)), el("td", policy.replications.length), measures.map((measure) => cell(policy, measure)));
  return el("table", el("thead", el("tr", el("th", "Policy"), el("th", "Runs"), measures.map(heading))), el("tbody", shop.policies.map(row)));
}
