// The list of vehicles, and the buttons for all of them.

import { button, buttons } from './button.js';
import { fleetChoices, vehicleChoices } from './choices.js';
import { find, list, make, makeIcon, part, set, write } from './dom.js';
import { rigLine } from './kinds/agribot.js';
import { flightLine } from './kinds/drone.js';
import { sensesLine } from './kinds/orchard.js';
import { isTakenOver } from './standing.js';
import { duration, isOpen, kmh } from './words.js';

/** @typedef {import('./standing.js').Standing} Standing */
/** @typedef {{standing: Standing, phase: string, isSelected: boolean}} Entry */

/** A larger fleet gets a filter. */
const FEW = 8;
const USUAL = ['moving', 'done', 'ready'];

const search = find('fleet-search', HTMLInputElement);
const onlyExceptions = find('fleet-held', HTMLInputElement);
const showActions = buttons(part('fleet-actions'));
const showAbort = buttons(part('mission-actions'));

/** @param {(id: string) => void} select */
export function fleetPanel(select) {
  const keyOf = (/** @type {Entry} */ { standing: { vehicle } }) =>
    `${vehicle.id} ${vehicle.kind} ${vehicle.implement ? vehicle.implement.sections : 0}`;
  const showRows = list(part('vehicles'), keyOf, it => row(it.standing.vehicle, select));
  /**
   * @param {Standing[]} fleet
   * @param {string} phase
   * @param {string} selected
   */
  return (fleet, phase, selected) => {
    const { go, pause, abort } = fleetChoices(fleet, phase);
    showActions([go, pause]);
    showAbort([abort]);
    set(part('fleet-filter'), 'hidden', fleet.length <= FEW);
    const wanted = search.value.trim().toLowerCase();
    const isListed = (/** @type {Standing} */ { vehicle, icon }) =>
      vehicle.id.toLowerCase().includes(wanted) &&
      !(onlyExceptions.checked && USUAL.includes(icon));
    const shown = fleet.length > FEW ? fleet.filter(isListed) : fleet;
    showRows(shown.map(it => ({ standing: it, phase, isSelected: it.vehicle.id === selected })));
  };
}

/**
 * What a vehicle is doing, where nothing holds it.
 * @param {Standing} standing
 */
function doing(standing) {
  const { report, flight, senses, rig } = standing.unit;
  if (!report) return '';
  if (flight) return flightLine(standing.unit);
  if (rig && !rig.is_old) return rigLine(standing);
  return [kmh(report.speed_mps), ...(senses ? sensesLine(senses) : [])].join(' · ');
}

/** A drone's charge, and the function that shows it. */
function battery() {
  const [level, figure] = [make('i'), make('span')];
  const cell = make('span', { 'class': 'bar', 'role': 'img', 'aria-label': 'Battery' }, level);
  return {
    node: make('span', { class: 'battery' }, cell, figure),
    show(/** @type {?import('./types.js').Report} */ report) {
      const pct = report && !report.is_old ? report.battery_pct : undefined;
      level.style.transform = `scaleX(${Math.min(1, Math.max(0, (pct || 0) / 100))})`;
      write(figure, pct === undefined || pct < 0 ? '?' : `${Math.round(pct)}%`);
    },
  };
}

/**
 * @param {import('./types.js').Vehicle} vehicle
 * @param {(id: string) => void} select
 */
function row({ id, implement, airframe }, select) {
  const span = (/** @type {string} */ kind) => make('span', { class: kind });
  const [icon, state, why, left] = [makeIcon(), span('state'), span('why'), span('left')];
  const cells = Array.from({ length: implement ? implement.sections : 0 }, () => make('i'));
  const sections = make('span', { class: 'sections', role: 'img' }, ...cells);
  const [done, action] = [make('i'), button()];
  const name = make('b', { class: 'name' }, id);
  const charge = airframe && battery();
  const pick = make('button', { type: 'button', class: 'pick' },
    make('span', { class: 'row' }, name, icon.node, state, ...(implement ? [sections] : [])),
    charge ? make('span', { class: 'row' }, why, charge.node) : why,
    make('span', { class: 'row' }, make('span', { class: 'bar' }, done), left));
  pick.addEventListener('click', () => select(id));
  action.node.classList.add('for-live');
  const node = make('li', { 'class': 'vehicle', 'data-id': id }, pick, action.node);
  let drawn = '?';
  return {
    node,
    update(/** @type {Entry} */ { standing, phase, isSelected }) {
      const { report, done_pct, left_s } = standing.unit;
      set(node, 'data-tone', standing.tone);
      set(node, 'data-selected', isSelected);
      set(pick, 'aria-expanded', String(isSelected));
      icon.show(standing.icon);
      write(state, standing.word);
      write(why, standing.reasons[0] || doing(standing));
      if (charge) charge.show(report);
      const share = done_pct === null ? 0 : Math.floor(done_pct);
      const rest = left_s ? ` · ${duration(left_s)} left` : '';
      write(left, done_pct === null ? '–' : `${share} %${rest}`);
      const open = (report && !report.is_old && report.open) || '';
      if (drawn !== `${share} ${open}`) {
        drawn = `${share} ${open}`;
        done.style.transform = `scaleX(${share / 100})`;
        const opened = cells.filter((it, at) => it.classList.toggle('open', isOpen(open, at)));
        const count = open ? `${opened.length} of ${cells.length}` : 'unknown how many';
        set(sections, 'aria-label', `${count} sections open`);
      }
      const { go, pause, driver } = vehicleChoices(standing, phase);
      action.offer(isTakenOver(standing) ? driver : go.run ? go : pause);
    },
  };
}
