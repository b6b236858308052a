// Which of the style sheet's palettes applies, and its colours for what is drawn on a canvas.

import { remembered, set } from './dom.js';

/** @type {Map<string, string>} */
const known = new Map();

/** Tells of another palette, with the event `change`. */
export const scheme = new EventTarget();

const [night, sunlight] = [matchMedia('(prefers-color-scheme: dark)'), remembered('sunlight')];

function choose() {
  set(document.documentElement, 'data-light', sunlight.checked ? 'sun' : night.matches && 'dark');
  known.clear();
  scheme.dispatchEvent(new Event('change'));
}

for (const source of [night, sunlight]) source.addEventListener('change', choose);
choose();

export const FONT = 'system-ui, sans-serif';

/** @param {string} name */
export function colour(name) {
  const value =
    known.get(name) || getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
  known.set(name, value);
  return value;
}
