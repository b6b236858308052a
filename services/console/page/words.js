// Figures and names, as the operator reads them.

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const pad = (/** @type {number} */ value) => String(Math.floor(value) % 60).padStart(2, '0');
  const hours = Math.floor(whole / 3600);
  return `${hours ? `${hours}:${pad(whole / 60)}` : Math.floor(whole / 60)}:${pad(whole)}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 59.5) return `${Math.max(0, Math.round(seconds))} s`;
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ''}`;
}

/** @param {number} speed_mps */
export const kmh = speed_mps => `${(speed_mps * 3.6).toFixed(1)} km/h`;

/** @param {number} area_m2 */
export const hectares = area_m2 => `${(area_m2 / 1e4).toFixed(2)} ha`;

/** @param {number} length_m */
export const distance = length_m =>
  length_m < 1000 ? `${Math.round(length_m)} m` : `${Number((length_m / 1000).toFixed(1))} km`;

/** @param {string} text */
export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * The station's texts begin in lower case, but so may a vehicle's name.
 * @param {string} text
 * @param {string[]} names
 */
export const sentence = (text, names) =>
  names.some(name => text.startsWith(name)) ? text : capital(text);

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/**
 * @param {string[]} names
 * @param {number} total
 */
export function listed(names, total = names.length) {
  const shown = names.slice(0, 4);
  return shown.join(', ') + (total > shown.length ? ` and ${total - shown.length} more` : '');
}

/**
 * @param {string} open In hexadecimal, the leftmost section lowest.
 * @param {number} index
 */
export const isOpen = (open, index) =>
  Boolean((parseInt(open.charAt(open.length - 1 - (index >> 2)), 16) >> (index & 3)) & 1);
