// The style sheet's colours, for what is drawn on a canvas.

/** @type {Map<string, string>} */
const known = new Map();

export const scheme = matchMedia('(prefers-color-scheme: dark)');
scheme.addEventListener('change', () => known.clear());

export const FONT = 'system-ui, sans-serif';

/** @param {string} name */
export function colour(name) {
  const value =
    known.get(name) || getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
  known.set(name, value);
  return value;
}
