// The map: two canvases under one camera, with the vehicles gliding from frame to frame.

import { blank, find, part, set, write } from '../dom.js';
import { showOnlyFor } from '../legend.js';
import { scheme } from '../palette.js';
import { Camera } from './camera.js';
import { heartOf } from './carts.js';
import { apart, listen } from './gestures.js';
import { Land } from './land.js';
import { paintScale } from './marks.js';
import { paintTraffic } from './traffic.js';

/**
 * @typedef {object} Sight All that the map shows.
 * @property {?import('../types.js').Scene} scene
 * @property {import('../types.js').Ring[]} ground
 * @property {number} quads How much of `ground` there is by now.
 * @property {import('../standing.js').Standing[]} fleet
 * @property {import('../types.js').Notice[]} notices
 * @property {string} selected
 * @property {string} caption
 * @property {import('../types.js').Spot[]} [corners] Of a field that is being drawn.
 * @property {boolean} [isRevising] Whether the scene's routes are not yet those of the fleet.
 * @property {import('../kinds/types.js').Talks} [talks]
 */

/** @type {Sight} */
export const NOTHING =
  { scene: null, ground: [], quads: 0, fleet: [], notices: [], selected: '', caption: '' };

const GLIDE_MS = 200;
const GESTURE_MS = 150;
const PICK_PIXELS = 30;

/** During a gesture, a larger fleet is drawn once for each frame from the station, and shifted. */
const CROWD = 30;

/** Pixels a metre, at which single sections show. */
const FOLLOW_SCALE = 10;

/** Only a move that can be seen is worth the frames of a glide. */
const GLIDE_PIXELS = 1.5;

/** What a map with nothing on it shows: room for a field. */
const ROOM = [[-200, -200], [200, 200]];

/** @param {import('../types.js').Scene} scene */
function landmarks({ field, routes, survey, orchard, spans = [] }) {
  const zones = orchard ? orchard.zones.filter(([kind]) => kind !== 'open-field') : [];
  const more = [survey ? survey.fence : [], ...[...zones, ...spans].map(it => it[1])];
  return [...field, ...routes, ...more.flat()].flat();
}

export class FieldMap {
  /** @param {(spot: import('../types.js').Spot, vehicle: string) => void} tapped */
  constructor(tapped) {
    const area = part('map');
    this.camera = new Camera();
    this.land =
      new Land(find('map-base', HTMLCanvasElement), find('map-trees', HTMLCanvasElement));
    this.top = find('map-top', HTMLCanvasElement);
    this.sight = NOTHING;
    this.drawn = { sight: NOTHING, camera: this.camera.copy() };
    /** @type {Map<string, number[]>} Where each vehicle was drawn when the newest frame came. */
    this.before = new Map();
    this.shown_ms = -Infinity;
    this.moved_ms = -Infinity;
    this.isDue = false;
    this.isFollowing = false;
    part('follow').addEventListener('click', () => {
      this.isFollowing = !this.isFollowing;
      if (this.isFollowing) this.camera.zoom(Math.max(1, FOLLOW_SCALE / this.camera.scale));
      this.moved_ms = performance.now();
      this.redraw();
    });
    listen(area, this.camera, {
      moved: isPanned => {
        this.isFollowing = this.isFollowing && !isPanned;
        this.moved_ms = performance.now();
        this.redraw();
      },
      fit: () => this.fit(),
      tapped: point => tapped(this.camera.toGround(point), this.vehicleAt(point)),
    });
    new ResizeObserver(() => {
      Object.assign(this.camera, { width: area.clientWidth || 1, height: area.clientHeight || 1 });
      if (this.moved_ms === -Infinity) this.fit();
      this.draw();
    }).observe(area);
    scheme.addEventListener('change', () => this.redraw());
  }

