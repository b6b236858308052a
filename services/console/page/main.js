// Puts the page together: which view is open, which vehicle is chosen, and what is shown of it.

import { showBanner } from './banner.js';
import { showDetail } from './detail.js';
import { part, set } from './dom.js';
import { Composer } from './draft/composer.js';
import { fleetPanel } from './fleet.js';
import { showParticulars } from './kinds/panel.js';
import { identify, needsLogin } from './login.js';
import { FieldMap, NOTHING } from './map/map.js';
import { showNotices } from './notices.js';
import { listPast } from './past.js';
import { Player } from './player.js';
import { Live } from './reel.js';
import { ask, showReceipts, showRequests } from './requests.js';
import { sound } from './sound.js';
import { standings } from './standing.js';
import { showHeading, showServices } from './station.js';
import { duration } from './words.js';

let view = 'live';
let selected = '';

const links = document.querySelectorAll('nav a');
const live = new Live(show);
const player = new Player(show);
const composer = new Composer(player, show);
const map = new FieldMap((spot, vehicle) => {
  if (view === 'new' && !player.open) composer.field.tap(spot);
  else if (vehicle) select(vehicle);
});
live.grown = () => map.drawLand();
const showFleet = fleetPanel(id => select(id === selected ? '' : id));

/** @param {string} id */
function select(id) {
  const row = document.querySelector(`.vehicle[data-id="${CSS.escape(id || selected)}"] .pick`);
  selected = id;
  show();
  if (row) row.scrollIntoView({ block: 'nearest' });
  if (id) part('detail').focus();
  else if (row instanceof HTMLElement) row.focus();
}

function show() {
  const liveFleet = standings(live);
  sound(showBanner(live, liveFleet, needsLogin()));
  showReceipts(live.lost_s ? null : live.frame);

  const reel = player.open ? player.open.reel : live;
  const fleet = player.open ? standings(reel) : liveFleet;
  const isWatching = Boolean(player.open) || view === 'live';
  const isComposing = !isWatching && view === 'new';
  const { frame, scene, ground } = reel;
  const isStale = reel === live && Boolean(live.lost_s || (frame && frame.is_cut_off));
  set(document.body, 'data-replay', Boolean(player.open));
  set(document.body, 'data-stale', isStale && !isComposing);
  set(part('watch'), 'hidden', !isWatching);
  for (const id of ['past', 'new']) set(part(id), 'hidden', isWatching || view !== id);
  showHeading(reel, player.open ? player.open.kind : '');
  showDetail(reel, fleet.find(it => isWatching && it.vehicle.id === selected));

  const mission = frame && frame.mission;
  set(part('ground-note'), 'hidden', isComposing || !mission || mission.is_ground_whole);
  if (isComposing) return map.show(composer.sight(live.scene, isStale ? [] : liveFleet));
  if (!frame) return map.show(NOTHING);
  const age = live.lost_s ? `: ${duration(live.lost_s)} old` : '';
  const caption = player.open ? `${player.open.kind}: not live` : isStale ? `Not live${age}` : '';
  const { notices } = frame.board;
  const quads = mission ? mission.ground : 0;
  const [{ isRevising }, talks] = [reel, mission ? mission.talks : undefined];
  map.show({ scene, ground, quads, fleet, notices, selected, caption, isRevising, talks });
  showFleet(fleet, mission ? mission.phase : '', selected);
  showParticulars(frame, fleet, selected);
  showNotices(frame.board, select);
  showServices(frame.services);
  showRequests(frame.requests);
}

function navigate() {
  view = ['#new', '#past'].includes(location.hash) ? location.hash.slice(1) : 'live';
  set(document.body, 'data-view', view);
  for (const link of links) {
    set(link, 'aria-current', link.getAttribute('href') === `#${view}` && 'page');
  }
  if (view === 'past') listPast(player);
  player.close();
}

const stopAll = () => ask({ action: 'stop' });
part('stop-all').addEventListener('click', stopAll);
part('detail-close').addEventListener('click', () => select(''));
addEventListener('keydown', event => {
  // With Ctrl as well, it is AltGr, and a letter of somebody's alphabet.
  if (event.altKey && !event.ctrlKey && event.code === 'KeyS' && !event.repeat) {
    event.preventDefault();
    stopAll();
  } else if (event.key === 'Escape' && selected) {
    select('');
  }
});
addEventListener('hashchange', navigate);
for (const link of links) link.addEventListener('click', () => player.close());

navigate();
identify().then(() => {
  show();
  live.follow(needsLogin);
});
