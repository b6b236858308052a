// The map's upper layer: authorities, conflicts, footprints and names.

import { colour } from '../palette.js';
import { paintDrone, paintPads, paintShares } from './air.js';
import { paintCarts, paintSpans } from './carts.js';
import { paintGround } from './land.js';
import { paintConflicts, paintCorners, paintName, paintOrigin, paintStarts } from './marks.js';
import { trace } from './pen.js';
import { paintObstacle } from './trees.js';

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {import('./camera.js').Camera} Camera */
/** @typedef {import('../standing.js').Standing} Standing */
/** @typedef {{standing: Standing, index: number, pose: number[]}} Placed */

/** With more in view, only those that are chosen or in trouble are named. */
const MOST_NAMED = 40;

/** A shorter body would not be seen, so an arrow of this length stands in for it. */
const ARROW_PIXELS = 12;

/** No mark may hide a vehicle. */
const COVERED_PIXELS = 20;

/**
 * @param {Pen} pen
 * @param {Camera} camera
 * @param {import('./map.js').Sight} sight
 * @param {Placed[]} placed
 */
export function paintTraffic(pen, camera, sight, placed) {
  const { scene, fleet, selected, notices, corners, isRevising } = sight;
  const isNear = (/** @type {Placed} */ { pose }) => {
    const [x, y] = camera.toScreen(pose).map(Math.round);
    const reach = 60 * Math.max(camera.scale, 1);
    return x > -reach && y > -reach && x < camera.width + reach && y < camera.height + reach;
  };
  const near = placed.filter(isNear);
  const routes = scene && !isRevising ? scene.routes : [];
  const pixel = 1 / camera.scale;
  camera.aim(pen);
  pen.lineJoin = 'round';
  paintGround(pen, camera, near.flatMap(it => it.standing.unit.wet), scene);
  paintShares(pen, pixel, sight);
  paintSpans(pen, pixel, sight);
  pen.restore();
  if (scene) paintPads(pen, camera, scene);
  camera.aim(pen);
  pen.lineJoin = 'round';
  const chosen = placed.find(it => it.standing.vehicle.id === selected);
  if (chosen) paintRest(pen, camera, routes[chosen.index] || [], chosen.standing.unit);
  for (const it of near) paintAuthority(pen, camera, routes[it.index] || [], it.standing.unit);
  for (const it of near) {
    const tint = it === chosen ? 'accent' : 'ink';
    if (it.standing.vehicle.airframe) paintDrone(pen, pixel, it, tint);
    else if (!paintCarts(pen, pixel, it, tint)) paintFootprint(pen, camera, it, it === chosen);
    paintObstacle(pen, pixel, it);
  }
  pen.restore();
  paintConflicts(pen, camera, placed);
  for (const { spot, severity } of notices) {
    const isCovered = (/** @type {Placed} */ { pose: [x, y] }) =>
      spot && Math.hypot(x - spot[0], y - spot[1]) * camera.scale < COVERED_PIXELS;
    if (!spot || severity === 'info' || near.some(isCovered)) continue;
    paintOrigin(pen, camera.toScreen(spot), severity);
  }
  // Drones pass close over each other, where one's name would hide the other.
  const drones = near.filter(it => it.standing.vehicle.airframe);
  const taken = drones.map(it => [...camera.toScreen(it.pose), COVERED_PIXELS]);
  for (const it of near) {
    const isNamed = near.length <= MOST_NAMED || it === chosen || it.standing.tone !== 'calm';
    if (isNamed) paintName(pen, camera, it, it === chosen, taken);
  }
  if (scene && !fleet.length) paintStarts(pen, camera, scene, selected);
  if (corners) paintCorners(pen, corners.map(corner => camera.toScreen(corner)));
}

/**
 * The part of a route between two distances along it.
 * @param {number[][]} route
 * @param {number} from_m
 * @param {number} to_m
 */
