// Paths, and ways to paint them with a pen that draws in metres.

import { colour } from '../palette.js';

/** @typedef {CanvasRenderingContext2D} Pen */

/**
 * @param {CanvasPath} path
 * @param {number[][]} points
 */
export function trace(path, points, isClosed = true) {
  points.forEach(([x, y], index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
  if (isClosed && points.length) path.lineTo(points[0][0], points[0][1]);
}

/** @param {number[][][]} rings */
export function pathOf(rings, isClosed = true) {
  const path = new Path2D();
  rings.forEach(ring => trace(path, ring, isClosed));
  return path;
}

/**
 * @param {Pen} pen
 * @param {Path2D} path
 * @param {string} tint
 * @param {number} lineWidth
 * @param {number[]} dashes In widths of the line.
 */
export function stroke(pen, path, tint, lineWidth, dashes = []) {
  pen.setLineDash(dashes.map(dash => dash * lineWidth));
  Object.assign(pen, { strokeStyle: colour(tint), lineWidth }).stroke(path);
  pen.setLineDash([]);
}

/**
 * @param {Pen} pen
 * @param {Path2D} path
 * @param {string | CanvasPattern} tint
 */
export function fill(pen, path, tint) {
  const fillStyle = typeof tint === 'string' ? colour(tint) : tint;
  Object.assign(pen, { fillStyle }).fill(path, 'evenodd');
}

/** @typedef {(pen: Pen, pixel: number) => CanvasPattern} Texture */

/** @type {Texture} For obstacles. */
export const hatching = (pen, pixel) => tiled(pen, pixel, [['edge', 1, 6]]);

/** @type {Texture} For what is still to be treated, so that it differs in more than colour. */
export const stipple = (pen, pixel) => tiled(pen, pixel, [['treat', 6, 6], ['stipple', 1.5, 1.5]]);

/**
 * @param {Pen} pen
 * @param {number} pixel
 * @param {[string, number, number][]} boxes A colour, a width and a height for each, in a tile.
 */
function tiled(pen, pixel, boxes) {
  const tile = Object.assign(document.createElement('canvas'), { width: 12, height: 12 });
  const tilePen = /** @type {CanvasRenderingContext2D} */ (tile.getContext('2d'));
  for (const [tint, width, height] of boxes) {
    Object.assign(tilePen, { fillStyle: colour(tint) }).fillRect(0, 0, 2 * width, 2 * height);
  }
  const pattern = /** @type {CanvasPattern} */ (pen.createPattern(tile, 'repeat'));
  pattern.setTransform(new DOMMatrix().scale(pixel / 2).rotate(-45));
  return pattern;
}
