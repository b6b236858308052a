// How each vehicle stands: in a word, a symbol and a reason.

import { flightWord } from './kinds/drone.js';
import { duration, kmh, sentence } from './words.js';

/**
 * @typedef {object} Standing
 * @property {import('./types.js').Vehicle} vehicle
 * @property {import('./types.js').Unit} unit
 * @property {string} word
 * @property {string} icon
 * @property {import('./types.js').Tone} tone
 * @property {string[]} reasons The weightiest first.
 */

/** @type {Record<string, [string, string]>} */
const STATES = {
  'ready': ['Ready', 'ready'],
  'resuming': ['Setting off', 'moving'],
  'moving': ['Moving', 'moving'],
  'pausing-by-supervisor': ['Braking', 'waiting'],
  'paused-by-supervisor-stage1': ['Waiting', 'waiting'],
  'paused-by-supervisor-stage2': ['Waiting', 'waiting'],
  'pausing-by-operator': ['Pausing…', 'paused'],
  'paused-by-operator': ['Paused', 'paused'],
  'stopping': ['Stopping…', 'stopped'],
  'stopped': ['Stopped', 'stopped'],
  'manual': ['Manual', 'manual'],
  'watched': ['Watched', 'manual'],
  'finished': ['Finished', 'done'],
};

/** @param {import('./types.js').Notice} notice */
export const isPressing = notice => notice.severity !== 'info' && !notice.shelved_until_ms;

/** @param {{unit: import('./types.js').Unit}} standing */
export const isTakenOver = ({ unit }) => unit.holds.some(hold => hold.reason === 'taken-over');

/** @type {(text: string) => string} Recovery words its remedies for the command line. */
const forButtons = text =>
  text.replace(/; send resume( to let|$)/, '; press Resume$1')
    .replace(/; send hand-back$/, '');

/**
 * @param {import('./reel.js').Reel} reel
 * @returns {Standing[]}
 */
export function standings({ scene, frame }) {
  if (!scene || !frame || !frame.mission) return [];
  /** @type {Map<string, import('./types.js').Notice>} */
  const worst = new Map();
  for (const notice of frame.board.notices.filter(isPressing).reverse()) {
    for (const id of notice.vehicles) worst.set(id, notice);
  }
  const { vehicles, phase } = frame.mission;
  return scene.vehicles.map((it, index) => standing(it, vehicles[index], phase, worst.get(it.id)));
}

/**
 * @param {import('./types.js').Vehicle} vehicle
 * @param {import('./types.js').Unit} unit
 * @param {string} phase
 * @param {import('./types.js').Notice} [notice]
 * @returns {Standing}
 */
function standing(vehicle, unit, phase, notice) {
  const { report, state, wait } = unit;
  const names = [vehicle.id, ...(wait && wait.other ? [wait.other] : [])];
  if (notice) names.push(...notice.vehicles);
  const texts = [
    ...(state === 'finished' ? [] : unit.holds.map(hold => hold.text)),
    ...(notice ? [notice.text] : []),
    ...unit.findings.map(it => (it.remedy ? `${it.text}; ${it.remedy}` : it.text)),
  ];
  const reasons = [...new Set(texts)].map(text => sentence(forButtons(text), names));
  const hasFailed = unit.findings.some(finding => finding.verdict === 'fail');
  const isCritical = notice && notice.severity === 'critical';
  const alarmed = isCritical ? 'critical' : 'warning';
  const common = { vehicle, unit, reasons };
  if (unit.is_retired && !(unit.flight && unit.flight.is_aloft)) {
    return { ...common, word: 'Retired', icon: 'stopped', tone: 'calm' };
  }
  if (!report || report.is_old) {
    const isMissed = phase === 'running' && (!report || report.is_silent);
    reasons.unshift(report ? `Last heard ${duration(report.age_s)} ago` : 'It has not reported');
    const word = report && !report.is_silent ? 'Slow link' : 'Silent';
    return { ...common, word, icon: 'unknown', tone: isMissed || notice ? alarmed : 'calm' };
  }
  if (!state) {
    reasons.unshift(`Recovery does not tell its state; it reports ${kmh(report.speed_mps)}`);
    return { ...common, word: 'Unknown', icon: 'unknown', tone: notice ? alarmed : 'calm' };
  }
  const isLent = state === 'manual' && isTakenOver(common);
  const [usual, icon] = isLent ? ['Taken over', 'manual'] : STATES[state] || [state, 'unknown'];
  const word = vehicle.cable && usual === 'Moving' ? 'Working' : flightWord(unit, usual);
  if (notice && word === 'Waiting' && unit.holds.some(hold => hold.reason === notice.code)) {
    return { ...common, word: 'Held', icon: alarmed, tone: alarmed };
  }
  if (notice || hasFailed) return { ...common, word, icon: alarmed, tone: alarmed };
  const isDescending = word === 'Returning' || word === 'Landing';
  return { ...common, word, icon: isDescending ? 'moving' : icon, tone: 'calm' };
}
