// What the map shows of an orchard: its zones, its rows of trees, and what is in a tractor's way.

import { fill, pathOf, stipple, stroke } from './pen.js';

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {import('../kinds/types.js').Orchard} Orchard */

/** Smaller crowns would not be told apart. */
const CROWN_PIXELS = 2.5;

/**
 * Ground with trees is what is to be treated. Open field is bare land.
 * @param {Pen} pen In metres.
 * @param {number} pixel
 * @param {Orchard} orchard
 */
export function paintZones(pen, pixel, { zones }) {
  const dots = stipple(pen, pixel);
  for (const [kind, rings] of zones) {
    const path = pathOf(rings);
    fill(pen, path, kind.endsWith('trees') ? dots : kind === 'headland' ? 'field' : 'land');
    stroke(pen, path, 'edge', pixel);
  }
}

/**
 * Dense crowns touch, and sparse ones do not.
 * @param {Pen} pen In metres.
 * @param {number} pixel
 * @param {Orchard} orchard
 */
export function paintTrees(pen, pixel, { rows, zones, canopy_m }) {
  const lines = pathOf(rows, false);
  if (canopy_m < CROWN_PIXELS * pixel) return stroke(pen, lines, 'tree', canopy_m);
  pen.save();
  pen.lineCap = 'round';
  stroke(pen, lines, 'tree', canopy_m, [0, 1.7]);
  const dense = zones.flatMap(([kind, rings]) => (kind === 'dense-trees' ? rings : []));
  pen.clip(pathOf(dense), 'evenodd');
  stroke(pen, lines, 'tree', canopy_m, [0, 0.85]);
  pen.restore();
}

/**
 * @param {Pen} pen In metres.
 * @param {number} pixel
 * @param {import('./traffic.js').Placed} placed
 */
export function paintObstacle(pen, pixel, { standing: { unit: { senses } } }) {
  const seen = senses && senses.perception;
  if (!seen || seen.is_old || !seen.obstacle) return;
  const [[x, y], size] = [seen.obstacle, Math.max(0.4, 7 * pixel)];
  const diamond = pathOf([[[x - size, y], [x, y + size], [x + size, y], [x, y - size]]]);
  fill(pen, diamond, 'warning');
  stroke(pen, diamond, 'ink', 1.5 * pixel);
}
