// Talks to the station.

/** Tells of an answer that asks for a login, with the event `login`. */
export const station = new EventTarget();

/**
 * @param {string} path
 * @param {RequestInit} options
 * @param {number} patience_s
 * @returns {Promise<any>}
 */
async function call(path, options, patience_s) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), patience_s * 1000);
  try {
    const exchange = async () => {
      const response = await fetch(`api/${path}`, { ...options, signal: patience.signal });
      return { status: response.status, text: await response.text() };
    };
    const { status, text } = await exchange().catch(() => {
      throw new Error('The station does not answer.');
    });
    if (status === 401) station.dispatchEvent(new Event('login'));
    if (status !== 200) throw new Error(text || `The station answered with status ${status}.`);
    return JSON.parse(text);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * @param {string} path
 * @param {Record<string, string | number>} query
 */
export function get(path, query = {}, patience_s = 30) {
  const pairs = Object.entries(query).map(([key, value]) => [key, String(value)]);
  return call(pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path, {}, patience_s);
}

/**
 * @param {string} path
 * @param {unknown} body
 */
export function post(path, body, patience_s = 600) {
  const headers = { 'content-type': 'application/json' };
  return call(path, { method: 'POST', headers, body: JSON.stringify(body) }, patience_s);
}

/** @param {unknown} error */
export const textOf = error => (error instanceof Error ? error.message : String(error));

/** @param {number} seconds */
export const sleep = seconds => new Promise(wake => setTimeout(wake, seconds * 1000));
