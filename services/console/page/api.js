// Talks to the station.

/** Tells of an answer that asks for a login, with the event `login`. */
export const station = new EventTarget();

/** The station may be there again later, unlike one that has refused. */
export class Unanswered extends Error {}

/**
 * @param {string} path
 * @param {RequestInit} options
 * @param {number} patience_s
 * @param {(response: Response) => Promise<unknown>} read
 * @returns {Promise<any>}
 */
async function call(path, options, patience_s, read = response => response.json()) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), patience_s * 1000);
  try {
    const exchange = async () => {
      const response = await fetch(`api/${path}`, { ...options, signal: patience.signal });
      const { status } = response;
      return { status, body: await (status === 200 ? read(response) : response.text()) };
    };
    const { status, body } = await exchange().catch(() => {
      throw new Unanswered('The station does not answer.');
    });
    if (status === 401) station.dispatchEvent(new Event('login'));
    if (status !== 200) throw new Error(String(body) || `The station answered ${status}.`);
    return body;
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

/**
 * Saves an answer on the operator's device. Unlike a link, it can say why it has failed.
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {string} name
 */
export async function download(path, query, name) {
  const file = await call(`${path}?${new URLSearchParams(query)}`, {}, 600, it => it.blob());
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  sleep(60).then(() => URL.revokeObjectURL(href));
}

/** @param {unknown} error */
export const textOf = error => (error instanceof Error ? error.message : String(error));

/** @param {number} seconds */
export const sleep = seconds => new Promise(wake => setTimeout(wake, seconds * 1000));
