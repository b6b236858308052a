// The one line that says whether all is well. It is always about the live fleet.

import { find, part, set, write } from './dom.js';
import { button } from './button.js';
import { ask, isUnheededHalt, receipt } from './requests.js';
import { isPressing, isTakenOver } from './standing.js';
import { capital, counted, duration, listed, sentence } from './words.js';

/**
 * @typedef {object} Headline
 * @property {import('./types.js').Tone} tone
 * @property {string} head
 * @property {string} text
 * @property {string} [icon]
 * @property {import('./types.js').Notice} [notice]
 */

/** Without these, nothing keeps the vehicles apart, stops them, or tells of their alarms. */
const VITAL = ['collision', 'recovery', 'notifier'];

/** @param {import('./types.js').Notice} notice */
const isOutage = ({ code, vehicles }) => code === 'service-disruption' && !vehicles.length;

const acknowledge = button(find('banner-acknowledge', HTMLButtonElement));

// On a phone, the whole of a notice is further down.
part('banner').addEventListener('click', ({ target }) => {
  if (target !== acknowledge.node && part('banner').dataset.tone !== 'calm') {
    part('board').scrollIntoView({ block: 'nearest' });
  }
});

/**
 * @param {import('./reel.js').Live} live
 * @param {import('./standing.js').Standing[]} fleet
 * @param {boolean} needsLogin
 * @returns {Headline[]} All that there is to say, of which it shows the first.
 */
export function showBanner(live, fleet, needsLogin) {
  const all = needsLogin ? [loggedOut(live)] : headlines(live, fleet);
  const { tone, head, text, icon, notice } = all[0];
  const unseen = notice && !notice.acknowledged ? notice.id : '';
  set(part('banner'), 'data-tone', tone);
  set(part('banner'), 'data-new', tone !== 'calm' && (!notice || Boolean(unseen)));
  set(find('banner-icon', SVGUseElement), 'href', `#i-${icon || tone}`);
  write(part('banner-head'), all.length > 1 ? `${head} (+${all.length - 1})` : head);
  write(part('banner-text'), text);
  write(part('banner-advice'), (notice && notice.advice) || '');
  const run = () => ask({ action: 'acknowledge', notification: unseen });
  acknowledge.offer(unseen ? { label: 'Acknowledge', key: unseen, run } : null);
  const name = live.frame && live.frame.mission ? `${live.frame.mission.name} · ` : '';
  document.title = `${tone === 'calm' ? '' : `⚠ ${head} · `}${name}Headland`;
  return all;
}

/**
 * To lose a session in mid-watch is as bad as to lose the connection.
 * @param {import('./reel.js').Live} live
 * @returns {Headline}
 */
function loggedOut({ frame }) {
  return frame
    ? { tone: 'critical', head: 'Logged out', text: 'The vehicles may still be moving.' }
    : { tone: 'calm', head: 'Not logged in', text: '', icon: 'manual' };
}

/**
 * @param {import('./reel.js').Live} live
 * @param {import('./standing.js').Standing[]} fleet
 * @returns {Headline[]}
 */
function headlines({ frame, lost_s }, fleet) {
  if (lost_s) {
    const text = `No news for ${duration(lost_s)}. The vehicles may still be moving.`;
    return [{ tone: 'critical', head: 'No connection', text }];
  }
  if (!frame) return [{ tone: 'calm', head: 'Connecting', text: '', icon: 'waiting' }];
  if (frame.is_cut_off) {
    const text = 'The console hears nothing from the broker. What it shows is old.';
    return [{ tone: 'critical', head: 'No broker', text }];
  }
  const rank = (/** @type {Headline} */ it) => Number(it.tone !== 'critical');
  const all = troubles(frame, fleet).sort((a, b) => rank(a) - rank(b));
  return all.length ? all : [{ tone: 'calm', ...calm(frame, fleet) }];
}

/**
 * @param {import('./types.js').Frame} frame
 * @param {import('./standing.js').Standing[]} fleet
 */
function troubles({ requests, services, board }, fleet) {
  /** @type {Headline[]} */
  const all = requests.filter(isUnheededHalt).map(request =>
    ({ tone: 'critical', head: 'Not stopped', text: receipt(request).text }));
  let notices = board.notices.filter(isPressing);
  const idle = services.filter(service => !service.at_work);
  const down = idle.filter(service => !service.standing_by).map(service => service.name);
  const relieved = idle.filter(service => service.standing_by).map(service => service.name);
  if (down.length) {
    // It stands for the notifier's notices of the same, through which it is acknowledged.
    const same = down.includes('notifier') ? [] : notices.filter(isOutage);
    const notice = same.find(it => !it.acknowledged) || same[0];
    notices = notices.filter(it => !same.includes(it));
    const isCritical =
      down.some(name => VITAL.includes(name)) || same.some(it => it.severity === 'critical');
    const tone = isCritical ? 'critical' : 'warning';
    all.push({ tone, head: 'Service down', text: listed(down), notice });
  }
  if (relieved.length) {
    all.push({ tone: 'warning', head: 'Waiting for a standby', text: listed(relieved) });
  }
  for (const notice of notices) {
    const tone = notice.severity === 'critical' ? 'critical' : 'warning';
    all.push({ tone, head: capital(tone), text: sentence(notice.text, notice.vehicles), notice });
  }
  // The notifier may be slower than the page, or keep quiet about these.
  const told = new Set(notices.flatMap(notice => notice.vehicles));
  const untold = fleet.filter(it => it.tone !== 'calm' && !told.has(it.vehicle.id));
  if (untold.length) {
    const text = `${listed(untold.map(it => it.vehicle.id))}: ${untold[0].reasons[0]}`;
    all.push({ tone: 'warning', head: untold[0].word === 'Silent' ? 'Silent' : 'Warning', text });
  }
  return all;
}

/**
 * @param {import('./types.js').Frame} frame
 * @param {import('./standing.js').Standing[]} fleet
 */
function calm({ mission, board }, fleet) {
  if (!mission) return { head: 'No mission', text: 'Make one under New mission.', icon: 'ready' };
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const { word } of fleet) counts.set(word, (counts.get(word) || 0) + 1);
  const text = [...counts].map(([word, count]) => `${count} ${word.toLowerCase()}`).join(', ');
  const unheard = fleet.filter(it => it.word === 'Silent').map(it => it.vehicle.id);
  const held = fleet.filter(it => it.unit.holds.some(hold => hold.id)).length;
  const taken = fleet.filter(isTakenOver).map(it => it.vehicle.id);
  const shelved = board.notices.filter(notice => notice.shelved_until_ms).length;
  switch (mission.phase) {
    case 'planned':
      return unheard.length
        ? { head: 'Waiting for vehicles', text: `Not heard: ${listed(unheard)}`, icon: 'waiting' }
        : { head: 'Ready to start', text, icon: 'ready' };
    case 'running':
      if (held) {
        return { head: `${counted(held, 'vehicle')} held until you resume`, text, icon: 'paused' };
      }
      if (taken.length) return { head: `${listed(taken)} taken over`, text, icon: 'manual' };
      return shelved
        ? { head: `${counted(shelved, 'notice')} shelved`, text, icon: 'info' }
        : { head: 'All is well', text, icon: 'done' };
    default: {
      const icon = mission.phase === 'completed' ? 'done' : 'stopped';
      return { head: `Mission ${mission.phase}`, text, icon };
    }
  }
}
