"use strict";
// Builds elements. Strings always become text nodes, so users' text is never read as markup.
function el(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const item of content.flat(2)) {
    if (item === null || item === undefined || item === false) continue;
    if (item instanceof Node || typeof item !== "object") element.append(item);
    else for (const [name, value] of Object.entries(item)) setProperty(element, name, value);
  }
  return element;
}

function setProperty(element, name, value) {
  if (typeof value === "function") element[name] = value;
  else if (value !== null && value !== false) element.setAttribute(name, value);
}

const numberText = (number) => number.toLocaleString("en", { maximumFractionDigits: 3 });
const quantityText = ({ quantity, quantityLeft }) => (quantityLeft === null ? "" : `${numberText(quantityLeft)} of `) + numberText(quantity ?? 1);
const counted = (number, noun) => `${numberText(number)} ${noun}${number === 1 ? "" : "s"}`;
const percent = (share) => `${Math.round(share * 100)}%`;
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
