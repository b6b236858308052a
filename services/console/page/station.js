// The mission's heading, and the state of the services.

import { lines, part, write } from './dom.js';
import { capital, clock, counted, duration } from './words.js';

const showRows = lines(part('services'));

/**
 * @param {import('./reel.js').Reel} reel
 * @param {string} kind Of a film.
 */
export function showHeading({ frame, scene }, kind) {
  const mission = frame && frame.mission;
  write(part('mission-name'), mission ? mission.name : 'Headland');
  write(part('phase'), mission ? [kind, capital(mission.phase)].filter(Boolean).join(' · ') : '');
  if (!mission || !scene) return write(part('mission-figures'), '');
  let [whole_m, done_m, left_s] = [0, 0, 0];
  mission.vehicles.forEach((unit, index) => {
    const route = scene.routes[index];
    const length_m = route.length ? route[route.length - 1][2] : 0;
    const work_m = unit.work_m || [(length_m * (unit.done_pct || 0)) / 100, length_m];
    done_m += work_m[0];
    whole_m += work_m[1];
    if (!unit.is_retired) left_s = Math.max(left_s, unit.left_s || 0);
  });
  write(part('mission-figures'), [
    mission.elapsed_s !== null && clock(mission.elapsed_s),
    mission.phase !== 'planned' && whole_m && `· ${Math.floor((100 * done_m) / whole_m + 1e-6)} %`,
    mission.phase === 'running' && left_s && `· ${duration(left_s)} left`,
    scene.vehicles.every(vehicle => vehicle.link === 'sim') && '· simulated',
  ].filter(Boolean).join(' '));
}

/** @param {import('./types.js').Service[]} services */
export function showServices(services) {
  const down = services.filter(service => !service.at_work).length;
  const state = down ? `${down} of ${services.length} down` : `all ${services.length} at work`;
  const spares = services.reduce((sum, it) => sum + (it.at_work ? it.lost : 0), 0);
  const loss = (/** @type {number} */ count) => `${counted(count, 'replica')} lost`;
  write(part('services-title'), `Services: ${state}${spares ? `, ${loss(spares)}` : ''}`);
  showRows(services.map(({ name, at_work, standing_by, lost, storage_error }) => {
    const facts = [
      at_work ? `${at_work > 1 ? `${at_work} ` : ''}at work` : 'DOWN',
      standing_by && `${standing_by} standing by`,
      at_work && lost && loss(lost),
      storage_error && `cannot store: ${storage_error}`,
    ];
    const tone = at_work && !storage_error ? 'calm' : 'critical';
    return { text: `${name}: ${facts.filter(Boolean).join(', ')}`, tone };
  }));
}
