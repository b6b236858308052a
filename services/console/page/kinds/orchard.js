// An orchard tractor: what it takes its surroundings for, its sensors, and their residuals.

import { lines, list, make, makeIcon, part, set, write } from '../dom.js';
import { capital } from '../words.js';
import { showAge, spaced } from './parts.js';

/** @typedef {import('./types.js').Senses} Senses */
/** @typedef {import('./types.js').Diagnosis} Diagnosis */

/** A bar is full at so many times its threshold; style/kinds.css marks the threshold to match. */
const FULL = 2;

/** @type {Diagnosis} */
const UNKNOWN = { sensors: [], residuals: [], across_m: 0, along_m: 0, lost: null };

const sensorName = (/** @type {string} */ name) => (name === 'gnss' ? 'GNSS' : capital(name));

const showCauses = lines(part('sensor-causes'));

/** @type {(sensors: Diagnosis['sensors']) => void} */
const showSensors = list(part('sensors'), it => it.sensor, ({ sensor }) => {
  const [icon, state] = [makeIcon(), make('span')];
  const name = make('b', {}, sensorName(sensor));
  const node = make('li', { 'data-id': sensor }, icon.node, name, state);
  return {
    node,
    update(it) {
      icon.show(it.trusted ? 'done' : 'warning');
      write(state, spaced(it.state));
      set(node, 'data-tone', !it.trusted && 'warning');
    },
  };
});

/** @type {(residuals: Diagnosis['residuals']) => void} */
const showResiduals = list(part('residuals'), ([name]) => name, ([name]) => {
  const [bar, figure] = [make('i'), make('span')];
  const node =
    make('li', {}, make('span', {}, spaced(name)), make('span', { class: 'bar' }, bar), figure);
  return {
    node,
    update([, ratio, isActive]) {
      bar.style.transform = `scaleX(${Math.min(1, ratio / FULL)})`;
      const size = ratio < 99.5 ? ratio.toFixed(ratio < 9.95 ? 1 : 0) : '>99';
      write(figure, `${ratio > 1 ? '! ' : ''}${isActive ? size : `(${size})`}`);
      set(node, 'data-tone', ratio > 1 && 'warning');
    },
  };
});

/**
 * @param {import('../types.js').Vehicle} vehicle
 * @param {Senses} senses
 */
export function showSenses({ id }, { diagnosis, perception }) {
  write(part('senses-title'), `What ${id} senses`);
  showAge(part('perception'), perception);
  const { believed, probability, mapped, may_spray, uses_rows } = perception || {};
  const sure = ` (${Math.round(100 * (probability || 0))} %)`;
  write(part('believed'), believed ? capital(spaced(believed)) + sure : '–');
  write(part('mapped'), mapped ? capital(spaced(mapped)) : '–');
  write(part('rules'), !perception ? '' : [
    may_spray ? 'It may spray here' : 'It may not spray here',
    uses_rows ? 'steers by the rows' : 'does not steer by the rows',
  ].join(', and ') + '.');

  showAge(part('diagnosis'), diagnosis);
  const { sensors, residuals, lost } = diagnosis || UNKNOWN;
  showSensors(sensors);
  showResiduals(residuals);
  const dropped = sensors.filter(it => !it.trusted && it.cause);
  showCauses([
    ...(lost ? [`Position lost: ${lost}`] : []),
    ...dropped.map(it => `${sensorName(it.sensor)}: ${it.cause}`),
  ].map(text => ({ text })));
}

/** @param {Senses} senses */
export function sensesLine({ diagnosis, perception }) {
  const sensors = diagnosis && !diagnosis.is_old ? diagnosis.sensors : [];
  const dropped = sensors.filter(it => !it.trusted).map(it => `no ${sensorName(it.sensor)}`);
  return [...(perception && !perception.is_old ? [spaced(perception.believed)] : []), ...dropped];
}

/** @param {import('../standing.js').Standing} standing */
export function sensesFacts({ unit: { senses } }) {
  if (!senses || !senses.diagnosis || senses.diagnosis.is_old) return [];
  const { across_m, along_m } = senses.diagnosis;
  return [['Across', `±${across_m.toFixed(2)} m`], ['Along', `±${along_m.toFixed(2)} m`]];
}
