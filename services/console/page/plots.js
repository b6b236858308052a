// A vehicle's plots: speed against plan, track error against its limit, and those of its kind.

import { Chart } from './chart.js';

/** @typedef {import('./types.js').Sample} Sample */

/**
 * @typedef {object} Plotted
 * @property {Sample[]} samples
 * @property {number} from_ms
 * @property {number} to_ms
 * @property {import('./types.js').Vehicle} vehicle
 * @property {Record<string, number>} limits
 */

/** @typedef {(id: string, top: number, label: string, left?: number) => Chart} Charter */

/** A longer span is the whole mission, and begins with its first sample. */
const LONGEST_MS = 3600e3;

/** A residual is plotted up to so many times its threshold. */
const MOST_RESIDUAL = 4;

/** The states of an orchard tractor, and what a plot has room to call them. */
const STATES = {
  'open-field': 'open', 'headland': 'headland', 'end-of-row': 'row end', 'sparse-trees': 'sparse',
  'dense-trees': 'dense',
};

/** @type {(samples: Sample[], value: (it: Sample) => number | null | undefined) => number} */
const most = (samples, value) => Math.max(0, ...samples.map(it => value(it) || 0));

/** @param {Plotted} plotted */
export function plot(plotted) {
  const { samples, to_ms, vehicle, limits } = plotted;
  const first_ms = Math.min(samples.length ? samples[0].time_ms : to_ms, to_ms - 10e3);
  const from_ms = to_ms - plotted.from_ms > LONGEST_MS ? first_ms : plotted.from_ms;
  /** @type {Charter} */
  const chart = (id, top, label, left) => new Chart(id, { ...plotted, from_ms }, top, label, left);

  const top_kmh = 3.6 * most(samples, it => it.speed_mps);
  const planned_kmh = 3.6 * most(samples, it => it.planned_mps);
  const room_kmh = 1.1 * Math.max(top_kmh, 3.6 * vehicle.work_speed_mps, planned_kmh);
  const speed = chart('plot-speed', 2 * Math.ceil(room_kmh / 2),
    `Speed against plan. The highest is ${top_kmh.toFixed(1)} km/h.`);
  speed.scale(0);
  // An agribot's route says nothing of the rows at which it stands.
  if (!vehicle.cable) speed.line(it => it.planned_mps && it.planned_mps * 3.6, true);
  speed.line(it => it.speed_mps * 3.6, false);

  const worst_m = most(samples, it => it.off_m);
  const limit_m = (vehicle.airframe || limits).track_tolerance_m;
  const track = chart('plot-track', Math.ceil(Math.max(worst_m, limit_m) * 5.5) / 5,
    `Track error. The largest is ${worst_m.toFixed(2)} m, and the limit ${limit_m} m.`);
  track.scale(track.top < 20 ? 1 : 0);
  track.line(() => limit_m, true);
  track.line(it => it.off_m, false);

  if (vehicle.airframe) plotHeight(chart, samples);
  else if (vehicle.cable) plotTension(chart, samples);
  else plotSections(chart, samples, vehicle.implement ? vehicle.implement.sections : 0);
  if (vehicle.kind === 'orchard-tractor') plotSenses(chart, samples);
}

/** @type {(chart: Charter, samples: Sample[], count: number) => void} */
const plotSections = (chart, samples, count) => {
  const differing = samples.filter(it => it.open !== it.planned_open).length;
  const sections = chart('plot-sections', count,
    `Sections against plan. They differ in ${differing} of ${samples.length} samples.`);
  sections.bands(it => it.planned_open, 1, 'accent', 0.35);
  sections.bands(it => it.open, 0.4, 'ink', 1);
  sections.number();
};

/** @typedef {(chart: Charter, samples: Sample[]) => void} Plotter */

/** @type {Plotter} */
const plotHeight = (chart, samples) => {
  const top_m = most(samples, it => it.alt_m);
  const room_m = 1.1 * Math.max(1, top_m, most(samples, it => it.planned_alt_m));
  const height = chart('plot-height', 10 * Math.ceil(room_m / 10),
    `Height against plan. The highest is ${top_m.toFixed(1)} m.`);
  height.scale(0);
  height.line(it => it.planned_alt_m, true);
  height.line(it => it.alt_m, false);
};

/** @type {Plotter} */
const plotTension = (chart, samples) => {
  const top_n = most(samples, it => it.tension_n && Math.max(...it.tension_n));
  const tension = chart('plot-tension', 200 * Math.max(1, Math.ceil((1.1 * top_n) / 200)),
    `Tension of the ropes. The highest is ${Math.round(top_n)} N.`);
  tension.scale(0);
  tension.line(it => it.tension_n && it.tension_n[1], true);
  tension.line(it => it.tension_n && it.tension_n[0], false);
};

/** @type {Plotter} */
const plotSenses = (chart, samples) => {
  const worst = most(samples, it => it.residual);
  const residual = chart('plot-residual', worst > 2 ? MOST_RESIDUAL : 2,
    `The largest residual. It reaches ${worst.toFixed(1)} times its threshold.`);
  residual.scale(0);
  residual.line(() => 1, true);
  residual.line(it => it.residual && Math.min(it.residual, MOST_RESIDUAL), false);

  const names = Object.keys(STATES);
  const row = (/** @type {?string=} */ it) => (it ? 1 << names.indexOf(it) : 0).toString(16);
  const differing = samples.filter(it => it.mapped && it.believed !== it.mapped).length;
  const label = `The state believed. The map differs in ${differing} of ${samples.length} samples.`;
  const state = chart('plot-state', names.length, label, 62);
  state.bands(it => row(it.mapped), 1, 'accent', 0.35);
  state.bands(it => row(it.believed), 0.4, 'ink', 1);
  state.name(Object.values(STATES));
};
