// Keeps the parts marked data-live up to date, by fetching the page again.
"use strict";

const parts = (page) => [...page.querySelectorAll("[data-live]")];
const shown = new Map(parts(document).map((part) => [part.id, part.innerHTML]));
let version = null;
let pressing = false;

addEventListener("pointerdown", () => { pressing = true; });
for (const end of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
  addEventListener(end, () => { pressing = false; });
}
addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// Replacing a part would lose a click that has begun, or text that is being copied.
function inUse(part) {
  const selection = getSelection();
  return pressing || (!selection.isCollapsed && selection.containsNode(part, true));
}

// replace keeps what is unfolded, scrolled and focused.
function replace(part, fresh) {
  const all = (selector) => [...part.querySelectorAll(selector)];
  const open = all("details").map((details) => details.open);
  const scrolled = all(".scroll, pre").map((box) => box.scrollLeft);
  const focused = all("a, summary").indexOf(document.activeElement);
  shown.set(part.id, fresh.innerHTML);
  part.replaceChildren(...fresh.childNodes);
  all("details").forEach((details, i) => { details.open = open[i] ?? details.open; });
  all(".scroll, pre").forEach((box, i) => { box.scrollLeft = scrolled[i] ?? 0; });
  all("a, summary")[focused]?.focus({ preventScroll: true });
}

async function refresh() {
  const headers = version ? { "If-None-Match": version } : {};
  const response = await fetch(location.href, { headers, signal: AbortSignal.timeout(30000) });
  if (response.status === 304) return;
  if (response.redirected || response.status === 404) return location.reload();
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const last = !("refresh" in page.body.dataset);
  version = response.headers.get("ETag");
  for (const fresh of parts(page)) {
    const part = document.getElementById(fresh.id);
    if (!part || fresh.innerHTML === shown.get(part.id)) continue;
    if (inUse(part) && !last) version = null;
    else replace(part, fresh);
  }
  if (last) delete document.body.dataset.refresh;
}

async function keepUp() {
  // A page that is slow to make is asked for less often.
  for (let took = 0; "refresh" in document.body.dataset;) {
    await new Promise((wake) => setTimeout(wake, Math.min(Math.max(1000, 4 * took), 8000)));
    if (document.hidden && document.body.dataset.refresh !== "always") continue;
    const began = performance.now();
    document.getElementById("stale").hidden = await refresh().then(() => true, () => false);
    took = performance.now() - began;
  }
}

keepUp();
