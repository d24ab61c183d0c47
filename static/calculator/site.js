// Conveniences only: every page works without this file.

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const announce = (words) => (byId("announcer").textContent = words);
const isReshaping = (event) => event.detail.target?.id === "fields";
const typedFields = () => all("#fields input[type=text]");
const typedValues = () => new Map(typedFields().map((input) => [input.name, input.value]));
const isPhone = matchMedia("(max-width: 55.99rem)");
let hasUnsentTyping = false;
let sent = new Map();
let typedMeanwhile = new Map();
let opened = [];
let focused = "";
let tappedTop = null;

// On a phone, a form that has done its work folds into one line under its answer.
function fold() {
  for (const card of all("[data-folds]")) {
    card.firstElementChild.hidden = !isPhone.matches;
    card.open = !isPhone.matches;
  }
}
fold();
isPhone.addEventListener("change", () => isPhone.matches || fold());

document.addEventListener("htmx:configRequest", (event) => {
  if (isReshaping(event)) {
    event.detail.parameters.reshape = "1";
    sent = typedValues();
  } else if (hasUnsentTyping && !byId("bill")) {
    rememberTyping(); // Otherwise Back from the first answer would find an empty form.
  }
});

// The resident may go on typing while a reshaped form is on its way.
document.addEventListener("htmx:beforeSwap", () => {
  typedMeanwhile = new Map([...typedValues()].filter(([name, value]) => value !== sent.get(name)));
  opened = all("#fields details[open]").map((details) => details.id);
  focused = document.activeElement.id;
  tappedTop = document.activeElement.matches("#about input") ? document.activeElement.getBoundingClientRect().top : null;
});

// An answer keeps its place while the form changes, so that nothing moves.
document.addEventListener("htmx:oobBeforeSwap", (event) => {
  if (event.detail.target.id === "how" && byId("bill")) event.detail.shouldSwap = false;
});

document.addEventListener("htmx:afterSwap", (event) => {
  if (event.target.id !== "fields") return;
  byId("usual-beside")?.remove(); // The new fields hold it now.
  for (const input of typedFields()) input.value = typedMeanwhile.get(input.name) ?? input.value;
  for (const details of opened.map(byId).filter(Boolean)) details.open = true;
  byId(focused)?.focus({ preventScroll: true }); // htmx could not, while its disclosure was closed
  // The fields above have changed, but the control that was tapped must stay under the finger.
  if (tappedTop !== null && byId(focused)) scrollBy(0, byId(focused).getBoundingClientRect().top - tappedTop);
  if (byId("relabeled")) announce(byId("relabeled").textContent);
});

document.addEventListener("htmx:afterSettle", (event) => {
  if (event.target.id !== "page") return;
  hasUnsentTyping = false;
  fold();
  scrollTo(0, 0);
  const news = byId("problems") ?? byId("answer");
  news?.focus();
  announce(news?.id === "answer" ? news.parentElement.textContent.replace(/\s+/g, " ").trim() : "");
});

// htmx shows nothing for a failed request. If the site answered, the plain request shows its page.
// Otherwise that would replace the form with the browser's or a proxy's error, so the form stays.
for (const failure of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(failure, (event) => {
    if (isReshaping(event)) return;
    if (event.detail.xhr.getResponseHeader("Content-Language")) return byId("estimate").submit();
    byId("unreachable").hidden = false;
    byId("unreachable").focus();
  });
}

document.addEventListener("input", ({ target }) => {
  if (target.form?.id !== "estimate") return;
  hasUnsentTyping = true;
  if (byId("stale")?.hidden) {
    byId("stale").hidden = false;
    for (const part of all("#bill > :not(#usual-beside)")) part.inert = true;
    announce(byId("stale").textContent);
  }
});

// This puts what has been typed into the page's own address, so that Back finds it.
function rememberTyping() {
  const form = byId("estimate");
  const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  query.set("reshape", "1");
  history.replaceState(history.state, "", `${form.action}?${query}`);
  return query;
}

// A link with data-carry takes along what has been typed and not yet sent.
function carryTyping(link) {
  const form = byId("estimate");
  const query = rememberTyping();
  for (const [name, value] of new URLSearchParams(link.dataset.carry)) query.set(name, value);
  link.href = `${form.action}?${query}`;
}

// A link cannot carry a table, so on the history page it sends the form.
function sendHistory(link) {
  const form = byId("history");
  form.action = link.href;
  form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "reshape" }));
  form.submit();
}

// A browser cannot go back to a page that answered a table, because no copy of it is kept.
// This makes its address an ordinary one. After Calculate, Back finds the numbers in their form.
if (byId("history")) {
  history.replaceState(null, "", location.href);
  byId("estimate")?.addEventListener("submit", rememberTyping);
}

async function copyLink(button) {
  const address = new URL(button.dataset.copy, location).href;
  try {
    await navigator.clipboard.writeText(address);
    button.textContent = announce(button.dataset.done);
  } catch {
    // The clipboard is closed to plain http, and to most frames.
    prompt(button.textContent, address);
  }
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("[data-carry]");
  // Numbers that have been corrected by hand outrank the table that they came from.
  if (link && byId("history") && !hasUnsentTyping) {
    event.preventDefault();
    sendHistory(link);
  } else if (link && hasUnsentTyping) {
    carryTyping(link);
  }
  if (event.target.matches("[data-print]")) print();
  if (event.target.matches("[data-copy]")) copyLink(event.target);
});

// The picture of a bill is fetched only when its disclosure is opened.
document.addEventListener("toggle", ({ target }) => {
  const link = target.open && target.querySelector(":scope > [data-picture]");
  if (!link || link.firstElementChild) return;
  link.replaceChildren(Object.assign(new Image(), { src: link.href, alt: link.dataset.picture }));
}, true);

addEventListener("beforeprint", () => all("#steps").forEach((steps) => (steps.open = true)));

// htmx notes the address, and so the readings, in the browser's storage. Nothing here needs that.
function forget() {
  try {
    sessionStorage.removeItem("htmx-current-path-for-history");
    sessionStorage.removeItem("htmx-history-cache");
  } catch {
    // Storage is closed to this frame, so nothing is in it.
  }
}
for (const moment of ["htmx:load", "htmx:afterRequest", "htmx:pushedIntoHistory"]) document.addEventListener(moment, forget);
for (const moment of ["pageshow", "pagehide"]) addEventListener(moment, forget);
