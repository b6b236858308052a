// Sends the operator's requests, and says what has come of each.

import { post, sleep, textOf, Unanswered } from './api.js';
import { lines, list, make, makeIcon, part, set, write } from './dom.js';
import { capital, duration, listed } from './words.js';

/** @typedef {import('./types.js').Followed} Followed */
/** @typedef {{id: string, text: string, icon: string, tone: import('./types.js').Tone}} Receipt */

const PATIENCE_S = 4;
const RETRY_S = 0.5;

/** How long a receipt stays in view once there is nothing more to wait for. */
const GOOD_MS = 5000;
const BAD_MS = 20000;
const MOST_SHOWN = 3;

/** @type {{receipt: Receipt, until_ms: number}[]} Those that the station has not taken. */
let unsent = [];
/** @type {Map<string, number>} When each was first seen settled. */
let settled = new Map();
let count = 0;
/** @type {number | undefined} Of the live frame, while that is fresh. */
let ticket;

/** What sets a vehicle off is asked only on a fresh picture, and the station refuses it late. */
export const mayMove = () => ticket !== undefined;

const showLog = lines(part('requests'));
const showRows = list(part('receipts'), (/** @type {Receipt} */ it) => it.id, () => {
  const [icon, text] = [makeIcon(), make('span')];
  const node = make('li', {}, icon.node, text);
  return {
    node,
    update(it) {
      icon.show(it.icon);
      write(text, it.text);
      set(node, 'data-tone', it.tone);
    },
  };
});

/** @param {{action: string, vehicle?: ?string}} request */
function title({ action, vehicle }) {
  const isForFleet = ['start', 'pause', 'resume', 'stop'].includes(action);
  return `${capital(action.replace('-', ' '))} ${vehicle || (isForFleet ? 'all' : '')}`.trim();
}

/** @param {import('./types.js').Asked} request */
export async function ask(request) {
  const [id, name] = [`unsent ${count++}`, title(request)];
  const entry = {
    /** @type {Receipt} */
    receipt: { id, text: `${name}: sending…`, icon: 'waiting', tone: 'calm' },
    until_ms: Infinity,
  };
  unsent = [entry, ...unsent];
  while (entry.until_ms === Infinity) {
    try {
      await post('request', { ...request, ticket }, PATIENCE_S);
      entry.until_ms = 0;
    } catch (error) {
      // A halt that comes late is safer than one that is lost.
      const isKept = error instanceof Unanswered && ['stop', 'pause'].includes(request.action);
      const remedy = request.action === 'stop' ? ' Stop the vehicles by other means.' : '';
      const text = `${name} was not confirmed. ${textOf(error)}${remedy}`;
      const again = isKept ? ' This page keeps trying.' : '';
      entry.receipt = { id, text: text + again, icon: 'critical', tone: 'critical' };
      if (isKept) await sleep(RETRY_S);
      else entry.until_ms = performance.now() + BAD_MS;
    }
  }
}

/**
 * Something that is no request, but is told in the same place.
 * @param {string} text
 * @param {import('./types.js').Tone} tone
 */
export function tell(text, tone) {
  const receipt = { id: `told ${count++}`, text, icon: tone === 'calm' ? 'info' : tone, tone };
  unsent = [{ receipt, until_ms: performance.now() + BAD_MS }, ...unsent];
}

/** @param {Followed} request */
export const isUnheededHalt = ({ action, outcome }) =>
  ['stop', 'pause', 'abort'].includes(action) && ['overdue', 'undelivered'].includes(outcome);

/**
 * @param {Followed} request
 * @returns {Receipt}
 */
export function receipt(request) {
  const { id, outcome, concerned, unable, took_s } = request;
  const awaited = listed(request.awaited_names, request.awaited);
  const bad = isUnheededHalt(request) ? 'critical' : 'warning';
  /** @type {(text: string, icon: string, tone?: import('./types.js').Tone) => Receipt} */
  const say = (text, icon, tone = 'calm') =>
    ({ id, text: `${title(request)}: ${text}`, icon, tone });
  if (outcome === 'sending') return say('sending…', 'waiting');
  if (outcome === 'undelivered') return say('it has not reached the broker', bad, bad);
  if (outcome === 'awaited') return say(`waiting for ${awaited}`, 'waiting');
  if (outcome === 'overdue') return say(`not yet obeyed by ${awaited}`, bad, bad);
  if (outcome === 'overtaken') return say('overtaken by a later request', 'info');
  if (outcome === 'delivered') return say('sent', 'done');
  if (!unable) {
    const whom = concerned > 1 ? ` by all ${concerned}` : '';
    return say(`obeyed${whom} in ${(took_s || 0).toFixed(1)} s`, 'done');
  }
  const others = concerned > unable ? `obeyed by ${concerned - unable}, but ` : '';
  const reasons = listed(request.reasons.map(([name, why]) => `${name} (${why})`), unable);
  return ['start', 'resume', 'creep'].includes(request.action)
    ? say(`${others}still held: ${reasons}`, 'waiting')
    : say(`${others}not obeyed by ${reasons}`, 'warning', 'warning');
}

/** @param {?import('./types.js').Frame} frame The live one, unless the connection is lost. */
export function showReceipts(frame) {
  const requests = frame ? frame.requests : [];
  ticket = frame && !frame.is_cut_off ? frame.ticket : undefined;
  const now_ms = performance.now();
  const ended = requests.filter(it => !['sending', 'awaited'].includes(it.outcome));
  // What was settled long before the page opened is no news.
  const since_ms = (/** @type {Followed} */ it) =>
    settled.get(it.id + it.outcome) || (it.age_s - (it.took_s || 0) > 30 ? -Infinity : now_ms);
  settled = new Map(ended.map(it => [it.id + it.outcome, since_ms(it)]));
  const isNews = (/** @type {Followed} */ it) => {
    const age_ms = now_ms - (settled.get(it.id + it.outcome) || now_ms);
    const isQuiet = it.outcome === 'delivered' || it.outcome === 'overtaken';
    return !isQuiet && age_ms < (receipt(it).tone === 'calm' ? GOOD_MS : BAD_MS);
  };
  unsent = unsent.filter(it => it.until_ms > now_ms);
  const all = [...unsent.map(it => it.receipt), ...requests.filter(isNews).map(receipt)];
  showRows(all.slice(0, MOST_SHOWN));
}

/** @param {Followed[]} requests */
export function showRequests(requests) {
  const line = (/** @type {Followed} */ it) => {
    const { text, tone } = receipt(it);
    return { text: `${text} · ${it.by || 'someone'}, ${duration(it.age_s)} ago`, tone };
  };
  showLog(requests.length ? requests.map(line) : [{ text: 'None yet' }]);
}
