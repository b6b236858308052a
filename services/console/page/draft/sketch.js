// A field drawn corner by corner. The text box holds the corners, so a keyboard can draw too.

/** @typedef {import('../types.js').LatLon} LatLon */
/** @typedef {import('../types.js').Spot} Spot */

/**
 * Metres in a degree east and north, on WGS 84.
 * @param {number} lat
 */
function degree_m(lat) {
  const cos = (/** @type {number} */ times) => Math.cos((times * lat * Math.PI) / 180);
  return [111412.84 * cos(1) - 93.5 * cos(3), 111132.92 - 559.82 * cos(2) + 1.175 * cos(4)];
}

/**
 * How far a parallel has curved to the north of the station's plane's east axis.
 * @type {(origin: LatLon, east_m: number) => number}
 */
const bow_m = ({ lat }, east_m) => (east_m ** 2 * Math.tan((lat * Math.PI) / 180)) / (2 * 6.388e6);

const wrapped = (/** @type {number} */ lon) => ((lon + 540) % 360) - 180;

/**
 * @param {LatLon} origin
 * @param {LatLon} corner
 * @returns {Spot}
 */
export function toSpot(origin, { lat, lon }) {
  const x = wrapped(lon - origin.lon) * degree_m(lat)[0];
  return [x, (lat - origin.lat) * degree_m((lat + origin.lat) / 2)[1] + bow_m(origin, x)];
}

/**
 * @param {LatLon} origin
 * @param {Spot} spot
 */
export function toLine(origin, [x, y]) {
  const midway = origin.lat + y / degree_m(origin.lat)[1] / 2;
  const lat = origin.lat + (y - bow_m(origin, x)) / degree_m(midway)[1];
  const lon = wrapped(origin.lon + x / degree_m(lat)[0]);
  return `${lat.toFixed(7)}, ${lon.toFixed(7)}`;
}

/**
 * @param {string} text
 * @returns {{corners: LatLon[], problem: string}} The corners before the first bad line.
 */
export function readCorners(text) {
  /** @type {LatLon[]} */
  const corners = [];
  for (const [index, line] of text.split('\n').entries()) {
    const parts = line.split(/[\s,;]+/).filter(Boolean).map(Number);
    if (!parts.length) continue;
    const [lat, lon] = parts;
    if (parts.length !== 2 || !(Math.abs(lat) <= 90 && Math.abs(lon) <= 180)) {
      const problem = `Line ${index + 1} is not a latitude and a longitude, as in 52.1001, 9.1003.`;
      return { corners, problem };
    }
    corners.push({ lat, lon });
  }
  return { corners, problem: '' };
}

/** @param {Spot[]} spots */
export function area_m2(spots) {
  const twice = spots.reduce((sum, [x, y], index) => {
    const [nextX, nextY] = spots[(index + 1) % spots.length];
    return sum + x * nextY - y * nextX;
  }, 0);
  return Math.abs(twice) / 2;
}

/** @param {LatLon[]} corners */
export function toFile(corners) {
  const ring = [...corners, corners[0]].map(({ lat, lon }) => [lon, lat]);
  return new File([JSON.stringify({ type: 'Polygon', coordinates: [ring] })], 'drawn.geojson');
}
