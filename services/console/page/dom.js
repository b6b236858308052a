// The only ways in which the page changes the document. None of them reads text as markup.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return found;
}

/** @param {string} id */
export const part = id => find(id, HTMLElement);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * A check box that stays as it was left, where the browser lets a page store anything.
 * @param {string} id
 */
export function remembered(id) {
  const box = find(id, HTMLInputElement);
  try {
    box.checked = (localStorage.getItem(id) || String(box.checked)) === 'true';
    box.addEventListener('change', () => localStorage.setItem(id, String(box.checked)));
  } catch (refusal) {
    console.info(`${id} will not be remembered: ${refusal}`);
  }
  return box;
}

/** One of the page's symbols, and the function that chooses which. */
export function makeIcon() {
  const space = 'http://www.w3.org/2000/svg';
  const node = document.createElementNS(space, 'svg');
  const use = node.appendChild(document.createElementNS(space, 'use'));
  node.setAttribute('class', 'icon');
  node.setAttribute('aria-hidden', 'true');
  return { node, show: (/** @type {string} */ name) => set(use, 'href', `#i-${name}`) };
}

/**
 * Leaves alone what is already so, which spares the layout and the screen reader.
 * @param {Node} node
 * @param {string} text
 */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * @param {Element} element
 * @param {string} name
 * @param {string | boolean} value False removes the attribute.
 */
export function set(element, name, value) {
  if (typeof value === 'boolean') element.toggleAttribute(name, value);
  else if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/**
 * A list whose rows outlive its updates, so that focus and a press in progress do too.
 * @template T
 * @param {Element} parent
 * @param {(item: T, index: number) => string} keyOf
 * @param {(item: T) => {node: Element, update: (item: T) => void}} makeRow
 * @returns {(items: T[]) => void}
 */
export function list(parent, keyOf, makeRow) {
  /** @type {Map<string, ReturnType<typeof makeRow>>} */
  let rows = new Map();
  return items => {
    const [before, focused] = [rows, document.activeElement];
    rows = new Map();
    items.forEach((item, index) => {
      const key = keyOf(item, index);
      const row = before.get(key) || makeRow(item);
      row.update(item);
      rows.set(key, row);
    });
    for (const [key, row] of before) if (!rows.has(key)) row.node.remove();
    let next = parent.firstElementChild;
    for (const { node } of rows.values()) {
      if (node === next) next = node.nextElementSibling;
      else parent.insertBefore(node, next);
    }
    if (focused instanceof HTMLElement && focused !== document.activeElement) {
      focused.focus({ preventScroll: true });
    }
  };
}

/**
 * A list of plain lines.
 * @param {Element} parent
 * @returns {(lines: {text: string, tone?: string}[]) => void}
 */
export function lines(parent) {
  return list(parent, (_, index) => String(index), () => {
    const node = make('li');
    return {
      node,
      update({ text, tone }) {
        write(node, text);
        set(node, 'data-tone', tone || false);
      },
    };
  });
}

/**
 * Gives a canvas a pixel for each of the screen's, and returns it cleared, in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {number} height
 */
export function blank(canvas, width, height) {
  const ratio = Math.min(devicePixelRatio, 2);
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}
