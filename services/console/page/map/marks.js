// What the map draws at one size whatever its scale: names, conflicts, alarms and the scale bar.

import { FONT, colour } from '../palette.js';
import { distance } from '../words.js';
import { heartOf } from './carts.js';
import { trace } from './pen.js';

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {import('./camera.js').Camera} Camera */
/** @typedef {import('./traffic.js').Placed} Placed */

const AT_WORK = ['Moving', 'Flying', 'Working'];

/** @type {(isChosen: boolean) => string[]} */
const plate = isChosen => (isChosen ? ['accent', 'paper'] : ['paper', 'ink']).map(colour);

/**
 * @param {Pen} pen
 * @param {Camera} camera
 * @param {Placed[]} placed
 */
export function paintConflicts(pen, camera, placed) {
  for (const { standing: { unit: { wait } }, pose } of placed) {
    if (!wait || !wait.spot) continue;
    const [x, y] = camera.toScreen(wait.spot);
    const other = placed.find(it => it.standing.vehicle.id === wait.other);
    const strokeStyle = colour(wait.cause === 'right-of-way' ? 'ink' : 'critical-ink');
    pen.beginPath();
    trace(pen, [pose, wait.spot, other ? other.pose : pose].map(it => camera.toScreen(it)), false);
    pen.setLineDash([2, 3]);
    Object.assign(pen, { strokeStyle, lineWidth: 1.2 }).stroke();
    pen.setLineDash([]);
    pen.beginPath();
    trace(pen, [[x - 6, y - 6], [x + 6, y + 6]], false);
    trace(pen, [[x - 6, y + 6], [x + 6, y - 6]], false);
    Object.assign(pen, { strokeStyle: colour('paper'), lineWidth: 6 }).stroke();
    Object.assign(pen, { strokeStyle, lineWidth: 3 }).stroke();
  }
}

/**
 * Where a notice's trouble began.
 * @param {Pen} pen
 * @param {number[]} centre
 * @param {string} severity
 */
export function paintOrigin(pen, [x, y], severity) {
  pen.beginPath();
  trace(pen, [[x, y - 7], [x + 7, y + 5], [x - 7, y + 5]]);
  Object.assign(pen, { fillStyle: colour(severity) }).fill();
  Object.assign(pen, { strokeStyle: colour('ink'), lineWidth: 1.2 }).stroke();
}

/**
 * @param {Pen} pen
 * @param {number[]} centre
 * @param {number} radius
 * @param {string} tint
 */
function ring(pen, [x, y], radius, tint) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: colour('ink'), lineWidth: 5 }).stroke();
  Object.assign(pen, { strokeStyle: colour(tint), lineWidth: 3.5 }).stroke();
}

/**
 * @param {Pen} pen
 * @param {Camera} camera
 * @param {Placed} placed
 * @param {boolean} isChosen
 * @param {number[][]} taken The centres and widths of the names so far. This one is added.
 */
export function paintName(pen, camera, { standing, pose, index }, isChosen, taken) {
  const { vehicle, tone, word, unit: { report } } = standing;
  const [x, y] = camera.toScreen(heartOf({ standing, pose, index }));
  const span_m = Math.max(vehicle.length_m, vehicle.implement ? vehicle.implement.width_m : 0);
  const radius = Math.max(12, span_m * 0.7 * camera.scale);
  if (tone !== 'calm') ring(pen, [x, y], radius + 3, tone);
  const alt_m = word === 'Flying' && report && report.alt_m;
  const height = alt_m ? ` · ${Math.round(alt_m)} m` : '';
  const state = AT_WORK.includes(word) ? height : ` · ${word.toLowerCase()}`;
  const text = `${tone === 'calm' ? '' : '! '}${vehicle.id}${state}`;
  const alarmed = [colour(tone), tone === 'critical' ? '#fff' : '#000'];
  if (x < 0 || x > camera.width || y < 0 || y > camera.height) return;
  // A name keeps clear of the way ahead, and then of other names.
  const [away, width] = [(radius + 16) * (Math.sin(pose[2]) > 0.5 ? 1 : -1), 8 * text.length + 10];
  const rows = [y + away, y - away].filter(row => row > 10 && row < camera.height - 10);
  const isFree = (/** @type {number} */ row) =>
    taken.every(it => Math.abs(it[1] - row) > 20 || Math.abs(it[0] - x) > (it[2] + width) / 2);
  const centre = [x, rows.find(isFree) || rows[0] || y];
  taken.push([...centre, width]);
  tag(pen, camera, text, centre, tone === 'calm' ? plate(isChosen) : alarmed);
}

/**
 * @param {Pen} pen
 * @param {Camera} camera
 * @param {string} text
 * @param {number[]} centre
 * @param {string[]} colours Of the plate, and of the text.
 */
function tag(pen, camera, text, [x, y], [ground, ink]) {
  Object.assign(pen, { font: `700 13px ${FONT}`, textAlign: 'left', textBaseline: 'middle' });
  const width = pen.measureText(text).width + 10;
  const left = Math.max(2, Math.min(camera.width - width - 2, x - width / 2));
  Object.assign(pen, { fillStyle: colour('edge') }).fillRect(left - 1, y - 10, width + 2, 20);
  Object.assign(pen, { fillStyle: ground }).fillRect(left, y - 9, width, 18);
  Object.assign(pen, { fillStyle: ink }).fillText(text, left + 5, y + 1);
}

/**
 * Where each route of a plan begins, and all of the chosen one.
 * @param {Pen} pen
 * @param {Camera} camera
 * @param {import('../types.js').Scene} scene
 * @param {string} selected
 */
export function paintStarts(pen, camera, { routes, vehicles }, selected) {
  const chosen = routes[vehicles.findIndex(it => it.id === selected)] || [];
  pen.beginPath();
  trace(pen, chosen.map(point => camera.toScreen(point)), false);
  Object.assign(pen, { strokeStyle: colour('accent'), lineWidth: 2.5 }).stroke();
  routes.forEach((route, index) => {
    if (!route.length) return;
    const [x, y] = camera.toScreen(route[0]);
    ring(pen, [x, y], 2, 'ink');
    tag(pen, camera, vehicles[index].id, [x, y - 18], plate(route === chosen));
  });
}

/**
 * @param {Pen} pen
 * @param {number[][]} corners
 */
export function paintCorners(pen, corners) {
  pen.beginPath();
  trace(pen, corners);
  Object.assign(pen, { fillStyle: colour('accent'), globalAlpha: 0.15 }).fill();
  Object.assign(pen, { strokeStyle: colour('accent'), globalAlpha: 1, lineWidth: 2 }).stroke();
  for (const [x, y] of corners) pen.fillRect(x - 4, y - 4, 8, 8);
}

/**
 * @param {Pen} pen
 * @param {Camera} camera
 */
export function paintScale(pen, camera) {
  const [right, y] = [12 + camera.step_m * camera.scale, camera.height - 12];
  pen.beginPath();
  trace(pen, [[12, y - 5], [12, y], [right, y], [right, y - 5]], false);
  Object.assign(pen, { strokeStyle: colour('ink'), lineWidth: 1.5 }).stroke();
  Object.assign(pen, { font: `12px ${FONT}`, textAlign: 'left', textBaseline: 'alphabetic' });
  Object.assign(pen, { fillStyle: colour('ink') }).fillText(distance(camera.step_m), 17, y - 5);
}
