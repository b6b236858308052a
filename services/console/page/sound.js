// For an operator who is looking at the field: a chime for a new warning, and a repeated one for
// what is critical and not acknowledged. Browsers allow sound only after a first press.

import { find } from './dom.js';

const REPEAT_MS = 4000;

const isWanted = find('sound', HTMLInputElement);
/** @type {?AudioContext} */
let audio = null;
let last = { key: '', at_ms: -Infinity };

for (const kind of ['pointerup', 'keydown']) {
  addEventListener(kind, () => (audio = audio || new AudioContext()), { once: true });
}

/** @param {import('./banner.js').Headline} headline */
export function sound({ tone, head, notice }) {
  const [key, at_ms] = [notice ? notice.id : head, performance.now()];
  if (tone === 'calm' || (notice && notice.acknowledged) || !audio || !isWanted.checked) return;
  if (at_ms - last.at_ms < REPEAT_MS || (tone === 'warning' && key === last.key)) return;
  last = { key, at_ms };
  for (const delay_s of tone === 'critical' ? [0, 0.25, 0.5] : [0]) {
    const beep = new OscillatorNode(audio, { frequency: tone === 'critical' ? 880 : 587 });
    beep.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
    beep.start(audio.currentTime + delay_s);
    beep.stop(audio.currentTime + delay_s + 0.15);
  }
}
