// What all our plotly charts share.
const PLOT_CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: false };
const PLOT_FONT = {
  family: 'system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif',
  size: 13,
  color: "#1b2533",
};
const COLOURS = { ink: "#1b2533", grid: "#e4e8ee", accent: "#2563c9", bad: "#c62828", clear: "rgba(0,0,0,0)" };

// Light enough for dark labels. None is the red of lateness or the grey of done work.
const JOB_COLOURS = [
  "#8ec1f2", "#f7bd7d", "#96d6a4", "#c6aef0", "#f2dc7a", "#7fd6d2", "#f3a9c9", "#c3d980", "#a9b4f5",
  "#dcb99a", "#b4e2f7", "#e5b3ea", "#6fc7a8", "#ffd9ae", "#7fb3cf", "#d8c765", "#cdeab8", "#f5a58f",
];

// By id, so that a job keeps its colour from plan to plan, and consecutive ids differ.
function jobColour(id) {
  const [, stem, number] = /^(.*?)(\d{0,9})$/s.exec(id);
  let hash = 0;
  for (const letter of stem) hash = (hash * 31 + letter.codePointAt(0)) % 1000003;
  return JOB_COLOURS[(hash + Number(number)) % JOB_COLOURS.length];
}

// plotly reads tags and entities in labels, and fills in %{...}.
function plotText(text) {
  return text.replace(/\s+/g, " ").replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

const textWidth = (() => {
  const canvas = document.createElement("canvas").getContext("2d");
  canvas.font = `100px ${PLOT_FONT.family}`;
  return (text, size) => (canvas.measureText(text).width * size) / 100;
})();

function shortened(text, size, width) {
  if (textWidth(text, size) <= width) return text;
  // Long ids tend to differ at their end, so the middle goes.
  const letters = [...text];
  for (let kept = Math.min(letters.length >> 1, 40); kept > 0; kept--) {
    const short = `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
    if (textWidth(short, size) <= width) return short;
  }
  return "…";
}
