// The list of recorded missions.

import { download, get, post, textOf } from './api.js';
import { make, part, write } from './dom.js';
import { tell } from './requests.js';
import { capital, duration } from './words.js';

/**
 * @typedef {{id: string, name: string, phase: string, began_ms: number, duration_s: number}} Past
 */

/** A simulated mission's clock begins in 1970. */
const YEAR_MS = 365 * 86400e3;

const FORMS = { html: 'Report', csv: 'CSV', geojson: 'GeoJSON' };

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
  const ending = phase === 'running' ? 'Not finished' : capital(phase);
  const facts = [began_ms < YEAR_MS ? 'Simulated' : date, duration(duration_s), ending];
  /** @type {(label: string, title: string, work: () => Promise<void>) => HTMLElement} */
  const action = (label, title, work) => {
    const node = make('button', { 'type': 'button', 'aria-label': title }, label);
    node.addEventListener('click', async () => {
      write(note, 'Reading the recording…');
      write(note, await work().then(() => '', textOf));
    });
    return node;
  };
  const replay = action('Replay', `Replay ${name}`, async () => {
    const { film, warnings } = await post('replay', { mission: id });
    if (warnings.length) tell(`Part of the recording is missing. ${warnings[0]}`, 'warning');
    if (location.hash === '#past') player.play(film, 'Replay');
  });
  const stem = name.replace(/[^\p{L}\p{N}]+/gu, ' ').trim().slice(0, 60) || 'Mission';
  const day = began_ms < YEAR_MS ? '' : ` ${new Date(began_ms).toLocaleDateString('sv')}`;
  const reports = Object.entries(FORMS).map(([form, label]) =>
    action(label, `${label} of ${name}`, () =>
      download('report', { mission: id, form }, `${stem}${day}.${form}`)));
  const note = make('p', { role: 'status' });
  const about = make('p', { class: 'quiet' }, facts.join(' · '));
  const actions = make('div', { class: 'actions' }, replay, ...reports);
  return make('li', {}, make('b', {}, name), about, actions, note);
}
