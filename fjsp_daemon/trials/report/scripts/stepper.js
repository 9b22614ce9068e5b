// One run's plans, from the first to the schedule as it was executed.
class Stepper {
  #gantt = new Gantt(byId("gantt"), { onRange: (range) => this.#look({ range }), onJob: (job) => this.#look({ job: job === this.#view.job ? null : job }) });
  #view = {};
  #policies = [];
  #plans = [];
  #film = null;

  constructor() {
    byId("film").onchange = () => this.#load();
    byId("step").oninput = byId("old").onchange = () => this.show();
    byId("back").onclick = () => this.#move(-1);
    byId("forward").onclick = () => this.#move(1);
  }

  choose(shop) {
    this.#policies = shop.policies.filter(({ film }) => film);
    this.#film = null;
    byId("stepper").hidden = !this.#policies.length;
    fillSelect(byId("film"), this.#policies.map(({ name }, index) => [index, name]), this.#policies.length - 1);
    if (this.#policies.length) this.#load();
  }

  // A change of policy stays at the same moment, so that two answers to one event can be compared.
  async #load() {
    const chosen = () => this.#policies[byId("film").value];
    const policy = chosen();
    const film = await unpack(policy.film);
    if (policy !== chosen()) return;
    const [old, step] = [this.#film?.frames, byId("step").valueAsNumber];
    const atEnd = old && step === old.length - 1;
    const same = old ? film.frames.slice(0, -1).findLastIndex(({ plan }) => plan.now <= old[step].plan.now) : 0;
    this.#film = film;
    this.#plans = film.frames.map(({ plan }) => new PlanModel(plan));
    const ranges = this.#plans.map(wholeRange);
    this.#view = { range: [Math.min(...ranges.map(([from]) => from)), Math.max(...ranges.map(([, to]) => to))] };
    byId("step").max = film.frames.length - 1;
    byId("step").value = atEnd ? film.frames.length - 1 : same;
    this.show();
  }

  #move(by) {
    byId("step").stepUp(by);
    this.show();
  }

  #look(change) {
    Object.assign(this.#view, change);
    this.show();
  }

  show() {
    if (!this.#film) return;
    const step = byId("step").valueAsNumber;
    const plan = this.#plans[step];
    byId("back").disabled = step === 0;
    byId("forward").disabled = step === this.#plans.length - 1;
    byId("story").replaceChildren(...this.#story(step, plan));
    this.#gantt.show(plan, { ...this.#view, by: "machine", previous: byId("old").checked, height: Math.min(560, 70 + 48 * plan.machines.length) });
  }

  #story(step, plan) {
    const { frames, leftOut } = this.#film;
    const hidden = plan.machines.length > ROWS_PER_PAGE ? ` The first ${ROWS_PER_PAGE} machines are shown.` : "";
    const lines = (title, news, note) => [el("p", el("strong", title), " ", news), el("p.muted", note + hidden)];
    if (step === frames.length - 1) {
      const skipped = leftOut ? ` ${counted(leftOut, "plan")} had to be left out for size.` : "";
      return lines("As executed.", "What the machines truly did, with the true breakdowns.", `${counted(plan.late.length, "job")} ended late.${skipped}`);
    }
    const outlook = `${counted(plan.late.length, "job")} expected to be late.`;
    if (step === 0) return lines("The first plan.", "Nothing has gone wrong yet.", outlook);
    const count = (kind) => plan.changes.filter((change) => change.kind === kind).length;
    const changes = `${count("added")} added, ${count("removed")} removed, ${count("moved")} moved to another machine, ${count("shifted")} shifted in time.`;
    const title = `Replan ${step} of ${frames.length - 2 + leftOut}, at ${plan.clock.instant(plan.now)}.`;
    return lines(title, frames[step].news.join(" "), `Operations: ${changes} ${outlook}`);
  }
}

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}
