// The new mission's field: uploaded and chosen, or drawn.

import { post, textOf } from '../api.js';
import { find, lines, list, make, part, set, write } from '../dom.js';
import { counted, hectares } from '../words.js';
import { area_m2, readCorners, toFile, toLine, toSpot } from './sketch.js';
import { uploads } from './uploads.js';

/** @typedef {import('../types.js').Scene} Scene */
/** @typedef {import('../types.js').LatLon} LatLon */

/**
 * @typedef {object} Surveyed
 * @property {number} number
 * @property {?string} name
 * @property {number} area_m2
 * @property {LatLon} origin
 * @property {import('../types.js').Ring[]} rings
 */

/** A first corner further than this from the backdrop is on another farm. */
const NEAR_M = 5000;

const text = find('corners', HTMLTextAreaElement);
const choice = find('field-select', HTMLSelectElement);
const name = find('new-name', HTMLInputElement);
const surveyor = find('corner-vehicle', HTMLSelectElement);
const showSurveyors = list(surveyor, (/** @type {string} */ id) => id, id =>
  ({ node: make('option', {}, id), update() {} }));
const showWarnings = lines(part('field-warnings'));

/** @type {(origin: LatLon, field: import('../types.js').Ring[]) => Scene} */
const sceneOf = (origin, field) =>
  ({ key: '', name: '', origin, limits: {}, field, treat: [], vehicles: [], routes: [] });

export class Field {
  /** @param {() => void} edited */
  constructor(edited) {
    this.edited = edited;
    /** @type {import('./uploads.js').Upload[]} */
    this.files = [];
    /** @type {Surveyed[]} */
    this.surveyed = [];
    /** @type {?Scene} The chosen field, or what a drawing is made over. */
    this.scene = null;
    /** @type {?Scene} */
    this.present = null;
    /** @type {import('../standing.js').Standing[]} Those of the live fleet that report. */
    this.fleet = [];
    this.isDrawing = false;
    this.suggested = '';
    for (const input of ['field-files', 'field-folder'].map(id => find(id, HTMLInputElement))) {
      input.addEventListener('change', () => {
        const files = [...(input.files || [])];
        // So that the same file can be chosen again, once it has been put right.
        if (files.length) this.survey(files).finally(() => (input.value = ''));
      });
    }
    choice.addEventListener('change', () => this.choose());
    text.addEventListener('input', () => this.sketched());
    part('draw').addEventListener('click', () => this.draw());
    part('add-corner').addEventListener('click', () => {
      const { unit } = this.fleet.find(it => it.vehicle.id === surveyor.value) || {};
      if (!unit || !unit.report || !this.present) return;
      this.add(toLine(this.present.origin, [unit.report.pose[0], unit.report.pose[1]]));
    });
    part('undo-corner').addEventListener('click', () => {
      text.value = text.value.trimEnd().split('\n').slice(0, -1).join('\n');
      this.sketched();
    });
  }

  /**
   * With no imagery to draw over, a vehicle that is driven round the field marks its corners.
   * @param {?Scene} present
   * @param {import('../standing.js').Standing[]} fleet
   */
  watch(present, fleet) {
    this.present = present;
    this.fleet = fleet.filter(({ unit }) => unit.report && !unit.report.is_old);
    showSurveyors(this.fleet.map(it => it.vehicle.id));
    set(part('corner-source'), 'hidden', !this.fleet.length);
  }

  /** @param {boolean} isDrawing */
  begin(isDrawing) {
    Object.assign(this, { isDrawing, files: [], surveyed: [] });
    set(part('draw'), 'aria-pressed', String(isDrawing));
    set(part('sketch'), 'hidden', !isDrawing);
    set(part('field-choice'), 'hidden', true);
    write(part('field-problem'), '');
    showWarnings([]);
  }

  /** @param {File[]} chosen */
  async survey(chosen) {
    this.begin(false);
    this.scene = null;
    this.edited();
    write(part('field-note'), 'Reading…');
    try {
      const files = await uploads(chosen);
      /** @type {{fields: Surveyed[], warnings: string[]}} */
      const { fields, warnings } = await post('survey', files);
      if (this.isDrawing) return;
      Object.assign(this, { files, surveyed: fields });
      showWarnings(warnings.map(warning => ({ text: warning })));
      choice.replaceChildren(...fields.map(it =>
        make('option', {}, `${it.number}. ${it.name || 'Unnamed'}, ${hectares(it.area_m2)}`)));
      const largest = Math.max(...fields.map(it => it.area_m2));
      choice.selectedIndex = fields.findIndex(it => it.area_m2 === largest);
      set(part('field-choice'), 'hidden', fields.length < 2);
      this.choose();
    } catch (error) {
      write(part('field-note'), '');
      write(part('field-problem'), textOf(error));
    }
  }

  choose() {
    const field = this.surveyed[choice.selectedIndex];
    const file = this.files[0].name.split('/')[0];
    this.scene = sceneOf(field.origin, field.rings);
    const obstacles = counted(field.rings.length - 1, 'obstacle');
    write(part('field-note'), `${file}: ${hectares(field.area_m2)}, ${obstacles}.`);
    this.suggest(field.name || file.replace(/\.\w+$/, ''));
    this.edited();
  }

  /** @param {string} suggested A name for the mission, unless the operator has given one. */
  suggest(suggested) {
    if (!name.value || name.value === this.suggested) name.value = suggested;
    this.suggested = suggested;
  }

  draw() {
    const over = this.scene || this.present;
    this.begin(true);
    this.scene = over && sceneOf(over.origin, over.field);
    this.suggest('Drawn field');
    this.sketched();
  }

  sketched() {
    const { corners: [first], problem } = readCorners(text.value);
    if (first && (!this.scene || Math.hypot(...toSpot(this.scene.origin, first)) > NEAR_M)) {
      this.scene = sceneOf(first, []);
    }
    const spots = this.corners || [];
    const how = this.scene ? 'Press each corner on the map, or type it.' : 'Type the first corner.';
    const size = spots.length < 3 ? '' : ` ${hectares(area_m2(spots))} so far.`;
    write(part('field-note'), how + size);
    write(part('field-problem'), problem);
    this.edited();
  }

  get corners() {
    const { scene, isDrawing } = this;
    if (!isDrawing || !scene) return undefined;
    return readCorners(text.value).corners.map(corner => toSpot(scene.origin, corner));
  }

  /** @param {import('../types.js').Spot} spot */
  tap(spot) {
    if (this.isDrawing && this.scene) this.add(toLine(this.scene.origin, spot));
  }

  /** @param {string} corner */
  add(corner) {
    text.value = `${text.value.trimEnd()}\n${corner}`.trimStart();
    this.sketched();
  }

  /** Its part of the form that the station plans from. */
  async brief() {
    if (!this.isDrawing) {
      if (!this.files.length) throw new Error('Choose a field first, or draw one.');
      const select = this.surveyed.length > 1 ? this.surveyed[choice.selectedIndex].number : null;
      return { name: name.value, boundary: this.files, select };
    }
    const { corners, problem } = readCorners(text.value);
    if (problem || corners.length < 3) throw new Error(problem || 'A field needs three corners.');
    return { name: name.value, boundary: await uploads([toFile(corners)]) };
  }
}
