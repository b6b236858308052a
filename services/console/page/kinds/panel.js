// The panel under the fleet, for what only some kinds of vehicle have.

import { part, set } from '../dom.js';
import { showRig } from './agribot.js';
import { showSenses } from './orchard.js';
import { showTalks } from './talks.js';

/** @typedef {import('../standing.js').Standing} Standing */

/**
 * It is about the chosen vehicle, or else about the survey or the first that has anything to show.
 * @param {import('../types.js').Frame} frame
 * @param {Standing[]} fleet
 * @param {string} selected
 */
export function showParticulars({ mission, board }, fleet, selected) {
  const talks = mission && mission.talks;
  const guided = fleet.filter(it => it.unit.senses || it.vehicle.cable);
  const subject = guided.find(it => it.vehicle.id === selected) || (talks ? null : guided[0]);
  const senses = subject && subject.unit.senses;
  set(part('particulars'), 'hidden', !talks && !subject);
  set(part('watch'), 'data-particulars', Boolean(talks || subject));
  set(part('talks'), 'hidden', !talks || Boolean(subject));
  set(part('senses'), 'hidden', !senses);
  set(part('rig'), 'hidden', !subject || Boolean(senses));
  if (subject && senses) showSenses(subject.vehicle, senses);
  else if (subject) showRig(subject);
  else if (mission && talks) showTalks(talks, mission.phase, fleet, board);
}
