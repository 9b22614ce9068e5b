// What the reader has chosen. It lives in the address, so it can be linked to and outlasts a reload.
const VIEW_DEFAULTS = {
  tab: "chart", by: "machine", zoom: "", from: NaN, to: NaN, page: 0,
  query: "", job: "", machine: "", lists: "", lanes: "", previous: false, critical: false,
};

function viewFromAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const read = { string: String, number: Number, boolean: (text) => text === "true" };
  const entries = Object.entries(VIEW_DEFAULTS).map(([key, fallback]) => [
    key,
    given.has(key) ? read[typeof fallback](given.get(key)) : fallback,
  ]);
  const view = Object.fromEntries(entries);
  view.machine ||= given.get("resource") ?? "";
  return { ...view, page: Math.floor(view.page) || 0, tab: view.machine && !given.has("tab") ? "dispatch" : view.tab };
}

function addressOf(view) {
  const chosen = Object.entries(view).filter(([key, value]) => !Object.is(value, VIEW_DEFAULTS[key]));
  return `#${new URLSearchParams(chosen)}`;
}