  /** @param {Sight} sight */
  show(sight) {
    const [last, { scale }] = [this.sight, this.camera];
    const before = new Map(this.placed().map(it => [it.standing.vehicle.id, it.pose]));
    this.sight = sight;
    // A revision of the plan keeps the key, and must not move the map.
    const keyOf = (/** @type {Sight} */ { scene }) => (scene && scene.key) || scene;
    const isNew = keyOf(sight) !== keyOf(last);
    if (isNew) showOnlyFor(part('legend'), sight.scene ? sight.scene.vehicles : []);
    const isWorthGliding = sight.fleet.some(({ vehicle, unit: { report } }) => {
      const [x, y] = before.get(vehicle.id) || [];
      return report && apart([x, y], [report.pose[0], report.pose[1]]) * scale > GLIDE_PIXELS;
    });
    this.before = before;
    this.shown_ms = isWorthGliding && !isNew ? performance.now() : -Infinity;
    write(part('map-caption'), sight.caption);
    set(part('map'), 'data-drawing', Boolean(sight.corners));
    const { scene } = sight;
    const isBare = scene && !scene.field.length && !scene.survey && !scene.routes.flat().length;
    if (isNew || (isBare && !sight.corners && this.moved_ms === -Infinity)) this.fit();
    this.redraw();
  }

  fit() {
    const { scene, corners } = this.sight;
    const fixed = scene ? landmarks(scene) : [];
    const spots = [...fixed, ...this.placed().map(it => it.pose), ...(corners || [])];
    this.camera.fit(corners || !spots.length ? [...spots, ...ROOM] : spots);
    [this.moved_ms, this.isFollowing] = [-Infinity, false];
    this.redraw();
  }

  /** @returns {import('./traffic.js').Placed[]} */
  placed() {
    const rest = Math.max(0, 1 - (performance.now() - this.shown_ms) / GLIDE_MS);
    return this.sight.fleet.flatMap((standing, index) => {
      if (!standing.unit.report) return [];
      const to = standing.unit.report.pose;
      const from = this.before.get(standing.vehicle.id) || to;
      const turn_rad = Math.atan2(Math.sin(to[2] - from[2]), Math.cos(to[2] - from[2]));
      const step = [to[0] - from[0], to[1] - from[1], turn_rad];
      return [{ standing, index, pose: to.map((value, axis) => value - step[axis] * rest) }];
    });
  }

  /** @param {import('../types.js').Spot} point */
  vehicleAt(point) {
    let nearest = { id: '', pixels: PICK_PIXELS + 2 * this.camera.scale };
    for (const placed of this.placed()) {
      const { standing, pose } = placed;
      const carts = standing.unit.rig ? standing.unit.rig.carts : [];
      const spots = [pose, heartOf(placed), ...carts.map(it => it.spot)];
      const pixels = Math.min(...spots.map(spot => apart(this.camera.toScreen(spot), point)));
      if (pixels < nearest.pixels) nearest = { id: standing.vehicle.id, pixels };
    }
    return nearest.id;
  }

  redraw() {
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => {
      this.isDue = false;
      this.draw();
    });
  }

  drawLand() {
    const isMoving = performance.now() - this.moved_ms < GESTURE_MS;
    this.land.draw(this.sight, this.camera, isMoving, this.sight.fleet.length > CROWD);
  }

  draw() {
    const { camera, sight } = this;
    const now_ms = performance.now();
    const isMoving = now_ms - this.moved_ms < GESTURE_MS;
    const placed = this.placed();
    const chosen = placed.find(it => it.standing.vehicle.id === sight.selected);
    this.isFollowing = this.isFollowing && Boolean(chosen);
    if (chosen && this.isFollowing) camera.keepInView(heartOf(chosen));
    set(part('follow'), 'hidden', !chosen);
    set(part('follow'), 'aria-pressed', String(this.isFollowing));
    this.drawLand();
    const isHurried = isMoving && sight.fleet.length > CROWD;
    if (!isHurried || this.drawn.sight !== sight) {
      const pen = blank(this.top, camera.width, camera.height);
      paintTraffic(pen, camera, sight, placed);
      if (!isHurried) paintScale(pen, camera);
      this.drawn = { sight, camera: camera.copy() };
    }
    this.top.style.transform = camera.shiftFrom(this.drawn.camera);
    if (isMoving || now_ms - this.shown_ms < GLIDE_MS) this.redraw();
  }
}
