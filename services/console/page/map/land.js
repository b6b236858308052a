// The map's lower layer: field, routes and treated ground. It is redrawn only when it has to be.

import { blank, set } from '../dom.js';
import { colour } from '../palette.js';
import { paintAirspace } from './air.js';
import { fill, hatching, pathOf, stipple, stroke, trace } from './pen.js';
import { paintTrees, paintZones } from './trees.js';

/** @typedef {import('./camera.js').Camera} Camera */
/** @typedef {import('../types.js').Scene} Scene */

/** A slower layer is only shifted during a gesture, and redrawn when that has ended. */
const QUICK_MS = 3;
const BATCH = 200;

/**
 * @param {CanvasRenderingContext2D} pen In metres.
 * @param {Camera} camera
 * @param {import('../types.js').Ring[]} quads
 * @param {?Scene} scene
 */
export function paintGround(pen, camera, quads, scene) {
  const tint = colour('treated');
  pen.save();
  // What a camera takes in beyond the ground is of no interest. What an implement does there is.
  if (scene && scene.survey && !scene.vehicles.some(it => it.implement)) {
    pen.clip(pathOf(scene.survey.ground.flat()), 'evenodd');
  }
  // The outline closes the hairlines between neighbours.
  Object.assign(pen, { fillStyle: tint, strokeStyle: tint, lineWidth: 0.8 / camera.scale });
  for (let first = 0; first < quads.length; first += BATCH) {
    pen.beginPath();
    for (const quad of quads.slice(first, first + BATCH)) trace(pen, clockwise(quad));
    pen.fill();
    pen.stroke();
  }
  pen.restore();
}

/**
 * Where a reversing vehicle's stroke overlaps another, opposite windings would leave a hole.
 * @param {import('../types.js').Ring} quad
 */
function clockwise(quad) {
  const [a, b, c, d] = quad;
  return (c[0] - a[0]) * (d[1] - b[1]) > (c[1] - a[1]) * (d[0] - b[0]) ? [d, c, b, a] : quad;
}

export class Land {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLCanvasElement} trees Lies over it, so that treated ground does not cover them.
   */
  constructor(canvas, trees) {
    this.canvas = canvas;
    this.trees = trees;
    /** @type {?{camera: Camera, scene: ?Scene, tint: string, pen: CanvasRenderingContext2D}} */
    this.drawn = null;
    this.quads = 0;
    this.cost_ms = 0;
  }

  /**
   * @param {import('./map.js').Sight} sight
   * @param {Camera} camera
   * @param {boolean} isMoving
   * @param {boolean} isCrowded
   */
  draw({ scene, ground, quads }, camera, isMoving, isCrowded) {
    const count = Math.min(quads, ground.length);
    const tint = colour('field');
    const began_ms = performance.now();
    let { drawn } = this;
    const mayShift = isMoving && (isCrowded || this.cost_ms > QUICK_MS);
    // The page may hold ground that is a little newer than the frame, but a replay goes back.
    const isVoid = !drawn || drawn.scene !== scene || drawn.tint !== tint || count < this.quads;
    const isAnew = isVoid || !drawn || (drawn.camera.key !== camera.key && !mayShift);
    if (isAnew || !drawn) {
      const pen = blank(this.canvas, camera.width, camera.height);
      drawn = this.drawn = { camera: camera.copy(), scene, tint, pen };
      this.quads = 0;
      paintGrid(pen, camera);
      if (scene) paintScene(pen, camera, scene);
      this.plant(camera, scene ? scene.orchard : undefined);
    }
    drawn.camera.aim(drawn.pen);
    paintGround(drawn.pen, drawn.camera, ground.slice(this.quads, count), scene);
    drawn.pen.restore();
    this.quads = count;
    if (isAnew) this.cost_ms = performance.now() - began_ms;
    this.canvas.style.transform = this.trees.style.transform = camera.shiftFrom(drawn.camera);
  }

  /**
   * @param {Camera} camera
   * @param {Scene['orchard']} orchard
   */
  plant(camera, orchard) {
    set(this.trees, 'hidden', !orchard);
    if (!orchard) return;
    const pen = blank(this.trees, camera.width, camera.height);
    camera.aim(pen);
    paintTrees(pen, 1 / camera.scale, orchard);
    pen.restore();
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 */
function paintGrid(pen, camera) {
  const step = camera.step_m * camera.scale;
  const [x0, y0] = camera.toScreen([0, 0]);
  pen.fillStyle = colour('grid');
  for (let x = x0 % step; x < camera.width; x += step) pen.fillRect(x | 0, 0, 1, camera.height);
  for (let y = y0 % step; y < camera.height; y += step) pen.fillRect(0, y | 0, camera.width, 1);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 * @param {Scene} scene
 */
function paintScene(pen, camera, scene) {
  const { field, treat, routes, orchard } = scene;
  const pixel = 1 / camera.scale;
  camera.aim(pen);
  pen.lineJoin = 'round';
  const outline = pathOf(field);
  fill(pen, outline, 'field');
  if (orchard) paintZones(pen, pixel, orchard);
  Object.assign(pen, { fillStyle: hatching(pen, pixel) }).fill(pathOf(field.slice(1)));
  const dots = stipple(pen, pixel);
  for (const patch of treat.map(rings => pathOf(rings))) {
    fill(pen, patch, dots);
    stroke(pen, patch, 'faint', pixel, [1, 2]);
  }
  paintAirspace(pen, pixel, scene);
  for (const route of routes) stroke(pen, pathOf([route], false), 'route', 0.9 * pixel);
  stroke(pen, outline, 'faint', 2 * pixel);
  pen.restore();
}
