// A button whose meaning follows the fleet, and that a hasty hand cannot press by mistake.

import { make, set, write } from './dom.js';

/**
 * @typedef {object} Choice
 * @property {string} label
 * @property {(() => unknown) | false} run False where it does not apply now.
 * @property {string} [key] What it acts on, where the label does not say.
 * @property {string} [name] For a screen reader.
 * @property {string} [confirm] Shown after a first press; the second one acts.
 * @property {boolean} [isHalt] A press that stops something is never too hasty.
 * @property {boolean} [isPrimary]
 */

/** A press this soon after the meaning has changed was aimed at the old one. */
const SETTLE_MS = 500;
const CONFIRM_MS = 5000;

export function button(node = make('button', { type: 'button' })) {
  /** @type {?Choice} */
  let choice = null;
  let [meaning, changed_ms, armed_ms] = ['', -Infinity, -Infinity];
  const isArmed = () => performance.now() - armed_ms < CONFIRM_MS;

  /** @param {?Choice} next Null hides it. */
  function offer(next) {
    choice = next;
    set(node, 'hidden', !next);
    const nextMeaning = next ? `${next.label} ${next.key}` : '';
    if (meaning && nextMeaning !== meaning) changed_ms = performance.now();
    if (nextMeaning !== meaning || !next || !next.run) armed_ms = -Infinity;
    meaning = nextMeaning;
    if (!next) return;
    write(node, isArmed() && next.confirm ? next.confirm : next.label);
    set(node, 'aria-label', (!isArmed() && next.name) || false);
    set(node, 'aria-disabled', next.run ? false : 'true');
    set(node, 'data-armed', isArmed());
    node.classList.toggle('primary', Boolean(next.isPrimary && next.run));
  }

  node.addEventListener('click', () => {
    const now_ms = performance.now();
    if (!choice || !choice.run) return;
    if (!choice.isHalt && now_ms - Math.max(changed_ms, armed_ms) < SETTLE_MS) return;
    const { run, confirm } = choice;
    armed_ms = confirm && !isArmed() ? now_ms : -Infinity;
    offer(choice);
    if (!isArmed()) run();
  });
  return { node, offer };
}

/**
 * A row of them, each in a place of its own.
 * @param {Element} parent
 * @returns {(choices: (?Choice)[]) => void}
 */
export function buttons(parent) {
  /** @type {ReturnType<typeof button>[]} */
  const row = [];
  return choices => {
    while (row.length < choices.length) {
      row.push(button(parent.appendChild(make('button', { type: 'button' }))));
    }
    row.forEach((it, index) => it.offer(choices[index] || null));
  };
}
