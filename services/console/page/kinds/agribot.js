// An agribot: its state and task, its carts and ropes, and its energy.

import { part, set, write } from '../dom.js';
import { capital } from '../words.js';
import { showAge, spaced, table } from './parts.js';

/** @typedef {import('../standing.js').Standing} Standing */
/** @typedef {import('./types.js').Rig} Rig */

/** By the first word of a task. A user's own keeps its name. */
const TASKS = new Map(Object.entries({
  none: 'no task',
  lower: 'lowering the light cart',
  drive: 'winching across',
  lift: 'lifting the light cart',
  navigate: 'moving to the row',
  align: 'realigning the carts',
}));

const showCarts = table(part('rig-carts'));
const showEnergy = table(part('rig-energy'));

const wh = (/** @type {number} */ energy_wh) => energy_wh.toFixed(energy_wh < 99.95 ? 1 : 0);

const taskOf = (/** @type {Rig} */ { task }) => TASKS.get(task.split('-')[0]) || task;

/** @param {Standing} standing */
export function rigLine({ vehicle: { cable }, unit: { rig } }) {
  if (!cable || !rig) return '';
  const rows = cable.rows.length;
  if (rig.rows_done >= rows) return `All ${rows} rows are done`;
  return `Row ${rig.rows_done + 1} of ${rows}: ${taskOf(rig)}`;
}

/** @param {Standing} standing */
export function showRig(standing) {
  const { vehicle: { id }, unit: { rig } } = standing;
  write(part('rig-title'), `Carts of ${id}`);
  showAge(part('rig'), rig || null);
  set(part('rig-figures'), 'hidden', !rig);
  if (!rig) return;
  const rest = rig.remaining_m === null ? '' : `, ${rig.remaining_m.toFixed(1)} m to go`;
  const held = rig.is_working || rig.task === 'none' ? '' : ' (held)';
  write(part('rig-task'), capital(taskOf(rig)) + rest + held);
  write(part('rig-state'), rig.state);
  write(part('rig-hazards'), rig.hazards.map(spaced).join(', '));
  set(part('rig-unsafe'), 'hidden', !rig.hazards.length);
  showCarts(rig.carts.length ? cartRows(rig) : []);
  showEnergy(energyRows(rig));
}

/** @param {Rig} rig */
function cartRows({ carts }) {
  /** @type {(name: string, text: (cart: Rig['carts'][0]) => string) => {cells: string[]}} */
  const row = (name, text) => ({ cells: [name, ...carts.map(text)] });
  const forks = (/** @type {number} */ pct) =>
    pct < 2 ? 'down' : pct > 98 ? 'up' : `${Math.round(pct)} % up`;
  const isShort = carts.some(it => it.battery_wh < it.next_row_wh);
  return [
    row('Rope', it => `${it.rope_m.toFixed(1)} m, ${Math.max(0, Math.round(it.tension_n))} N`),
    row('Winch', it => it.winch),
    row('Forks', it => forks(it.lifter_pct)),
    row('Battery', it => `${wh(it.battery_wh)} Wh`),
    { ...row('Next row', it => `${wh(it.next_row_wh)} Wh`), tone: isShort ? 'warning' : '' },
  ];
}

/** @param {Rig} rig */
function energyRows({ energy }) {
  const sum = (/** @type {'used_wh' | 'solar_wh'} */ key) =>
    [0, 1].map(place => energy.reduce((total, it) => total + it[key][place], 0));
  const all = { task: 'all', used_wh: sum('used_wh'), solar_wh: sum('solar_wh') };
  return [...energy, all].map(({ task, used_wh, solar_wh }) =>
    ({ cells: [capital(task), ...[used_wh, solar_wh].map(it => it.map(wh).join(' / '))] }));
}
