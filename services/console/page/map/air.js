// What the map shows of drones: the fence, their shares and claims, their pads, and themselves.

import { FONT, colour } from '../palette.js';
import { fill, hatching, pathOf, stroke } from './pen.js';

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {import('./camera.js').Camera} Camera */
/** @typedef {import('../types.js').Scene} Scene */

/** The style sheet has so many tints for shares. */
export const TINTS = 4;

/** From a drone's middle to each rotor, where it would be too small to see. */
const ARM_PIXELS = 6;

/**
 * What lies under the photographed ground.
 * @param {Pen} pen In metres.
 * @param {number} pixel
 * @param {Scene} scene
 */
export function paintAirspace(pen, pixel, { survey, shares = [] }) {
  if (!survey) return;
  const ground = pathOf(survey.ground.flat());
  if (!shares.some(share => share.length)) fill(pen, ground, 'field');
  shares.forEach((share, index) => {
    for (const rings of share) fill(pen, pathOf(rings), `share-${index % TINTS}`);
  });
  fill(pen, pathOf(survey.fence.slice(1)), hatching(pen, pixel));
  stroke(pen, pathOf(survey.fence), 'faint', pixel, [8, 3, 2, 3]);
}

/**
 * What stays in view over the photographed ground: edges, borders between shares, and claims.
 * @param {Pen} pen In metres.
 * @param {number} pixel
 * @param {import('./map.js').Sight} sight
 */
export function paintShares(pen, pixel, { scene, talks, selected }) {
  if (!scene || !scene.survey) return;
  const { survey, shares = [], vehicles } = scene;
  fill(pen, pathOf(survey.fence.slice(1)), hatching(pen, pixel));
  stroke(pen, pathOf(survey.ground.flat()), 'faint', 2 * pixel);
  stroke(pen, pathOf(shares.flat(2)), 'faint', 1.2 * pixel);
  const chosen = shares[vehicles.findIndex(it => it.id === selected)] || [];
  stroke(pen, pathOf(chosen.flat()), 'accent', 2.5 * pixel);
  for (const { drone, claim } of talks ? talks.parties : []) {
    const [path, index] = [pathOf(claim.flat()), vehicles.findIndex(it => it.id === drone)];
    pen.globalAlpha = 0.6;
    fill(pen, path, `share-${index % TINTS}`);
    pen.globalAlpha = 1;
    stroke(pen, path, 'accent', 1.5 * pixel, [4, 3]);
  }
}

/**
 * @param {Pen} pen In pixels.
 * @param {Camera} camera
 * @param {Scene} scene
 */
export function paintPads(pen, camera, { pads = [] }) {
  Object.assign(pen, { font: `700 10px ${FONT}`, textAlign: 'center', textBaseline: 'middle' });
  for (const [x, y] of pads.map(([, spot]) => camera.toScreen(spot))) {
    const disc = new Path2D();
    disc.arc(x, y, 7, 0, 2 * Math.PI);
    fill(pen, disc, 'paper');
    stroke(pen, disc, 'faint', 1.2);
    Object.assign(pen, { fillStyle: colour('faint') }).fillText('H', x, y + 0.5);
  }
}

/**
 * Four rotors: solid in the air, open on the ground, and dashed when its report is old.
 * @param {Pen} pen In metres.
 * @param {number} pixel
 * @param {import('./traffic.js').Placed} placed
 * @param {string} tint
 */
export function paintDrone(pen, pixel, { standing, pose: [x, y, yaw_rad] }, tint) {
  const { vehicle, unit: { report, flight } } = standing;
  const isOld = !report || report.is_old;
  const arm_m = Math.max(ARM_PIXELS * pixel, vehicle.length_m * 0.3);
  const hubs = [[1, 1], [-1, -1], [1, -1], [-1, 1]].map(hub => hub.map(it => it * arm_m));
  const rotors = new Path2D();
  for (const [ahead, left] of hubs) {
    rotors.moveTo(ahead + 0.66 * arm_m, left);
    rotors.arc(ahead, left, 0.66 * arm_m, 0, 2 * Math.PI);
  }
  pen.save();
  pen.translate(x, y);
  pen.rotate(yaw_rad);
  stroke(pen, rotors, 'paper', 4 * pixel);
  stroke(pen, pathOf([hubs.slice(0, 2), hubs.slice(2)], false), tint, (isOld ? 1 : 2.5) * pixel);
  fill(pen, rotors, flight && flight.is_aloft && !isOld ? tint : 'paper');
  stroke(pen, rotors, tint, 1.5 * pixel, isOld ? [2, 1.5] : []);
  pen.restore();
}
