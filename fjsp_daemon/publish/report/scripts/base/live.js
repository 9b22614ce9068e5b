"use strict";
// Keeps an open page up to date by reading its own file again, and asks for nothing else.
// A server is polled with fetch. A file:// page may not fetch, so it opens itself in a hidden frame,
// where this same script hands the content over and stops the loading before the chart's code.
const Live = (() => {
  const EVERY_MS = 2000;
  const PATIENCE_MS = 30000;
  const MISSES_BEFORE_NOTICE = 3;
  const root = document.documentElement;
  const address = location.href.split("#")[0];
  const knownStamp = window === parent ? null : new URLSearchParams(location.search).get("unless");
  let validator = null;
  let misses = 0;

  function contentOf(page) {
    const parts = [...page.querySelectorAll("[data-live]")].map((part) => [part.id, part.innerHTML]);
    return { ...page.documentElement.dataset, title: page.title, parts };
  }

  function handOver(content) {
    parent.postMessage({ content }, "*");
    window.stop();
  }

  function readFile() {
    const frame = Object.assign(document.createElement("iframe"), { hidden: true });
    frame.src = `${address.split("?")[0]}?unless=${root.dataset.stamp}&at=${Date.now()}`;
    const listening = new AbortController();
    return new Promise((resolve, reject) => {
      const receive = (event) => event.source === frame.contentWindow && resolve(event.data.content);
      addEventListener("message", receive, { signal: listening.signal });
      // A missing file loads an error page, which never answers.
      frame.onload = () => setTimeout(reject, EVERY_MS);
      setTimeout(reject, PATIENCE_MS);
      document.body.append(frame);
    }).finally(() => {
      listening.abort();
      frame.remove();
    });
  }

  function validatorOf({ headers }) {
    // File times count whole seconds, so a file this fresh may change again without showing it.
    const rested = Date.parse(headers.get("Date")) - Date.parse(headers.get("Last-Modified")) > 1000;
    return rested ? ["ETag", "Last-Modified"].map((name) => headers.get(name)).join() : null;
  }

  async function readServer() {
    const ask = (method) => fetch(address, { method, cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
    if (validator !== null && validatorOf(await ask("HEAD")) === validator) return null;
    const response = await ask("GET");
    const text = await response.text();
    if (!response.ok || !text.trimEnd().endsWith("</html>")) throw new Error("not a whole page");
    const top = text.slice(0, text.lastIndexOf("<script>Live.contentEnded"));
    const content = contentOf(new DOMParser().parseFromString(top, "text/html"));
    if (!content.stamp) throw new Error("not our page");
    validator = validatorOf(response);
    return content;
  }

  function show(content) {
    if (content.build !== root.dataset.build) return location.reload();
    for (const [id, html] of content.parts) document.getElementById(id).innerHTML = html;
    document.title = content.title;
    root.dataset.stamp = content.stamp;
    dispatchEvent(new Event("livecontent"));
  }

  async function poll() {
    let content = null;
    try {
      content = await (location.protocol === "file:" ? readFile() : readServer());
      misses = 0;
    } catch {
      misses += 1;
    }
    setTimeout(poll, EVERY_MS);
    document.getElementById("offline").hidden = misses < MISSES_BEFORE_NOTICE;
    if (content && content.stamp !== root.dataset.stamp) show(content);
  }

  if (knownStamp === root.dataset.stamp) handOver(null);
  return {
    contentEnded() {
      if (knownStamp !== null) handOver(contentOf(document));
      else if (/^(file|https?):$/.test(location.protocol)) addEventListener("load", () => setTimeout(poll, EVERY_MS));
    },
  };
})();
