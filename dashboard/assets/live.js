// Keeps a page up to date: it fetches the same address again, and patches what differs. So focus,
// typed text, the scroll position and loaded pictures all stay.
"use strict";

const INTERVAL_MS = 2000;
// A coordinator that hangs is away too.
const PATIENCE_MS = 8000;

function isSameKind(old, fresh) {
  return old.nodeName === fresh.nodeName && old.id === fresh.id;
}

function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, fresh);
}

function patchChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map((child) => child.id));
  for (const child of [...old.children]) {
    if (child.id && !ids.has(child.id)) child.remove();
  }
  wanted.forEach((child, index) => {
    const present = old.childNodes[index] ?? null;
    if (present && isSameKind(present, child)) patch(present, child);
    else if (present && !present.id && !child.id) present.replaceWith(child);
    else old.insertBefore(child, present);
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function showAway(isAway) {
  const pulse = document.getElementById("pulse");
  pulse.hidden = false;
  pulse.textContent = isAway ? "Away" : "Live";
  document.getElementById("away").hidden = !isAway;
  document.body.classList.toggle("away", isAway);
}

async function refresh() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE_MS) });
  // The sign-in has run out, and this address now shows the form.
  if (response.status === 401) return location.reload();
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const main = page.querySelector("main");
  if (!main) throw new Error("something else has answered, such as a proxy");
  patch(document.querySelector("main"), main);
  document.title = page.title;
}

async function keepUp() {
  showAway(false);
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, INTERVAL_MS));
    if (document.hidden) continue;
    await refresh().then(() => showAway(false), () => showAway(true));
  }
}

keepUp();