function stretch(route, from_m, to_m) {
  const place = (/** @type {number} */ along_m) => {
    let [low, high] = [0, route.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (route[middle][2] <= along_m) low = middle;
      else high = middle;
    }
    const [a, b] = [route[low], route[high]];
    const share = Math.min(1, Math.max(0, (along_m - a[2]) / (b[2] - a[2] || 1)));
    return { next: high, a, b, at: [0, 1].map(axis => a[axis] + (b[axis] - a[axis]) * share) };
  };
  const [from, to] = [place(from_m), place(to_m)];
  const yaw_rad = Math.atan2(to.b[1] - to.a[1], to.b[0] - to.a[0]);
  return { points: [from.at, ...route.slice(from.next, to.next), to.at], end: to.at, yaw_rad };
}

/** @typedef {(pen: Pen, camera: Camera, route: number[][], unit: Standing['unit']) => void} Way */

/** @type {Way} */
const paintRest = (pen, camera, route, { report }) => {
  if (route.length < 2 || !report) return;
  pen.beginPath();
  trace(pen, stretch(route, report.along_m || 0, Infinity).points, false);
  Object.assign(pen, { strokeStyle: colour('accent'), lineWidth: 1 / camera.scale }).stroke();
};

/** @type {Way} */
const paintAuthority = (pen, camera, route, { report, until_m, state }) => {
  if (route.length < 2 || !report || report.along_m === null || until_m === null) return;
  if (state === 'finished') return;
  const { along_m } = report;
  const { points, end, yaw_rad } = stretch(route, along_m, Math.max(until_m, along_m));
  const half_m = Math.max(1, 4 / camera.scale);
  const [dx, dy] = [-Math.sin(yaw_rad) * half_m, Math.cos(yaw_rad) * half_m];
  pen.beginPath();
  trace(pen, points, false);
  trace(pen, [[end[0] + dx, end[1] + dy], [end[0] - dx, end[1] - dy]], false);
  const pixels = Math.min(4, Math.max(2, camera.scale));
  Object.assign(pen, { strokeStyle: colour('accent'), lineWidth: pixels / camera.scale }).stroke();
};

/**
 * A vehicle whose report is old is hollow and dashed.
 * @param {Pen} pen
 * @param {Camera} camera
 * @param {Placed} placed
 * @param {boolean} isChosen
 */
function paintFootprint(pen, camera, { standing, pose: [x, y, yaw_rad] }, isChosen) {
  const { vehicle: { length_m, width_m, implement }, unit: { report } } = standing;
  const [pixel, nose_m, side_m] = [1 / camera.scale, length_m / 2, width_m / 2];
  const isOld = !report || report.is_old;
  const tint = colour(isChosen ? 'accent' : 'ink');
  pen.save();
  pen.translate(x, y);
  pen.rotate(yaw_rad);
  Object.assign(pen, { fillStyle: isOld ? colour('paper') : tint, strokeStyle: tint });
  pen.lineWidth = 1.5 * pixel;
  if (isOld) pen.setLineDash([3 * pixel, 2 * pixel]);
  pen.beginPath();
  if (implement) {
    const { length_m: depth_m, width_m: span_m } = implement;
    pen.rect(-nose_m - depth_m, -span_m / 2, depth_m, span_m);
  }
  const isTiny = length_m * camera.scale < ARROW_PIXELS;
  /** @type {(size_m: number) => number[][]} */
  const arrow = size_m => [[size_m, 0], [-size_m, size_m * 0.7], [-size_m, -size_m * 0.7]];
  if (isTiny) trace(pen, arrow((ARROW_PIXELS / 2) * pixel));
  else pen.rect(-nose_m, -side_m, length_m, width_m);
  pen.fill();
  if (isOld || !isTiny) pen.stroke();
  if (!isTiny && !isOld) {
    pen.beginPath();
    pen.translate(nose_m * 0.35, 0);
    trace(pen, arrow(Math.min(side_m, nose_m) * 0.75));
    Object.assign(pen, { fillStyle: colour('paper') }).fill();
  }
  pen.restore();
}
