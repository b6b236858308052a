// A new mission: plan it, rehearse it, and load it. It is started from the live view.

import { post, textOf } from '../api.js';
import { find, lines, make, part, set, write } from '../dom.js';
import { NOTHING } from '../map/map.js';
import { tell } from '../requests.js';
import { clock, distance, duration, hectares } from '../words.js';
import { beginCrew, crewBrief, hasDrones } from './crew.js';
import { Field } from './field.js';
import { uploads } from './uploads.js';

/**
 * @typedef {{id: string, area_m2: number, distance_m: number, expected_s: number,
 *   waiting_s: number}} Share
 * @typedef {{vehicles: Share[], field: ?{target_m2: number, treated_m2: number}}} Figures
 * @typedef {{draft: string, scene: import('../types.js').Scene, figures: Figures,
 *   warnings: string[]}} Planned
 */

const showWarnings = lines(part('plan-warnings'));

export class Composer {
  /**
   * @param {import('../player.js').Player} player
   * @param {() => void} changed
   */
  constructor(player, changed) {
    this.player = player;
    this.changed = changed;
    /** @type {?Planned} */
    this.planned = null;
    /** Counts the changes to the form, so that an answer about an earlier one is dropped. */
    this.edits = 0;
    this.isBusy = false;
    this.hasCrew = false;
    /** The vehicle whose route stands out. */
    this.selected = '';
    this.field = new Field(() => this.edited());
    part('brief').addEventListener('input', () => this.edited());
    part('brief').addEventListener('submit', event => {
      event.preventDefault();
      this.step('Planning…', () => this.plan());
    });
    for (const [id, doing, act] of /** @type {const} */ ([
      ['rehearse', 'Rehearsing in simulation…', this.rehearse],
      ['load', 'Loading…', this.load],
    ])) {
      part(id).addEventListener('click', () => {
        const { planned } = this;
        if (planned) this.step(doing, () => act.call(this, planned));
      });
    }
    this.show();
  }

  /**
   * @param {?import('../types.js').Scene} present The live mission's.
   * @param {import('../standing.js').Standing[]} fleet Empty while the connection is lost.
   * @returns {import('../map/map.js').Sight}
   */
  sight(present, fleet) {
    this.field.watch(present, fleet);
    // Opened by its address, the form is there a moment before the live mission is.
    if (!this.hasCrew && (present || performance.now() > 3000)) {
      this.hasCrew = true;
      if (!crewBrief().length) beginCrew(present ? present.vehicles : []);
    }
    const { planned, selected } = this;
    if (planned) return { ...NOTHING, scene: planned.scene, selected, caption: 'Plan: not loaded' };
    const { scene, corners } = this.field;
    const caption = scene ? 'New field' : 'Choose or draw a field';
    const isOverFleet = corners && scene && present && scene.origin === present.origin;
    return { ...NOTHING, scene, corners, caption, fleet: isOverFleet ? fleet : [] };
  }

  /** A plan is of the form as it was. */
  edited() {
    this.edits++;
    this.planned = null;
    write(part('plan-note'), '');
    write(part('plan-problem'), '');
    this.show();
    this.changed();
  }

  /**
   * @param {string} doing
   * @param {() => Promise<string>} work Gives what to say afterwards.
   */
  async step(doing, work) {
    if (this.isBusy) return;
    this.isBusy = true;
    this.show();
    write(part('plan-problem'), '');
    write(part('plan-note'), doing);
    try {
      write(part('plan-note'), await work());
    } catch (error) {
      write(part('plan-note'), '');
      write(part('plan-problem'), textOf(error));
    }
    this.isBusy = false;
    this.show();
    this.changed();
    if (!this.player.open) part('brief').scrollIntoView({ block: 'end' });
  }

  async plan() {
    const { edits } = this;
    this.planned = null;
    const figure = (/** @type {string} */ id) => find(id, HTMLInputElement).valueAsNumber;
    /** @type {Planned} An empty figure is NaN, which JSON sends as null. */
    const planned = await post('plan', {
      ...(await this.field.brief()),
      treat: await uploads([...(find('treat-files', HTMLInputElement).files || [])]),
      margin_m: figure('margin'),
      swath_heading_deg: figure('heading'),
      survey_swath_m: hasDrones() ? figure('survey-swath') : null,
      vehicles: crewBrief(),
    });
    if (edits !== this.edits) return 'The form has changed meanwhile. Plan it again.';
    this.planned = planned;
    const { vehicles, field } = planned.figures;
    this.selected = vehicles[0].id;
    const drones = hasDrones() ? ' The drones divide the field; Rehearse shows how.' : '';
    if (planned.scene.vehicles.every(it => it.airframe)) return drones.trim();
    const time = `It takes about ${duration(Math.max(...vehicles.map(it => it.expected_s)))}`;
    if (!field) return `${time}.${drones}`;
    const share_pct = (100 * field.treated_m2) / (field.target_m2 || 1);
    const share = `${share_pct.toFixed(1)} % of ${hectares(field.target_m2)}`;
    return `${time}, and treats ${share}.${drones}`;
  }

  /** @param {Planned} planned */
  async rehearse({ draft }) {
    const { film, rehearsed } = await post('rehearse', { draft });
    tell(rehearsed.text, rehearsed.is_clean ? 'calm' : 'warning');
    if (location.hash === '#new') this.player.play(film, 'Rehearsal');
    return rehearsed.text;
  }

  /** @param {Planned} planned */
  async load({ draft }) {
    const path = await post('offer', { draft });
    this.planned = null;
    tell(`The mission is loaded, and saved as ${path}`, 'calm');
    location.hash = '#live';
    return '';
  }

  show() {
    const { planned, isBusy } = this;
    set(part('plan'), 'aria-disabled', isBusy && 'true');
    for (const id of ['rehearse', 'load']) {
      set(part(id), 'aria-disabled', (isBusy || !planned) && 'true');
    }
    part('plan').classList.toggle('primary', !planned);
    part('load').classList.toggle('primary', Boolean(planned));
    showWarnings(planned ? planned.warnings.map(text => ({ text })) : []);
    const drives = (/** @type {Share} */ _, /** @type {number} */ index) =>
      planned && !planned.scene.vehicles[index].airframe;
    const shares = planned ? planned.figures.vehicles.filter(drives) : [];
    set(part('plan-figures'), 'hidden', !shares.length);
    part('plan-rows').replaceChildren(...shares.map(share => this.row(share)));
  }

  /** @param {Share} share */
  row({ id, area_m2, distance_m, expected_s, waiting_s }) {
    const pressed = String(id === this.selected);
    const name = make('button', { 'type': 'button', 'aria-pressed': pressed }, id);
    name.addEventListener('click', () => {
      this.selected = id;
      for (const it of part('plan-rows').querySelectorAll('button')) {
        set(it, 'aria-pressed', String(it === name));
      }
      this.changed();
    });
    const figures = [hectares(area_m2), distance(distance_m), clock(expected_s), clock(waiting_s)];
    return make('tr', {}, ...[name, ...figures].map(cell => make('td', {}, cell)));
  }
}
