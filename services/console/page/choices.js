// What the operator can ask of one vehicle or of all, as things stand.

import { ask, mayMove } from './requests.js';
import { isTakenOver } from './standing.js';

/** @typedef {import('./standing.js').Standing} Standing */
/** @typedef {import('./button.js').Choice} Choice */

const CREEPS_FROM = ['very-close', 'wrong-position'];

/**
 * @param {Standing} standing
 * @param {string[]} reasons
 */
const isHeldBy = ({ unit }, ...reasons) => unit.holds.some(hold => reasons.includes(hold.reason));

/**
 * A resume names the holds that are on the screen, so it cannot lift a newer one.
 * @param {Standing[]} fleet
 */
function liftable(fleet) {
  const holds = fleet.flatMap(it => it.unit.holds).filter(hold => hold.reason !== 'taken-over');
  return [...new Set(holds.flatMap(hold => (hold.id ? [hold.id] : [])))];
}

/** @param {string} phase */
const isOpen = phase => phase === 'planned' || phase === 'running';

/**
 * @param {Standing} standing
 * @param {string} phase
 */
export function vehicleChoices(standing, phase) {
  const { id: vehicle, link, obeys, route, has_more, airframe } = standing.vehicle;
  const { report } = standing.unit;
  const flies = airframe || (link.startsWith('mavlink') && report && report.alt_m !== undefined);
  const isInPlay = isOpen(phase) && !standing.unit.is_retired;
  const lifts = liftable([standing]);
  /**
   * @param {string} label
   * @param {string} action
   * @param {boolean} applies
   * @param {Partial<Choice>} more
   * @returns {Choice}
   */
  const choice = (label, action, applies, more = {}) => {
    const request = action === 'resume' ? { action, vehicle, lifts } : { action, vehicle };
    const mayAsk = applies && isInPlay && (obeys !== 'nothing' || action === 'retire');
    const run = mayAsk && (() => ask(request));
    return { label, key: vehicle, name: `${label} ${vehicle}`, run, ...more };
  };
  const isUnstarted = isHeldBy(standing, 'not-started');
  return {
    go: isUnstarted && !lifts.length
      ? choice('Start', 'start', Boolean(route || has_more) && mayMove(), { confirm: 'Start?' })
      : choice('Resume', 'resume', lifts.length > 0 && mayMove()),
    pause: choice('Pause', 'pause', true, { isHalt: true }),
    stop: choice('Stop', 'stop', true, { isHalt: true }),
    driver: isTakenOver(standing)
      ? choice('Hand back', 'hand-back', mayMove(), { confirm: 'All clear?' })
      : choice('Take over', 'take-over', true, { isHalt: true }),
    retire: choice('Retire', 'retire', true, { confirm: 'Retire for good?' }),
    // One that is in the air has to come down, whatever has become of the mission.
    recalls: [['Return', 'return'], ['Land', 'land']].map(([label, action]) =>
      flies && obeys !== 'nothing'
        ? choice(label, action, true, { confirm: `${label}?`, run: () => ask({ action, vehicle }) })
        : null),
    creep: isHeldBy(standing, ...CREEPS_FROM)
      ? choice('Creep', 'creep', mayMove(), { confirm: 'Let it creep?' })
      : null,
  };
}

/**
 * @param {Standing[]} fleet
 * @param {string} phase
 * @returns {{go: Choice, pause: Choice, abort: Choice}}
 */
export function fleetChoices(fleet, phase) {
  const lifts = liftable(fleet);
  const isUnstarted = phase === 'planned' || fleet.some(it => isHeldBy(it, 'not-started'));
  /** @param {import('./types.js').Asked} request */
  const run = request => isOpen(phase) && (() => ask(request));
  const start = mayMove() && run({ action: 'start' });
  const resume = mayMove() && lifts.length > 0 && run({ action: 'resume', lifts });
  return {
    go: isUnstarted && !lifts.length
      ? { label: 'Start all', confirm: 'Field clear? Start', run: start, isPrimary: true }
      : { label: 'Resume all', confirm: 'Field clear? Resume', run: resume, key: lifts.join() },
    pause: { label: 'Pause all', run: run({ action: 'pause' }), isHalt: true },
    abort: { label: 'Abort mission', confirm: 'End it for good?', run: run({ action: 'abort' }) },
  };
}
