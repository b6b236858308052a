// What the map shows of an agribot: its rows, its three carts and its two ropes.

import { fill, pathOf, stroke } from './pen.js';

/** @typedef {CanvasRenderingContext2D} Pen */

/** No cart is drawn smaller. */
const LEAST_PIXELS = 6;

/** The plan gives no width for the light cart's work, so a worked row is drawn this wide. */
const WORKED_M = 1;

/**
 * Where the eye looks for a vehicle: for an agribot, at its light cart.
 * @param {import('./traffic.js').Placed} placed
 */
export const heartOf = ({ standing: { unit: { rig } }, pose }) =>
  (rig && rig.light ? rig.light.spot : pose);

/**
 * @param {Pen} pen In metres.
 * @param {number} pixel
 * @param {import('./map.js').Sight} sight
 */
export function paintSpans(pen, pixel, { scene, fleet }) {
  for (const [index, rows] of (scene && scene.spans) || []) {
    const rig = fleet[index] && fleet[index].unit.rig;
    const { rows_done, crossed, light } = rig || { rows_done: 0, crossed: 0, light: null };
    const [worked, present] = [rows.slice(0, rows_done), rows[rows_done]];
    // The carts take turns to carry the light one, which sets off from its carrier.
    if (crossed && light && present) worked.push([present[rows_done % 2], light.spot]);
    stroke(pen, pathOf(rows.slice(rows_done), false), 'stipple', 2 * pixel, [1, 2]);
    stroke(pen, pathOf(worked, false), 'treated', Math.max(WORKED_M, 4 * pixel));
  }
}

/**
 * Says whether it knew where the carts are. Old ones are hollow and dashed.
 * @param {Pen} pen In metres.
 * @param {number} pixel
 * @param {import('./traffic.js').Placed} placed
 * @param {string} tint
 */
export function paintCarts(pen, pixel, { standing }, tint) {
  const { vehicle: { cable }, unit: { rig, report } } = standing;
  if (!cable || !rig || !rig.carts.length || !rig.light) return false;
  const { carts: [first, second], light } = rig;
  const isOld = rig.is_old || !report || report.is_old;
  const yaw_rad = Math.atan2(second.spot[1] - first.spot[1], second.spot[0] - first.spot[0]);
  /** @type {(spot: number[], shift: number, sizes_m: number[], isSolid: boolean) => void} */
  const box = ([x, y], shift, sizes_m, isSolid) => {
    const [along_m, across_m] = sizes_m.map(size_m => Math.max(size_m, LEAST_PIXELS * pixel));
    const path = new Path2D();
    path.rect(((shift - 1) * along_m) / 2, -across_m / 2, along_m, across_m);
    pen.save();
    pen.translate(x, y);
    pen.rotate(yaw_rad);
    fill(pen, path, isSolid && !isOld ? tint : 'paper');
    stroke(pen, path, tint, 1.5 * pixel, isOld ? [2, 1.5] : []);
    pen.restore();
  };
  for (const { spot, winch } of rig.carts) {
    const width = (winch === 'dragging' && !isOld ? 2.5 : 1) * pixel;
    const dashes = isOld || winch === 'released' ? [4, 3] : [];
    stroke(pen, pathOf([[spot, light.spot]], false), tint, width, dashes);
  }
  // A heavy cart's position is on its side that faces the field.
  box(first.spot, -1, [cable.cart_width_m, cable.cart_length_m], true);
  box(second.spot, 1, [cable.cart_width_m, cable.cart_length_m], true);
  box(light.spot, 0, [cable.light_length_m, WORKED_M], !light.is_lifted);
  return true;
}
