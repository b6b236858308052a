// Speed against plan, track error against its limit, and each section against its plan.

import { blank, find, set } from './dom.js';
import { FONT, colour } from './palette.js';
import { clock, isOpen } from './words.js';

/** @typedef {import('./types.js').Sample} Sample */

/**
 * @typedef {object} Plotted
 * @property {Sample[]} samples
 * @property {number} from_ms
 * @property {number} to_ms
 * @property {import('./types.js').Vehicle} vehicle
 * @property {Record<string, number>} limits
 */

const [LEFT, TOP, BOTTOM] = [30, 8, 18];

/** A longer span is the whole mission, and begins with its first sample. */
const LONGEST_MS = 3600e3;

/** @param {Plotted} plotted */
export function plot(plotted) {
  const { samples, to_ms, vehicle, limits } = plotted;
  const first_ms = Math.min(samples.length ? samples[0].time_ms : to_ms, to_ms - 10e3);
  const from_ms = to_ms - plotted.from_ms > LONGEST_MS ? first_ms : plotted.from_ms;
  const most = (/** @type {(it: Sample) => ?number} */ value) =>
    Math.max(0, ...samples.map(it => value(it) || 0));
  /** @type {(id: string, top: number, label: string) => Chart} */
  const chart = (id, top, label) => new Chart(id, { ...plotted, from_ms }, top, label);

  const top_kmh = 3.6 * most(it => it.speed_mps);
  const room_kmh = 1.1 * Math.max(top_kmh, 3.6 * vehicle.work_speed_mps);
  const speed = chart('plot-speed', 2 * Math.ceil(room_kmh / 2),
    `Speed against plan. The highest is ${top_kmh.toFixed(1)} km/h.`);
  speed.scale(0);
  speed.line(it => it.planned_mps && it.planned_mps * 3.6, true);
  speed.line(it => it.speed_mps * 3.6, false);

  const [worst_m, limit_m] = [most(it => it.off_m), limits.track_tolerance_m];
  const track = chart('plot-track', Math.ceil(Math.max(worst_m, limit_m) * 5.5) / 5,
    `Track error. The largest is ${worst_m.toFixed(2)} m, and the limit ${limit_m} m.`);
  track.scale(1);
  track.line(() => limit_m, true);
  track.line(it => it.off_m, false);

  const count = vehicle.implement ? vehicle.implement.sections : 0;
  const differing = samples.filter(it => it.open !== it.planned_open).length;
  const sections = chart('plot-sections', count,
    `Sections against plan. They differ in ${differing} of ${samples.length} samples.`);
  sections.bands(it => it.planned_open, 1, 'accent', 0.35);
  sections.bands(it => it.open, 0.4, 'ink', 1);
  sections.number();
}

class Chart {
  /**
   * @param {string} id
   * @param {Plotted} plotted
   * @param {number} top
   * @param {string} label
   */
  constructor(id, { samples, from_ms, to_ms }, top, label) {
    const canvas = find(id, HTMLCanvasElement);
    const [width, floor] = [canvas.clientWidth, canvas.clientHeight - BOTTOM];
    set(canvas, 'aria-label', label);
    this.pen = blank(canvas, width, floor + BOTTOM);
    this.samples = samples;
    this.top = top;
    this.width = width;
    // Silence is a gap in the line.
    this.gap_ms = Math.max(2500, (to_ms - from_ms) / 100);
    this.x = (/** @type {number} */ time_ms) =>
      LEFT + ((time_ms - from_ms) / (to_ms - from_ms)) * (width - LEFT);
    this.y = (/** @type {number} */ value) => floor - (value / (top || 1)) * (floor - TOP);
    Object.assign(this.pen, { font: `12px ${FONT}`, textBaseline: 'middle', lineJoin: 'round' });
    this.rule(0);
    this.text(`−${clock((to_ms - from_ms) / 1000)}`, LEFT, floor + 11, 'left');
    this.text('now', width, floor + 11, 'right');
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {CanvasTextAlign} textAlign
   */
  text(text, x, y, textAlign) {
    Object.assign(this.pen, { textAlign, fillStyle: colour('faint') }).fillText(text, x, y);
  }

  /** @param {number} value */
  rule(value) {
    this.pen.fillStyle = colour('rule');
    this.pen.fillRect(LEFT, Math.round(this.y(value)), this.width - LEFT, 1);
  }

  /** @param {number} decimals */
  scale(decimals) {
    for (const value of [0, this.top / 2, this.top]) {
      this.rule(value);
      this.text(value.toFixed(value ? decimals : 0), LEFT - 5, this.y(value), 'right');
    }
  }

  /** The leftmost section is at the top. */
  number() {
    if (!this.top) return this.text('No implement', this.width / 2, this.y(0.5), 'center');
    this.rule(this.top);
    this.text('1', LEFT - 5, this.y(this.top - 0.5), 'right');
    if (this.top > 1) this.text(String(this.top), LEFT - 5, this.y(0.5), 'right');
  }

  /**
   * @param {(sample: Sample) => ?number} valueOf
   * @param {boolean} isPlan
   */
  line(valueOf, isPlan) {
    const { pen } = this;
    let last_ms = -Infinity;
    pen.beginPath();
    for (const sample of this.samples) {
      const value = valueOf(sample);
      if (value === null) continue;
      const draw = sample.time_ms - last_ms > this.gap_ms ? 'moveTo' : 'lineTo';
      pen[draw](this.x(sample.time_ms), this.y(value));
      last_ms = sample.time_ms;
    }
    pen.setLineDash(isPlan ? [5, 3] : []);
    Object.assign(pen, { strokeStyle: colour(isPlan ? 'accent' : 'ink'), lineWidth: 1.5 }).stroke();
  }

  /**
   * @param {(sample: Sample) => string} openOf
   * @param {number} share Of a row's height.
   * @param {string} tint
   * @param {number} globalAlpha
   */
  bands(openOf, share, tint, globalAlpha) {
    const { pen, samples, top } = this;
    const height = (this.y(0) - this.y(1)) * share;
    pen.beginPath();
    samples.slice(1).forEach((next, index) => {
      const sample = samples[index];
      if (next.time_ms - sample.time_ms > this.gap_ms) return;
      const [from, to] = [sample, next].map(it => Math.round(this.x(it.time_ms)));
      for (let section = 0; section < top; section++) {
        const y = this.y(top - section - 0.5) - height / 2;
        if (isOpen(openOf(sample), section)) pen.rect(from, y, to - from, height);
      }
    });
    Object.assign(pen, { fillStyle: colour(tint), globalAlpha }).fill();
  }
}
