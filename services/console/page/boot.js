// Loads the page again if a part of it did not arrive. A browser drops all that it is fetching when
// its computer's networks change, as when a phone moves from one access point to the next.

const RETRY_MS = 1000;

async function load() {
  await import('./main.js');
  const sheets = document.querySelectorAll('link[rel=stylesheet]');
  const isWhole = (/** @type {Element} */ link) =>
    link instanceof HTMLLinkElement && link.sheet && link.sheet.cssRules.length;
  if (![...sheets].every(isWhole)) throw new Error('A style sheet did not arrive.');
}

load().catch(error => {
  setTimeout(() => location.reload(), RETRY_MS);
  throw error;
});
