// Who is at the page.

import { get, post, sleep, station, textOf } from './api.js';
import { find, part, set, write } from './dom.js';

const form = find('login', HTMLFormElement);

/** @param {boolean} isNeeded */
function showLogin(isNeeded) {
  if (form.hidden !== isNeeded) return;
  set(form, 'hidden', !isNeeded);
  set(document.body, 'data-login', isNeeded);
  if (isNeeded) part('login-user').focus();
}

export const needsLogin = () => !form.hidden;

export async function identify() {
  const visitor = await get('session').catch(() => null);
  if (!visitor) {
    if (!needsLogin()) sleep(1).then(identify);
    return;
  }
  showLogin(false);
  set(document.body, 'data-observer', !visitor.is_operator);
  set(part('log-out'), 'hidden', !visitor.is_logged_in);
  const role = visitor.is_operator ? '' : ' (can only look)';
  write(part('visitor'), visitor.is_logged_in ? visitor.name + role : '');
}

station.addEventListener('login', () => showLogin(true));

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
