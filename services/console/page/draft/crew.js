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

/** @type {typeof FIGURES} */
const DRONE_FIGURES = [
  ['work_speed_kmh', 'Working, km/h', '18'],
  ['endurance_min', 'Endurance, min', '25'],
  ['max_wind_mps', 'Most wind, m/s', '12'],
  ['position_error_m', 'Position error, m', '0.5'],
  ['start.lat', 'Pad latitude', ''],
  ['start.lon', 'Pad longitude', ''],
];

/** A larger fleet is not copied from the present mission. */
const MOST_COPIED = 20;

const crew = part('crew');
const fields = (/** @type {Element} */ card) =>
  /** @type {HTMLInputElement[]} */ ([...card.querySelectorAll('input, select')]);

/** @type {(card: Element) => Card} */
const valuesOf = card => Object.fromEntries(fields(card).map(it => [it.name, it.value]));

export const hasDrones = () => [...crew.children].some(card => valuesOf(card).kind === 'drone');

const askForSwath = () => set(part('survey-swath-label'), 'hidden', !hasDrones());
crew.addEventListener('input', askForSwath);

/** @param {Card} values */
function addCard(values) {
  const isDrone = values.kind === 'drone';
  const figures = (isDrone ? DRONE_FIGURES : FIGURES).map(([name, label, first, options]) => {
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
  const card = make('fieldset', { 'aria-label': isDrone ? 'Drone' : 'Vehicle' },
    ...(isDrone ? [make('input', { type: 'hidden', name: 'kind', value: 'drone' })] : []),
    make('div', { class: 'identity' },
      make('label', {}, 'Name', text('id', { maxlength: '64' })),
      make('label', {}, 'Link', text('link', { list: 'links' })),
      remove),
    details);
  const summarise = () => {
    const now = valuesOf(card);
    const tool = now['implement.kind'] ? `${now['implement.width_m']} m implement` : 'no implement';
    set(remove, 'aria-label', `Remove ${now.id}`);
    const what = isDrone ? `Drone: ${now.endurance_min} min` : `Figures: ${tool}`;
    write(summary, `${what}, ${now.work_speed_kmh} km/h`);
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
  askForSwath();
  return card;
}

/**
 * A farm's vehicles are mostly those of its last mission, so the form begins with them.
 * @param {import('../types.js').Vehicle[]} present
 */
export function beginCrew(present) {
  const known =
    present.filter(it => (it.kind === 'tractor' || it.airframe) && it.obeys !== 'nothing');
  if (!known.length || known.length > MOST_COPIED) addCard({ id: 't1', link: 'sim' });
  for (const { implement, airframe, ...vehicle } of known.length > MOST_COPIED ? [] : known) {
    const kmh = (/** @type {number} */ speed_mps) => Number((speed_mps * 3.6).toFixed(3));
    const entries = [
      ...Object.entries(vehicle),
      ...Object.entries(implement || { kind: '' }).map(([key, it]) => [`implement.${key}`, it]),
      ['work_speed_kmh', kmh(vehicle.work_speed_mps)],
      ['turn_speed_kmh', kmh(vehicle.turn_speed_mps)],
      ...(airframe ? [['endurance_min', airframe.endurance_s / 60]] : []),
      ...Object.entries(airframe || {}),
      ...(vehicle.obeys === 'authority' ? [['obeys', '']] : []),
    ];
    addCard(Object.fromEntries(entries.map(([key, value]) => [key, String(value)])));
  }
}

/**
 * It is like the last of its kind.
 * @param {string} letter Of its name.
 * @param {string} [kind] None for a tractor.
 */
function addAnother(letter, kind) {
  const all = [...crew.children].map(valuesOf);
  const kin = all.filter(it => it.kind === kind);
  let number = kin.length + 1;
  while (all.some(it => it.id === `${letter}${number}`)) number++;
  const last = Object.entries(kin[kin.length - 1] || { link: 'sim', kind });
  const alike = Object.fromEntries(last.filter(([key]) => !key.startsWith('start.')));
  const card = addCard({ ...alike, id: `${letter}${number}` });
  fields(card).filter(it => it.name === 'id')[0].focus();
  crew.dispatchEvent(new Event('input', { bubbles: true }));
}

part('add-vehicle').addEventListener('click', () => addAnother('t'));
part('add-drone').addEventListener('click', () => addAnother('d', 'drone'));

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
