// Moves the map by mouse, fingers and keys.

import { part } from '../dom.js';

/** @typedef {import('../types.js').Spot} Spot */

/** A pointer that travels further than this is dragging. */
const TAP_PIXELS = 8;
const KEY_PIXELS = 80;

/**
 * @param {HTMLElement} area
 * @param {import('./camera.js').Camera} camera
 * @param {object} on
 * @param {(isPanned: boolean) => void} on.moved
 * @param {() => void} on.fit
 * @param {(point: Spot) => void} on.tapped
 */
export function listen(area, camera, on) {
  /** @type {(event: MouseEvent) => Spot} */
  const place = ({ clientX, clientY }) => {
    const { left, top } = area.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  /** @type {(factor: number, about?: Spot) => void} */
  const zoom = (factor, about) => {
    camera.zoom(factor, about);
    on.moved(false);
  };
  /** @type {(right: number, down: number) => void} */
  const pan = (right, down) => {
    camera.pan(right, down);
    on.moved(true);
  };

  /** @type {Map<number, Spot>} */
  const pointers = new Map();
  let isDragging = false;
  area.addEventListener('pointerdown', event => {
    if (event.button) return;
    area.setPointerCapture(event.pointerId);
    isDragging = pointers.size > 0;
    pointers.set(event.pointerId, place(event));
  });
  area.addEventListener('pointermove', event => {
    const [from, to] = [pointers.get(event.pointerId), place(event)];
    if (!from || (!isDragging && apart(from, to) < TAP_PIXELS)) return;
    isDragging = true;
    const other = [...pointers.values()].find(it => it !== from);
    pointers.set(event.pointerId, to);
    pan((to[0] - from[0]) / pointers.size, (to[1] - from[1]) / pointers.size);
    if (other) {
      const factor = Math.max(apart(to, other), 1) / Math.max(apart(from, other), 1);
      zoom(factor, [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2]);
    }
  });
  area.addEventListener('pointerup', event => {
    if (pointers.delete(event.pointerId) && !isDragging) on.tapped(place(event));
  });
  area.addEventListener('pointercancel', event => pointers.delete(event.pointerId));
  area.addEventListener('wheel', event => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), place(event));
  }, { passive: false });

  /** @type {Record<string, () => void>} */
  const keys = {
    'ArrowLeft': () => pan(KEY_PIXELS, 0),
    'ArrowRight': () => pan(-KEY_PIXELS, 0),
    'ArrowUp': () => pan(0, KEY_PIXELS),
    'ArrowDown': () => pan(0, -KEY_PIXELS),
    '+': () => zoom(1.5),
    '=': () => zoom(1.5),
    '-': () => zoom(1 / 1.5),
    '0': on.fit,
  };
  area.addEventListener('keydown', event => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  part('zoom-in').addEventListener('click', keys['+']);
  part('zoom-out').addEventListener('click', keys['-']);
  part('zoom-fit').addEventListener('click', on.fit);
}

/**
 * @param {Spot} a
 * @param {Spot} b
 */
export const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
