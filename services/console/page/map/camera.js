// Which part of the ground the map shows. North is up.

/** @typedef {import('../types.js').Spot} Spot */

/** Pixels a metre. */
const [LEAST_SCALE, MOST_SCALE] = [0.002, 120];
/** As a share of the shorter side, it leaves room for a name above a vehicle at the edge. */
const PADDING = 0.07;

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

  /**
   * The CSS transform that puts a canvas, drawn through an earlier camera, in its place.
   * @param {Camera} earlier
   */
  shiftFrom(earlier) {
    const [x, y] = this.toScreen(earlier.toGround([0, 0]));
    const shift = `translate(${x}px, ${y}px) scale(${this.scale / earlier.scale})`;
    return earlier.key === this.key ? '' : shift;
  }

  /** @param {number[][]} spots */
  fit(spots) {
    if (!spots.length) return;
    const extent = (/** @type {number} */ axis) => spots.reduce(
      ([least, most], spot) => [Math.min(least, spot[axis]), Math.max(most, spot[axis])],
      [Infinity, -Infinity]);
    const [[west, east], [south, north]] = [extent(0), extent(1)];
    [this.east_m, this.north_m] = [(west + east) / 2, (south + north) / 2];
    const padding = PADDING * Math.min(this.width, this.height);
    const across = (this.width - 2 * padding) / Math.max(east - west, 30);
    const down = (this.height - 2 * padding) / Math.max(north - south, 30);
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
