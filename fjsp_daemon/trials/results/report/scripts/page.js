// Ties the choices of shop, baseline and measure to the panels.
function fillSelect(select, choices, chosen) {
  select.replaceChildren(...choices.map(([value, text]) => el("option", { value }, text)));
  select.value = chosen;
}

function startPage() {
  byId("shop-choice").hidden = TRIAL.shops.length < 2;
  if (!TRIAL.shops.length) {
    for (const part of document.querySelectorAll(".result, #baseline-choice")) part.hidden = true;
    return;
  }
  const [view, stepper] = [{}, new Stepper()];
  const labelled = (measures) => measures.map((measure) => [measure, TRIAL.labels[measure]]);
  const show = () => {
    view.baseline = view.shop.policies[byId("baseline").value];
    for (const panel of [showOverview, showPairs, showTradeOff]) panel(view);
  };
  const chooseShop = () => {
    view.shop = TRIAL.shops[byId("shop").value];
    const names = view.shop.policies.map(({ name }) => name);
    fillSelect(byId("baseline"), [...names.entries()], Math.max(0, names.indexOf(view.baseline?.name ?? TRIAL.baseline)));
    fillSelect(byId("pair-measure"), labelled(Object.keys(TRIAL.labels)), view.shop.mainMeasure);
    show();
    stepper.choose(view.shop);
  };
  fillSelect(byId("shop"), TRIAL.shops.map(({ name }, index) => [index, name]), 0);
  fillSelect(byId("stability-measure"), labelled(STABILITY_MEASURES), STABILITY_MEASURES[0]);
  byId("shop").onchange = chooseShop;
  for (const id of ["baseline", "pair-measure", "stability-measure"]) byId(id).onchange = show;
  addEventListener("resize", () => {
    show();
    stepper.show();
  });
  chooseShop();
}

startPage();
