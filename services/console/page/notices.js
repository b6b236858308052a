// The notices that stand, and the policy that chose them.

import { button, buttons } from './button.js';
import { find, lines, list, make, makeIcon, part, set, write } from './dom.js';
import { ask } from './requests.js';
import { capital, counted, duration, sentence } from './words.js';

/** @typedef {(vehicle: string) => void} Select */
/** @typedef {{notice: import('./types.js').Notice, now_ms: number, select: Select}} Entry */

const SHELVES_S = [15 * 60, 3600, 4 * 3600];

const policy = find('policy', HTMLSelectElement);
const showRows = list(part('notices'), (/** @type {Entry} */ it) => it.notice.id, row);
const showWithheld = lines(part('withheld'));
const showPolicies = list(policy, (/** @type {string} */ name) => name, name =>
  ({ node: make('option', { value: name }, name), update() {} }));

/** The choice stands this long before it gives way to what the notifier says. */
const CHOSEN_MS = 2000;
let chosen_ms = -Infinity;
let shownPolicy = '';

policy.addEventListener('change', () => {
  [chosen_ms, shownPolicy] = [performance.now(), policy.value];
  ask({ action: 'set-policy', policy: policy.value });
});

/**
 * @param {import('./types.js').Board} board
 * @param {Select} select
 */
export function showNotices({ notices, now_ms, unlisted, withheld, ...board }, select) {
  showRows(notices.map(notice => ({ notice, now_ms, select })));
  write(part('board-title'), notices.length ? `Notices (${notices.length + unlisted})` : 'Notices');
  write(part('board-note'), [
    notices.length ? '' : 'Nothing needs your attention.',
    unlisted ? `The ${notices.length} weightiest are listed.` : '',
    board.tightened_to ? `After many notices, “${board.tightened_to}” applies for a while.` : '',
  ].join(' ').trim());
  showPolicies(board.policies);
  set(part('policy-label'), 'hidden', !board.policies.length);
  if (shownPolicy !== board.policy && performance.now() - chosen_ms > CHOSEN_MS) {
    policy.value = shownPolicy = board.policy;
  }
  set(part('withheld-box'), 'hidden', !withheld.length);
  write(part('withheld-title'), `${counted(withheld.length, 'more condition')}, only logged`);
  showWithheld(withheld.map(it => ({ text: sentence(it.text, it.vehicles) })));
}

function row() {
  const [icon, kind, marks] = [makeIcon(), make('b'), make('span', { class: 'quiet' })];
  const [what, advice, effects] =
    [make('p', { class: 'what' }), make('p'), make('p', { class: 'quiet' })];
  const actions = make('div', { class: 'actions for-live' });
  const showActions = buttons(actions);
  const finder = button();
  const head = make('p', { class: 'kind' }, icon.node, kind, marks, finder.node);
  const node = make('li', { class: 'notice' }, head, what, advice, effects, actions);
  let isChoosing = false;
  return {
    node,
    update(/** @type {Entry} */ { notice, now_ms, select }) {
      const { severity, acknowledged, shelved_until_ms } = notice;
      set(node, 'data-tone', shelved_until_ms ? 'calm' : severity);
      set(node, 'data-new', !acknowledged);
      const [first] = notice.vehicles;
      const show = { label: 'Show', name: `Show ${first}`, run: () => select(first) };
      finder.offer(first ? show : null);
      icon.show(severity);
      write(kind, capital(severity));
      write(marks, [
        `for ${duration((now_ms - (notice.since_ms || notice.time_ms)) / 1000)}`,
        notice.safety && 'safety',
        notice.flapping && 'comes and goes',
        notice.escalated && 'has persisted',
        acknowledged && 'acknowledged',
        shelved_until_ms && `shelved, ${duration((shelved_until_ms - now_ms) / 1000)} left`,
      ].filter(Boolean).join(' · '));
      write(what, sentence(notice.text, notice.vehicles));
      write(advice, sentence(notice.advice || '', notice.vehicles));
      write(effects, notice.effects ? `It also explains: ${notice.effects.join(', ')}` : '');
      const choose = (/** @type {boolean} */ isOpen) => (isChoosing = isOpen);
      const isOffering = isChoosing && !notice.safety && !shelved_until_ms;
      showActions(severity === 'info' ? [] : (isOffering ? spans : choices)(notice, choose));
    },
  };
}

/**
 * @callback Choices
 * @param {import('./types.js').Notice} notice
 * @param {(isOpen: boolean) => void} choose Opens or closes the choice of a time on the shelf.
 * @returns {(?import('./button.js').Choice)[]}
 */

/** @type {Choices} */
const choices = ({ id: notification, acknowledged, safety, shelved_until_ms }, choose) => {
  const shelving = shelved_until_ms
    ? { label: 'Unshelve', run: () => ask({ action: 'unshelve', notification }) }
    : { label: 'Shelve', run: () => choose(true) };
  const acknowledge = () => ask({ action: 'acknowledge', notification });
  return [{ label: 'Acknowledge', run: !acknowledged && acknowledge }, safety ? null : shelving];
};

/** @type {Choices} */
const spans = ({ id: notification }, choose) => [
  { label: 'Back', run: () => choose(false) },
  ...SHELVES_S.map(for_s => ({
    label: duration(for_s),
    name: `Shelve for ${duration(for_s)}`,
    run: () => ask({ action: 'shelve', notification, for_s }).then(() => choose(false)),
  })),
];
