// Which part of the ground the map shows. North is up.

/** @typedef {import('../types.js').Spot} Spot */

/** Pixels a metre. */
const [LEAST_SCALE, MOST_SCALE] = [0.002, 120];
const PADDING = 28;

export class Camera {
  constructor() {
    this.east_m = 0;
    this.north_m = 0;
    this.scale = 1;
    this.width = 1;
    this.height = 1;
  }

  /** @returns {Camera} */
  copy() {
    return Object.assign(new Camera(), this);
  }

  get key() {
    return Object.values(this).join();
  }

  /**
   * @param {number[]} spot
   * @returns {Spot}
   */
  toScreen([east_m, north_m]) {
    const x = this.width / 2 + (east_m - this.east_m) * this.scale;
    return [x, this.height / 2 - (north_m - this.north_m) * this.scale];
  }

  /**
   * @param {Spot} point
   * @returns {Spot}
   */
  toGround([x, y]) {
    const east_m = this.east_m + (x - this.width / 2) / this.scale;
    return [east_m, this.north_m - (y - this.height / 2) / this.scale];
  }

  /**
   * Makes a pen draw in metres, until it is restored.
   * @param {CanvasRenderingContext2D} pen
   */
  aim(pen) {
    pen.save();
    pen.translate(...this.toScreen([0, 0]));
    pen.scale(this.scale, -this.scale);
  }

  /** @param {number[][]} spots */
  fit(spots) {
    if (!spots.length) return;
    const extent = (/** @type {number} */ axis) => spots.reduce(
      ([least, most], spot) => [Math.min(least, spot[axis]), Math.max(most, spot[axis])],
      [Infinity, -Infinity]);
    const [[west, east], [south, north]] = [extent(0), extent(1)];
    [this.east_m, this.north_m] = [(west + east) / 2, (south + north) / 2];
    const across = (this.width - 2 * PADDING) / Math.max(east - west, 30);
    const down = (this.height - 2 * PADDING) / Math.max(north - south, 30);
    this.scale = Math.max(LEAST_SCALE, Math.min(across, down));
  }

  /**
   * Centres a spot once it has left the middle, so that the land is seldom drawn anew.
   * @param {number[]} spot
   */
  keepInView(spot) {
    const [x, y] = this.toScreen(spot);
    const stray = Math.max(Math.abs(x / this.width - 0.5), Math.abs(y / this.height - 0.5));
    if (stray > 0.3) [this.east_m, this.north_m] = spot;
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.east_m -= right / this.scale;
    this.north_m += down / this.scale;
  }

  /**
   * @param {number} factor
   * @param {Spot} about The point of the screen that stays where it is.
   */
  zoom(factor, about = [this.width / 2, this.height / 2]) {
    const fixed = this.toGround(about);
    this.scale = Math.min(MOST_SCALE, Math.max(LEAST_SCALE, this.scale * factor));
    const [x, y] = this.toScreen(fixed);
    this.pan(about[0] - x, about[1] - y);
  }

  /** A round length, of 50 to 125 pixels. */
  get step_m() {
    const power = 10 ** Math.floor(Math.log10(125 / this.scale));
    return power * ([5, 2].find(times => times * power * this.scale <= 125) || 1);
  }
}
