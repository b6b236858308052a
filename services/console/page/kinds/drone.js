// A drone in words.

/** @typedef {import('../types.js').Unit} Unit */

/**
 * Recovery's states are named for vehicles that stand when they are held, and a drone does not.
 * @param {Unit} unit
 * @param {string} word
 */
export function flightWord({ flight, holds, state }, word) {
  if (!flight) return word;
  if (!flight.is_aloft) return flight.is_relieved ? 'Landed' : word;
  // Recovery's text begins with what the drone does about a recall.
  const recall = holds.find(hold => hold.reason === 'return' || hold.reason === 'land');
  if (recall && recall.text.startsWith('returning')) return 'Returning';
  if (recall && recall.text.startsWith('landing')) return 'Landing';
  if (recall || ['Waiting', 'Paused', 'Stopped'].includes(word)) return 'Hovering';
  return state === 'moving' ? 'Flying' : word;
}

/** @param {import('./types.js').Flight} it */
const sortie = it => (it.sortie ? `${it.sortie} of ${it.sorties}` : '');

/** @param {Unit} unit */
export function flightLine({ flight, report }) {
  if (!flight || !report) return '';
  if (!flight.is_aloft) return 'On the ground';
  return [
    report.alt_m !== undefined && `${Math.round(report.alt_m)} m up`,
    flight.wind_mps !== null && `wind ${Math.round(flight.wind_mps)} m/s`,
    flight.sorties > 1 && flight.sortie && `sortie ${flight.sortie}/${flight.sorties}`,
  ].filter(Boolean).join(' · ');
}

/** @param {import('../standing.js').Standing} standing */
export function flightFacts({ vehicle: { airframe }, unit: { flight } }) {
  if (!flight || !airframe) return [];
  const { wind_mps, photos } = flight;
  const wind = wind_mps === null ? '' : `${wind_mps.toFixed(1)} of ${airframe.max_wind_mps} m/s`;
  return [['Wind', wind], ['Sortie', sortie(flight)], ['Photos', String(photos)]]
    .filter(([, value]) => value);
}
