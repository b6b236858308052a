// Who is at the page.

import { get, post, sleep, station, textOf } from './api.js';
import { find, part, set, write } from './dom.js';

const form = find('login', HTMLFormElement);

function showLogin() {
  if (!form.hidden) return;
  set(form, 'hidden', false);
  set(document.body, 'data-login', true);
  part('login-user').focus();
}

export const needsLogin = () => !form.hidden;

/** Asks until the station answers. */
export async function identify() {
  const ask = () => get('session', {}, 4).catch(() => undefined);
  let visitor;
  while ((visitor = await ask()) === undefined) await sleep(1);
  if (!visitor) return showLogin();
  set(document.body, 'data-observer', !visitor.is_operator);
  set(part('log-out'), 'hidden', !visitor.is_logged_in);
  const role = visitor.is_operator ? '' : ' (can only look)';
  write(part('visitor'), visitor.is_logged_in ? visitor.name + role : '');
}

station.addEventListener('login', () => showLogin());

form.addEventListener('submit', async event => {
  event.preventDefault();
  const [user, password] = ['user', 'password'].map(it => find(`login-${it}`, HTMLInputElement));
  try {
    await post('login', { user: user.value, password: password.value }, 30);
    // Nothing of the last visitor's page is left.
    location.reload();
  } catch (error) {
    write(part('login-problem'), textOf(error));
  }
});

part('log-out').addEventListener('click', () => {
  post('logout', {}).finally(() => location.reload());
});
