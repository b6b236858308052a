// For an operator who is looking at the field: a chime for a new warning, and a repeated one for
// what is critical and not acknowledged. Browsers allow sound only after a first press.

import { remembered } from './dom.js';

const REPEAT_MS = 4000;

const isWanted = remembered('sound');
/** @type {?AudioContext} */
let audio = null;
let sounded_ms = -Infinity;
/** @type {Set<string>} The warnings that stand, and have had their chime. */
let told = new Set();

for (const kind of ['pointerup', 'keydown']) {
  addEventListener(kind, () => (audio = audio || new AudioContext()), { once: true });
}

/** @param {import('./banner.js').Headline[]} headlines The weightiest first. */
export function sound(headlines) {
  if (!audio || !isWanted.checked || performance.now() - sounded_ms < REPEAT_MS) return;
  const unseen = headlines.filter(it => it.tone !== 'calm' && !(it.notice || {}).acknowledged);
  const keys = unseen.map(({ notice, head }) => (notice ? notice.id : head));
  const isNews = keys.some(key => !told.has(key));
  told = new Set(keys);
  if (!unseen.length) return;
  const { tone } = unseen[0];
  if (tone === 'warning' && !isNews) return;
  sounded_ms = performance.now();
  for (const delay_s of tone === 'critical' ? [0, 0.25, 0.5] : [0]) {
    const beep = new OscillatorNode(audio, { frequency: tone === 'critical' ? 880 : 587 });
    beep.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
    beep.start(audio.currentTime + delay_s);
    beep.stop(audio.currentTime + delay_s + 0.15);
  }
}
