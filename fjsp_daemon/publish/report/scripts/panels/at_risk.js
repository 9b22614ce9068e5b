// The orders that may become late, and the routing times that the reports do not bear out.
const RISKS_PER_PAGE = 100;

const hasRisks = ({ hasPromises, reportedTimes }) => hasPromises || reportedTimes.length > 0;
const chanceText = ({ chance }) => `${Math.round(100 * chance)}%`;
const isFinished = ({ operations }) => operations.every(({ status }) => status === "done");

function promiseText(job, clock) {
  if (job.safeEnd === null || isFinished(job)) return null;
  return `${job.chance === null ? "" : `${chanceText(job)} on time · `}safe by ${clock.instant(job.safeEnd)}`;
}

function riskPanel(app) {
  const { hasPromises, reportedTimes } = app.plan;
  return [hasPromises && riskCard(app), reportedTimes.length > 0 && reportedTimesCard(app)];
}

function riskCard(app) {
  const { atRisk, clock } = app.plan;
  const matches = operationMatcher(app.view.query);
  const [shown, control] = paged(app, atRisk.filter((job) => job.operations.some(matches)), RISKS_PER_PAGE);
  const rows = shown.map((job) => {
    const next = job.operations.find(({ status }) => status !== "done");
    return [
      jobLink(app, job.id),
      el("span.wraps", job.name ?? ""),
      el("strong", chanceText(job)),
      clock.deadline(job.due),
      clock.instant(job.last.end),
      clock.instant(job.safeEnd),
      el("span.wraps", `${stepTitle(next)} on `, machineLink(app, next.machine.id)),
    ];
  });
  const about = "These are on time in the plan. But times vary, machines break down and more orders come. A job ends by its safe end nine times in ten.";
  const headings = ["Job", "Name", "Chance on time", "Due", "Planned end", "Safe end", "Next step"];
  const none = atRisk.length ? "No job at risk was found." : "Every job that is on time in the plan is also safe.";
  return card("Orders at risk", el("p.muted", about), control, rows.length ? table(headings, rows) : emptyNote(none));
}

function reportedTimesCard(app) {
  const rows = app.plan.reportedTimes.map(({ machineId, count, mean, deviation }) => [
    machineLink(app, machineId),
    el("strong", `${Math.round(100 * Math.abs(mean - 1))}% ${mean > 1 ? "longer" : "shorter"}`),
    `±${Math.round(100 * deviation)}%`,
    numberText(count),
  ]);
  const about = "The plan still uses the routing's times. To change that, correct the routings or the machine's efficiency.";
  return card("Reported times that differ from the routing", el("p.muted", about), table(["Machine", "Work takes", "Spread", "Reports"], rows));
}
