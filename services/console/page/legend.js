// Shows only those keys of the legend, and those plots, that apply to some kinds of vehicle.

import { set } from './dom.js';

/**
 * @param {Element} parent Of elements whose `data-for` lists kinds.
 * @param {import('./types.js').Vehicle[]} vehicles
 */
export function showOnlyFor(parent, vehicles) {
  const kinds = new Set(vehicles.map(it => it.kind));
  if (vehicles.every(it => it.kind === 'person')) kinds.add('tractor');
  for (const child of parent.querySelectorAll('[data-for]')) {
    const wanted = String(child.getAttribute('data-for')).split(' ');
    set(child, 'hidden', !wanted.some(kind => kinds.has(kind)));
  }
}
