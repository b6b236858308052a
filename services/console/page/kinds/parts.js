// What the panels of the kinds are made of.

import { list, make, makeIcon, set, write } from '../dom.js';
import { duration } from '../words.js';

/** @typedef {{cells: string[], tone?: string, share?: number}} Row */

/**
 * The rows of a table. The first cell names its row, and a row in trouble gets a symbol.
 * @param {Element} body
 * @returns {(rows: Row[]) => void}
 */
export function table(body) {
  return list(body, (_, index) => String(index), first => {
    const [icon, texts] = [makeIcon(), first.cells.map(() => make('span'))];
    const node = make('tr', {}, make('th', { scope: 'row' }, icon.node, texts[0]),
      ...texts.slice(1).map(text => make('td', {}, text)));
    return {
      node,
      update({ cells, tone, share }) {
        texts.forEach((text, index) => write(text, cells[index]));
        set(node, 'data-tone', tone || false);
        set(node, 'data-share', share !== undefined && String(share));
        icon.show(tone || 'done');
      },
    };
  });
}

/**
 * Greys a part of a panel whose source has fallen silent, and says for how long.
 * @param {HTMLElement} block
 * @param {?import('./types.js').Aged} heard
 */
export function showAge(block, heard) {
  const note = block.querySelector('.age');
  const age = heard && heard.is_old ? `Last heard ${duration(heard.age_s)} ago` : '';
  set(block, 'data-old', !heard || heard.is_old);
  if (note) write(note, heard ? age : 'Not heard yet');
}

/** @param {string} name As on the bus. */
export const spaced = name => name.replace(/-/g, ' ');
