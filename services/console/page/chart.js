// One plot against time.

import { blank, find, set } from './dom.js';
import { FONT, colour } from './palette.js';
import { clock, isOpen } from './words.js';

/** @typedef {import('./types.js').Sample} Sample */

const [LEFT, TOP, BOTTOM] = [34, 8, 18];

export class Chart {
  /**
   * @param {string} id
   * @param {{samples: Sample[], from_ms: number, to_ms: number}} plotted
   * @param {number} top
   * @param {string} label
   * @param {number} left The room for the scale.
   */
  constructor(id, { samples, from_ms, to_ms }, top, label, left = LEFT) {
    const canvas = find(id, HTMLCanvasElement);
    const [width, floor] = [canvas.clientWidth, canvas.clientHeight - BOTTOM];
    set(canvas, 'aria-label', label);
    this.pen = blank(canvas, width, floor + BOTTOM);
    this.samples = samples;
    this.top = top;
    this.left = left;
    this.width = width;
    // Silence is a gap in the line.
    this.gap_ms = Math.max(2500, (to_ms - from_ms) / 100);
    this.x = (/** @type {number} */ time_ms) =>
      this.left + ((time_ms - from_ms) / (to_ms - from_ms)) * (width - this.left);
    this.y = (/** @type {number} */ value) => floor - (value / (top || 1)) * (floor - TOP);
    Object.assign(this.pen, { font: `12px ${FONT}`, textBaseline: 'middle', lineJoin: 'round' });
    this.rule(0);
    this.text(`−${clock((to_ms - from_ms) / 1000)}`, this.left, floor + 11, 'left');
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
    this.pen.fillRect(this.left, Math.round(this.y(value)), this.width - this.left, 1);
  }

  /** @param {number} decimals */
  scale(decimals) {
    for (const value of [0, this.top / 2, this.top]) {
      this.rule(value);
      this.text(value.toFixed(value ? decimals : 0), this.left - 5, this.y(value), 'right');
    }
  }

  /** The leftmost section is at the top. */
  number() {
    if (!this.top) return this.text('No implement', this.width / 2, this.y(0.5), 'center');
    this.rule(this.top);
    this.text('1', this.left - 5, this.y(this.top - 0.5), 'right');
    if (this.top > 1) this.text(String(this.top), this.left - 5, this.y(0.5), 'right');
  }

  /** @param {string[]} names Of the rows of `bands`, from the top. */
  name(names) {
    names.forEach((it, row) => this.text(it, this.left - 5, this.y(this.top - row - 0.5), 'right'));
  }

  /**
   * @param {(sample: Sample) => number | null | undefined} valueOf
   * @param {boolean} isPlan
   */
  line(valueOf, isPlan) {
    const { pen } = this;
    let last_ms = -Infinity;
    pen.beginPath();
    for (const sample of this.samples) {
      const value = valueOf(sample);
      if (value === null || value === undefined) continue;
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
