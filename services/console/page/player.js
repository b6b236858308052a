// Plays a past mission, or a rehearsal, on a time slider.

import { get, textOf } from './api.js';
import { find, part, set, write } from './dom.js';
import { Reel } from './reel.js';
import { tell } from './requests.js';
import { clock } from './words.js';

const TICK_MS = 200;

const slider = find('slider', HTMLInputElement);
const speed = find('play-speed', HTMLSelectElement);

export class Player {
  /** @param {() => void} changed */
  constructor(changed) {
    this.changed = changed;
    /** @type {?{film: import('./types.js').Film, reel: Reel, kind: string}} */
    this.open = null;
    /** In frames, with a fraction while it plays slowly. */
    this.position = 0;
    this.isPlaying = false;
    this.isFetching = false;
    slider.addEventListener('input', () => this.seek(Number(slider.value)));
    part('player-close').addEventListener('click', () => this.close());
    part('play').addEventListener('click', () => {
      this.isPlaying = !this.isPlaying;
      this.seek(this.isPlaying && this.position >= Number(slider.max) ? 0 : this.position);
    });
    setInterval(() => {
      if (!this.open || !this.isPlaying) return;
      this.seek(this.position + (Number(speed.value) * TICK_MS) / 1000 / this.open.film.step_s);
    }, TICK_MS);
  }

  /**
   * @param {import('./types.js').Film} film
   * @param {string} kind
   */
  play(film, kind) {
    this.open = { film, kind, reel: new Reel(film.reel, this.changed) };
    this.isPlaying = true;
    slider.max = String(film.frames - 1);
    set(part('player'), 'hidden', false);
    this.seek(0);
    this.changed();
    part('play').focus({ preventScroll: true });
    // On a phone, what says that this is not live is at the top.
    scrollTo(0, 0);
  }

  close() {
    this.open = null;
    set(part('player'), 'hidden', true);
    this.changed();
  }

  /** @param {number} position */
  seek(position) {
    if (!this.open) return;
    const { frames, step_s } = this.open.film;
    this.position = Math.min(position, frames - 1);
    this.isPlaying = this.isPlaying && this.position < frames - 1;
    slider.value = String(Math.floor(this.position));
    const time = `${clock(this.position * step_s)} of ${clock((frames - 1) * step_s)}`;
    write(part('player-time'), time);
    set(slider, 'aria-valuetext', time);
    write(part('play'), this.isPlaying ? 'Hold' : 'Play');
    if (!this.isFetching) this.fetch();
  }

  /** One question at a time, for wherever the slider is by then. */
  async fetch() {
    const { open, position } = this;
    if (!open) return;
    this.isFetching = true;
    try {
      open.reel.take(await get(`${open.film.reel}/frame`, { index: Math.floor(position) }));
    } catch (error) {
      tell(textOf(error), 'warning');
      if (this.open === open) this.close();
    }
    this.isFetching = false;
    if (this.open !== open || this.position !== position) this.fetch();
  }
}
