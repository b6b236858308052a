// The new mission's vehicles: a card for each, under the keys of the mission file.

import { make, part, set, write } from '../dom.js';

/** @typedef {Record<string, string>} Card */

/**
 * Key, label, first value, and for a choice its options. Empty leaves it to the station.
 * @type {[string, string, string, Record<string, string>?][]}
 */
const FIGURES = [
  ['obeys', 'It obeys', '', {
    '': 'As its link does', 'authority': 'Authority', 'pause': 'Pause and go', 'nothing': 'Nothing',
  }],
  ['implement.kind', 'Implement', 'sprayer-boom', {
    'sprayer-boom': 'Sprayer boom', 'flamer': 'Flamer', 'air-blast-sprayer': 'Air-blast sprayer',
    '': 'None',
  }],
  ['implement.width_m', 'Its width, m', '6'],
  ['implement.length_m', 'Its length, m', '0.5'],
  ['implement.sections', 'Sections', '12'],
  ['turn_radius_m', 'Turning radius, m', '3'],
  ['length_m', 'Body length, m', '3.4'],
  ['width_m', 'Body width, m', '1.7'],
  ['work_speed_kmh', 'Working, km/h', '7'],
  ['turn_speed_kmh', 'Turning, km/h', '4'],
  ['brake_mps2', 'Braking, m/s²', '1'],
  ['position_error_m', 'Position error, m', '0.02'],
  ['start.lat', 'Start latitude', ''],
  ['start.lon', 'Start longitude', ''],
  ['start.heading_deg', 'Start heading, °', ''],
];

/** A larger fleet is not copied from the present mission. */
const MOST_COPIED = 20;

const crew = part('crew');
const fields = (/** @type {Element} */ card) =>
  /** @type {HTMLInputElement[]} */ ([...card.querySelectorAll('input, select')]);

/** @type {(card: Element) => Card} */
const valuesOf = card => Object.fromEntries(fields(card).map(it => [it.name, it.value]));

/** @param {Card} values */
function addCard(values) {
  const figures = FIGURES.map(([name, label, first, options]) => {
    const choices =
      Object.entries(options || {}).map(([value, text]) => make('option', { value }, text));
    const input = options
      ? make('select', { name }, ...choices)
      : make('input', { name, type: 'number', step: name.endsWith('sections') ? '1' : 'any' });
    input.value = name in values ? values[name] : first;
    return make('label', {}, label, input);
  });
  const text = (/** @type {string} */ name, /** @type {Card} */ more) =>
    make('input', { name, value: values[name], required: '', autocapitalize: 'none', ...more });
  const remove = make('button', { type: 'button' }, '×');
  const summary = make('summary');
  const details = make('details', {}, summary, make('div', { class: 'figures' }, ...figures));
  const card = make('fieldset', { 'aria-label': 'Vehicle' },
    make('div', { class: 'identity' },
      make('label', {}, 'Name', text('id', { maxlength: '64' })),
      make('label', {}, 'Link', text('link', { list: 'links' })),
      remove),
    details);
  const summarise = () => {
    const now = valuesOf(card);
    const tool = now['implement.kind'] ? `${now['implement.width_m']} m implement` : 'no implement';
    set(remove, 'aria-label', `Remove ${now.id}`);
    write(summary, `Figures: ${tool}, ${now.work_speed_kmh} km/h`);
  };
  card.addEventListener('input', summarise);
  card.addEventListener('invalid', () => (details.open = true), true);
  remove.addEventListener('click', () => {
    card.remove();
    part('add-vehicle').focus();
    crew.dispatchEvent(new Event('input', { bubbles: true }));
  });
  summarise();
  crew.append(card);
  return card;
}

/**
 * A farm's vehicles are mostly those of its last mission, so the form begins with them.
 * @param {import('../types.js').Vehicle[]} present
 */
export function beginCrew(present) {
  const tractors = present.filter(it => it.kind === 'tractor' && it.obeys !== 'nothing');
  if (!tractors.length || tractors.length > MOST_COPIED) addCard({ id: 't1', link: 'sim' });
  for (const { implement, ...vehicle } of tractors.length > MOST_COPIED ? [] : tractors) {
    const kmh = (/** @type {number} */ speed_mps) => Number((speed_mps * 3.6).toFixed(3));
    const entries = [
      ...Object.entries(vehicle),
      ...Object.entries(implement || { kind: '' }).map(([key, it]) => [`implement.${key}`, it]),
      ['work_speed_kmh', kmh(vehicle.work_speed_mps)],
      ['turn_speed_kmh', kmh(vehicle.turn_speed_mps)],
      ...(vehicle.obeys === 'authority' ? [['obeys', '']] : []),
    ];
    addCard(Object.fromEntries(entries.map(([key, value]) => [key, String(value)])));
  }
}

part('add-vehicle').addEventListener('click', () => {
  const all = [...crew.children].map(valuesOf);
  let number = all.length + 1;
  while (all.some(it => it.id === `t${number}`)) number++;
  const last = Object.entries(all[all.length - 1] || { link: 'sim' });
  const alike = Object.fromEntries(last.filter(([key]) => !key.startsWith('start.')));
  fields(addCard({ ...alike, id: `t${number}` }))[0].focus();
  crew.dispatchEvent(new Event('input', { bubbles: true }));
});

/** The vehicles, as the station takes them. */
export function crewBrief() {
  return [...crew.children].map(card => {
    /** @type {Record<string, any>} */
    const vehicle = {};
    for (const { name, value, type } of fields(card).filter(it => it.value.trim())) {
      const [key, inner] = name.split('.');
      const typed = type === 'number' ? Number(value) : value.trim();
      vehicle[key] = inner ? { ...vehicle[key], [inner]: typed } : typed;
    }
    if (vehicle.implement && !vehicle.implement.kind) delete vehicle.implement;
    return vehicle;
  });
}
