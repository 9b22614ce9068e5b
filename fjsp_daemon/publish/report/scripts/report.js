// The page: it holds the plan and the view, and draws the tab that is open.
const TABS = {
  chart: { title: "Chart" },
  dispatch: { title: "Dispatch lists", content: dispatchPanel },
  late: { title: "Why late", content: latePanel, count: (plan) => plan.blocked.length + plan.late.filter(({ finished }) => !finished).length },
  risk: { title: "At risk", content: riskPanel, count: (plan) => plan.atRisk.length, applies: hasRisks },
  changes: { title: "What changed", content: changesPanel, count: (plan) => plan.changes.length },
  bottleneck: { title: "Bottleneck", content: bottleneckPanel },
  search: { title: "Solver", content: searchPanel },
};

class Report {
  printing = false;
  view = viewFromAddress();
  #find = document.getElementById("find");
  #chart = new ChartPanel(this, document.getElementById("chart-panel"));
  #pending = null;

  constructor() {
    this.#readPlan();
    addEventListener("livecontent", () => this.#readPlan());
    addEventListener("popstate", () => this.set(viewFromAddress()));
    addEventListener("resize", () => this.#renderSoon());
    addEventListener("keydown", ({ key }) => key === "Escape" && this.set({ job: "", query: "" }));
    addEventListener("beforeprint", () => this.#setPrinting(true));
    addEventListener("afterprint", () => this.#setPrinting(false));
    document.getElementById("print").onclick = () => print();
    this.#find.oninput = () => {
      Object.assign(this.view, { query: this.#find.value, job: "", page: 0 });
      this.#renderSoon();
    };
    setInterval(() => this.plan.realClock && this.view.tab === "chart" && this.#render(), 60000);
  }

  set(change) {
    Object.assign(this.view, change);
    this.#render();
  }

  // Like `set`, but a step that the browser's Back button undoes.
  go(change) {
    history.pushState(null, "", location.href);
    this.set({ page: 0, ...change });
    scrollTo(0, 0);
  }

  #readPlan() {
    this.plan = new PlanModel(JSON.parse(document.getElementById("plan").textContent));
    this.#render();
  }

  #setPrinting(printing) {
    this.printing = printing;
    this.#render();
  }

  #renderSoon() {
    clearTimeout(this.#pending);
    this.#pending = setTimeout(() => this.#render(), 120);
  }

  #render() {
    const { view } = this;
    const tabs = Object.keys(TABS).filter((tab) => TABS[tab].applies?.(this.plan) ?? true);
    if (!tabs.includes(view.tab)) view.tab = "chart";
    if (this.#find.value !== view.query) this.#find.value = view.query;
    this.#find.placeholder = `Find a job, machine or ${this.plan.resources.length ? "person" : "family"}`;
    document.body.dataset.tab = view.tab;
    document.getElementById("tabs").replaceChildren(...tabs.map((tab) => this.#tabLink(tab)));
    for (const curve of document.querySelectorAll("#convergence")) Plotly.purge(curve);
    for (const [tab, { content }] of Object.entries(TABS)) {
      const panel = document.getElementById(`${tab}-panel`);
      panel.hidden = tab !== view.tab;
      if (content) panel.replaceChildren(panel.hidden ? "" : el("div.stack", ...content(this)));
    }
    if (view.tab === "chart") this.#chart.render();
    drawConvergence(this.plan);
    history.replaceState(null, "", location.href.split("#")[0] + addressOf(view).replace(/^#$/, ""));
  }

  #tabLink(tab) {
    const count = TABS[tab].count?.(this.plan);
    const current = { "aria-current": tab === this.view.tab && "page" };
    return link(this, { tab, machine: "" }, current, TABS[tab].title, count > 0 && el(`span.count.${tab}`, numberText(count)));
  }
}

const report = new Report();
