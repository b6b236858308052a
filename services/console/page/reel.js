// The live mission or a film: its newest frame, and the scene and ground that go with it.

import { get, sleep } from './api.js';

/** The station paints five frames a second. */
const STALE_S = 1.5;
const PATIENCE_S = 4;
const RETRY_S = 0.5;

export class Reel {
  /**
   * @param {string} name
   * @param {() => void} changed
   */
  constructor(name, changed) {
    this.name = name;
    this.changed = changed;
    /** Called when only the ground has grown. */
    this.grown = changed;
    /** @type {?import('./types.js').Frame} */
    this.frame = null;
    /** @type {?import('./types.js').Scene} */
    this.held = null;
    /** @type {?import('./types.js').Scene} Before any revision of the plan. */
    this.first = null;
    /** How many revisions `held` takes in. */
    this.layout = 0;
    /** @type {import('./types.js').Ring[]} */
    this.ground = [];
    this.isFetching = false;
  }

  /** The frame's own scene, once it has arrived. */
  get scene() {
    const mission = this.frame && this.frame.mission;
    return mission && this.held && this.held.key === mission.scene ? this.held : null;
  }

  /** Whether the scene still has the routes of another revision than the frame's. */
  get isRevising() {
    const mission = this.frame && this.frame.mission;
    return Boolean(mission && (mission.layout || 0) !== this.layout);
  }

  /**
   * Shows a frame at once; what it lacks follows.
   * @param {import('./types.js').Frame} frame
   */
  take(frame) {
    this.frame = frame;
    this.changed();
    if (this.isFetching) return;
    this.isFetching = true;
    // What fails is tried again with the next frame.
    this.catchUp().catch(() => {}).finally(() => (this.isFetching = false));
  }

  async catchUp() {
    while (this.frame && this.frame.mission) {
      const { layout: index = 0, ground } = this.frame.mission;
      if (!this.scene || !this.first) {
        this.held = this.first = await get(`${this.name}/scene`);
        [this.ground, this.layout] = [[], 0];
        if (!this.scene) return;
        this.changed();
      } else if (this.isRevising) {
        /** @type {import('./types.js').Layout} */
        const { routes, shares } = await get(`${this.name}/layout`, { index });
        const revised = this.first.routes.map((route, vehicle) => routes[vehicle] || route);
        [this.held, this.layout] = [{ ...this.first, routes: revised, shares }, index];
        this.changed();
      } else if (this.ground.length < ground) {
        const page = await get(`${this.name}/ground`, { index: this.ground.length });
        if (!page.length) return;
        this.ground.push(...page);
        this.grown();
      } else {
        return;
      }
    }
  }
}

export class Live extends Reel {
  /** @param {() => void} changed */
  constructor(changed) {
    super('live', changed);
    this.advanced_ms = performance.now();
    setInterval(() => this.lost_s && changed(), 200);
  }

  /** For how long nothing new has come, or 0 while frames are on time. */
  get lost_s() {
    const age_s = (performance.now() - this.advanced_ms) / 1000;
    return age_s > STALE_S ? age_s : 0;
  }

  /** @param {() => boolean} isShutOut */
  async follow(isShutOut) {
    while (!isShutOut()) {
      const asked_ms = performance.now();
      const frame = await get('live/frame', {}, PATIENCE_S).catch(() => null);
      if (!frame) {
        await sleep(RETRY_S);
        continue;
      }
      // A frame is no older than the question, and its clock stands if the service has hung.
      if (!this.frame || frame.now_ms !== this.frame.now_ms) this.advanced_ms = asked_ms;
      // A fault in drawing one frame must not end the watch; it still reaches the browser's log.
      queueMicrotask(() => this.take(frame));
    }
  }
}
