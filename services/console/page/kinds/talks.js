// How the drones' talks stand, and what each claims or holds.

import { lines, part, set, write } from '../dom.js';
import { TINTS } from '../map/air.js';
import { clock, counted, duration, hectares } from '../words.js';
import { table } from './parts.js';

/** @type {Record<string, string>} */
const STAGES = {
  concede: 'Each claims what it can cover',
  divide: 'They divide the ground',
  settle: 'They vote on the best division',
};

const showParties = table(part('talks-parties'));
const showOffers = table(part('talks-offers'));
const showUnfit = lines(part('talks-unfit'));

/**
 * @param {import('./types.js').Talks} talks
 * @param {string} phase
 * @param {import('../standing.js').Standing[]} fleet
 * @param {import('../types.js').Board} board
 */
export function showTalks(talks, phase, fleet, board) {
  const hasFailed = [...board.notices, ...board.withheld].some(it => it.code === 'talks-failed');
  const [head, text, tone] = headline(talks, phase, hasFailed);
  write(part('talks-state'), head);
  write(part('talks-text'), text);
  set(part('talks-state'), 'data-tone', tone || false);
  const isClaimed = Boolean(talks.open && !talks.open.has_lapsed);
  write(part('talks-area'), isClaimed ? 'Claims' : 'Share');
  write(part('talks-time'), isClaimed ? 'Would take' : 'Photos');
  showParties(fleet.flatMap(({ vehicle, unit: { flight } }, index) => {
    const party = talks.parties.find(it => it.drone === vehicle.id);
    if (!party) return [];
    const { drone, area_m2, finish_s } = party;
    const none = flight && flight.is_relieved && !isClaimed ? 'handed over' : '–';
    const time = finish_s === null ? '–' : duration(finish_s);
    const last = isClaimed ? time : String(flight ? flight.photos : 0);
    return { cells: [drone, area_m2 ? hectares(area_m2) : none, last], share: index % TINTS };
  }));
  set(part('talks-record'), 'hidden', !talks.offers.length);
  showOffers(talks.offers.map(([round, drone, stage, horizon_s]) =>
    ({ cells: [String(round), drone, stage, horizon_s === null ? '–' : clock(horizon_s)] })));
  const unfit = talks.parties.filter(it => it.unfit && (talks.open || tone || !talks.agreements));
  showUnfit(unfit.map(it => ({ text: `${it.drone} takes no ground: ${it.unfit}` })));
}

/**
 * @param {import('./types.js').Talks} talks
 * @param {string} phase
 * @param {boolean} hasFailed
 * @returns {string[]} A word or two, a sentence, and a tone if it is trouble.
 */
function headline({ open, agreements, rounds, ending }, phase, hasFailed) {
  if (ending) {
    const text = `${ending.covered_pct.toFixed(1)} % of the ground was photographed.`;
    return ending.is_complete ? ['Complete', text] : ['Incomplete', text, 'warning'];
  }
  if (open && !open.has_lapsed) {
    const again = open.attempt > 1 ? `, attempt ${open.attempt}` : '';
    if (!open.stage) return [`Calling${again}`, `${open.speaker} asks who takes part.`];
    const time = open.horizon_s === null ? '' : `: all done in ${duration(open.horizon_s)}`;
    const text = `Offer of ${open.speaker}${time}. ${STAGES[open.stage]}.`;
    return [`Round ${open.round}${again}`, text, hasFailed ? 'warning' : ''];
  }
  if (hasFailed) return ['Failed', 'The drones have not come to an agreement.', 'warning'];
  if (open) return ['Broken off', `Nothing has been offered for ${duration(open.age_s)}.`];
  if (rounds === null) {
    return ['Not divided', phase === 'aborted' ? '' : 'The drones will divide the ground.'];
  }
  const what = agreements > 1 ? 'What a drone left was divided' : 'The ground was divided';
  return ['Agreed', `${what} in ${counted(rounds, 'round')} of offers.`];
}
