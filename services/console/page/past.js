// The list of recorded missions.

import { get, post, textOf } from './api.js';
import { make, part, write } from './dom.js';
import { tell } from './requests.js';
import { capital, duration } from './words.js';

/**
 * @typedef {{id: string, name: string, phase: string, began_ms: number, duration_s: number}} Past
 */

/** A simulated mission's clock begins in 1970. */
const YEAR_MS = 365 * 86400e3;

/** @param {import('./player.js').Player} player */
export async function listPast(player) {
  const note = part('past-note');
  try {
    /** @type {{missions: Past[], unreadable: string[]}} */
    const { missions, unreadable } = await get('past');
    part('past-list').replaceChildren(...missions.map(mission => row(mission, player)));
    const none = missions.length ? [] : ['No mission has been recorded in this data folder yet.'];
    write(note, [...none, ...unreadable].join(' '));
  } catch (error) {
    write(note, textOf(error));
  }
}

/**
 * @param {Past} mission
 * @param {import('./player.js').Player} player
 */
function row({ id, name, phase, began_ms, duration_s }, player) {
  const date = new Date(began_ms).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });
  const facts = [began_ms < YEAR_MS ? 'Simulated' : date, duration(duration_s), capital(phase)];
  const replay = make('button', { 'type': 'button', 'aria-label': `Replay ${name}` }, 'Replay');
  replay.addEventListener('click', async () => {
    write(part('past-note'), `Reading ${name}…`);
    try {
      const { film, warnings } = await post('replay', { mission: id });
      write(part('past-note'), '');
      if (warnings.length) tell(`Part of the recording is missing. ${warnings[0]}`, 'warning');
      if (location.hash === '#past') player.play(film, 'Replay');
    } catch (error) {
      write(part('past-note'), textOf(error));
    }
  });
  const href = `api/report?${new URLSearchParams({ mission: id })}`;
  const report = make('a', { class: 'button', href, target: '_blank' }, 'Report');
  report.setAttribute('aria-label', `Report of ${name}`);
  const about = make('p', { class: 'quiet' }, facts.join(' · '));
  return make('li', {}, make('div', {}, make('b', {}, name), about), replay, report);
}
