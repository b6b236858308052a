// The chosen vehicle: all its reasons, its figures, its buttons and its plots.

import { get } from './api.js';
import { buttons } from './button.js';
import { vehicleChoices } from './choices.js';
import { find, lines, list, make, part, set, write } from './dom.js';
import { flightFacts } from './kinds/drone.js';
import { sensesFacts } from './kinds/orchard.js';
import { showOnlyFor } from './legend.js';
import { plot } from './plots.js';
import { distance, duration, kmh } from './words.js';

const PLOT_MS = 500;

const span = find('plot-span', HTMLSelectElement);
const showActions = buttons(part('detail-actions'));
const showReasons = lines(part('detail-reasons'));
const showFacts = list(part('detail-facts'), (/** @type {string[]} */ [name]) => name, ([name]) => {
  const value = make('dd');
  return { node: make('div', {}, make('dt', {}, name), value), update: it => write(value, it[1]) };
});

let plotted = { subject: '', to_ms: 0, at_ms: -Infinity };
let isFetching = false;

/**
 * @param {import('./reel.js').Reel} reel
 * @param {import('./standing.js').Standing} [standing]
 */
export function showDetail(reel, standing) {
  set(part('detail'), 'hidden', !standing);
  const { scene, frame } = reel;
  if (!standing || !scene || !frame || !frame.mission) return;
  const { vehicle, word, reasons } = standing;
  write(part('detail-name'), vehicle.id);
  const can = vehicleChoices(standing, frame.mission.phase);
  showActions([can.go, can.pause, can.stop, ...can.recalls, can.driver, can.retire, can.creep]);
  const isSaid = reasons.some(reason => reason.startsWith(word));
  showReasons((isSaid ? reasons : [word, ...reasons]).map(text => ({ text })));
  showFacts([...facts(standing), ...flightFacts(standing), ...sensesFacts(standing)]);
  set(part('detail-facts'), 'data-old', !standing.unit.report || standing.unit.report.is_old);
  showOnlyFor(part('plots'), [vehicle]);

  const subject = `${scene.key} ${vehicle.id} ${span.value} ${part('detail').clientWidth}`;
  const [to_ms, at_ms] = [frame.now_ms, performance.now()];
  const isDue = to_ms !== plotted.to_ms && at_ms - plotted.at_ms > PLOT_MS;
  if (isFetching || !(isDue || subject !== plotted.subject)) return;
  plotted = { subject, to_ms, at_ms };
  isFetching = true;
  const from_ms = to_ms - Number(span.value) * 1000;
  get(`${reel.name}/history`, { vehicle: vehicle.id, from_ms, to_ms }, 5)
    .catch(() => [])
    .then(samples => plot({ samples, from_ms, to_ms, vehicle, limits: scene.limits }))
    .finally(() => (isFetching = false));
}

/** @param {import('./standing.js').Standing} standing */
function facts({ vehicle, unit: { report, until_m, left_s } }) {
  const all = [['Link', vehicle.link === 'sim' ? 'simulated' : vehicle.link]];
  if (left_s) all.push(['Left', duration(left_s)]);
  if (!report) return all;
  const { fix, error_m, battery_pct, alt_m, along_m, off_m } = report;
  all.push(['Position', `${fix || ''} ±${error_m.toFixed(2)} m`]);
  if (battery_pct !== undefined) all.push(['Battery', `${Math.round(battery_pct)} %`]);
  if (alt_m) all.push(['Height', `${alt_m.toFixed(1)} m`]);
  all.push(['Speed', kmh(report.speed_mps)]);
  if (off_m !== null) all.push(['Off route', `${off_m.toFixed(2)} m`]);
  if (along_m !== null && until_m !== null) {
    const name = vehicle.airframe ? 'May fly' : 'May drive';
    all.push([name, distance(Math.max(0, until_m - along_m))]);
  }
  return all;
}
