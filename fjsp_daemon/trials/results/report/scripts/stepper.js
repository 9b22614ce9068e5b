// One run's plans, from the first to the schedule as it was executed.
class Stepper {
  #gantt = new Gantt(byId("gantt"), { onRange: (range) => this.#changeView({ range }), onJob: (job) => this.#changeView({ job: job === this.#view.job ? null : job }) });
  #view = {};
  #policies = [];
  #plans = [];
  #run = null;

  constructor() {
    byId("step-policy").onchange = () => this.#load();
    byId("step").oninput = byId("old").onchange = () => this.show();
    byId("back").onclick = () => this.#move(-1);
    byId("forward").onclick = () => this.#move(1);
  }

  choose(shop) {
    this.#policies = shop.policies.filter(({ snapshots }) => snapshots);
    this.#run = null;
    byId("stepper").hidden = !this.#policies.length;
    fillSelect(byId("step-policy"), this.#policies.map(({ name }, index) => [index, name]), this.#policies.length - 1);
    if (this.#policies.length) this.#load();
  }

  // A change of policy stays at the same moment, so that two responses to one event can be compared.
  async #load() {
    const chosen = () => this.#policies[byId("step-policy").value];
    const policy = chosen();
    const run = await unpack(policy.snapshots);
    if (policy !== chosen()) return;
    const [old, step] = [this.#run?.steps, byId("step").valueAsNumber];
    const atEnd = old && step === old.length - 1;
    const same = old ? run.steps.slice(0, -1).findLastIndex(({ plan }) => plan.now <= old[step].plan.now) : 0;
    this.#run = run;
    this.#plans = run.steps.map(({ plan }) => new PlanModel(plan));
    const ranges = this.#plans.map(wholeRange);
    this.#view = { range: [Math.min(...ranges.map(([from]) => from)), Math.max(...ranges.map(([, to]) => to))] };
    byId("step").max = run.steps.length - 1;
    byId("step").value = atEnd ? run.steps.length - 1 : same;
    this.show();
  }

  #move(by) {
    byId("step").stepUp(by);
    this.show();
  }

  #changeView(change) {
    Object.assign(this.#view, change);
    this.show();
  }

  show() {
    if (!this.#run) return;
    const step = byId("step").valueAsNumber;
    const plan = this.#plans[step];
    byId("back").disabled = step === 0;
    byId("forward").disabled = step === this.#plans.length - 1;
    byId("caption").replaceChildren(...this.#caption(step, plan));
    this.#gantt.show(plan, { ...this.#view, by: "machine", previous: byId("old").checked, height: Math.min(560, 70 + 48 * plan.machines.length) });
  }

  #caption(step, plan) {
    const { steps, leftOut } = this.#run;
    const hidden = plan.machines.length > ROWS_PER_PAGE ? ` The first ${ROWS_PER_PAGE} machines are shown.` : "";
    const lines = (title, text, note) => [el("p", el("strong", title), " ", text), el("p.muted", note + hidden)];
    if (step === steps.length - 1) {
      const skipped = leftOut ? ` ${counted(leftOut, "plan")} had to be left out for size.` : "";
      return lines("As executed.", "What the machines truly did, with the true breakdowns.", `${counted(plan.late.length, "job")} ended late.${skipped}`);
    }
    const outlook = `${counted(plan.late.length, "job")} expected to be late.`;
    if (step === 0) return lines("The first plan.", "Nothing has gone wrong yet.", outlook);
    const count = (kind) => plan.changes.filter((change) => change.kind === kind).length;
    const changes = `${count("added")} added, ${count("removed")} removed, ${count("moved")} moved to another machine or resource, ${count("shifted")} shifted in time.`;
    const title = `Replan ${step} of ${steps.length - 2 + leftOut}, at ${plan.clock.instant(plan.now)}.`;
    return lines(title, steps[step].eventTexts.join(" "), `Operations: ${changes} ${outlook}`);
  }
}

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const stored = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  return { steps: stored.frames.map(({ plan, news }) => ({ plan, eventTexts: news })), leftOut: stored.leftOut };
}
