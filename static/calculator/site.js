// This file only adds conveniences. Every page works without it.

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const announce = (words) => (byId("announcer").textContent = words);
const isRedrawingFields = (event) => event.detail.target?.id === "fields";
const typedFields = () => all("#fields input[type=text]");
const typedValues = () => new Map(typedFields().map((input) => [input.name, input.value]));
const isPhone = matchMedia("(max-width: 55.99rem)");
let hasUnsentTyping = false;
// These hold the form's state while htmx redraws its fields, so that it can be put back.
let sentValues = new Map();
let typedMeanwhile = new Map();
let openIds = [];
let focusedId = "";
let tappedTop = null;

// On a phone, a form that has been answered folds into one line under its answer.
function foldFormsOnPhone() {
  for (const card of all("[data-folds]")) {
    card.firstElementChild.hidden = !isPhone.matches;
    card.open = !isPhone.matches;
  }
}
foldFormsOnPhone();
isPhone.addEventListener("change", () => {
  if (!isPhone.matches) foldFormsOnPhone();
});

document.addEventListener("htmx:configRequest", (event) => {
  if (isRedrawingFields(event)) {
    event.detail.parameters.reshape = "1";
    sentValues = typedValues();
  } else if (hasUnsentTyping && !byId("bill")) {
    rememberTyping(); // Otherwise Back from the first answer would find an empty form.
  }
});

// The resident may keep typing while the redrawn fields are on their way.
document.addEventListener("htmx:beforeSwap", () => {
  const changed = [...typedValues()].filter(([name, value]) => value !== sentValues.get(name));
  typedMeanwhile = new Map(changed);
  openIds = all("#fields details[open]").map((details) => details.id);

  const control = document.activeElement;
  focusedId = control.id;
  tappedTop = null;
  if (control.matches("#about input")) tappedTop = control.getBoundingClientRect().top;
});

// An answer stays on the page while the form changes, so that nothing moves.
document.addEventListener("htmx:oobBeforeSwap", (event) => {
  if (event.detail.target.id === "how" && byId("bill")) event.detail.shouldSwap = false;
});

document.addEventListener("htmx:afterSwap", (event) => {
  if (event.target.id !== "fields") return;
  byId("usual-beside")?.remove(); // The new fields hold it now.
  for (const input of typedFields()) input.value = typedMeanwhile.get(input.name) ?? input.value;
  for (const details of openIds.map(byId).filter(Boolean)) details.open = true;

  // htmx could not restore the focus itself, because the control's section was still closed.
  const control = byId(focusedId);
  control?.focus({ preventScroll: true });
  // The fields above have changed, but the control that was tapped must stay under the finger.
  if (control && tappedTop !== null) scrollBy(0, control.getBoundingClientRect().top - tappedTop);
  if (byId("relabeled")) announce(byId("relabeled").textContent);
});

document.addEventListener("htmx:afterSettle", (event) => {
  if (event.target.id !== "page") return;
  hasUnsentTyping = false;
  foldFormsOnPhone();
  scrollTo(0, 0);
  const news = byId("problems") ?? byId("answer");
  news?.focus();
  let words = "";
  if (news?.id === "answer") words = news.parentElement.textContent.replace(/\s+/g, " ").trim();
  announce(words);
});

// htmx shows nothing for a failed request. If the site itself answered, submitting the form normally
// shows its error page. If it didn't, that would lose the form to a browser's or a proxy's error.
for (const failure of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(failure, (event) => {
    if (isRedrawingFields(event)) return;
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

// A browser cannot go back to the result of an upload, because no copy of that page is kept.
// This gives the page an ordinary address, so that Back from the bill finds the numbers in a form.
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
    // Browsers block the clipboard over plain HTTP, and in most frames.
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

// htmx saves the page's address, which holds the readings, in the browser. Nothing here needs that.
function clearSavedAddress() {
  try {
    sessionStorage.removeItem("htmx-current-path-for-history");
    sessionStorage.removeItem("htmx-history-cache");
  } catch {
    // This frame is not allowed to use storage, so nothing is in it.
  }
}
for (const name of ["htmx:load", "htmx:afterRequest", "htmx:pushedIntoHistory"]) {
  document.addEventListener(name, clearSavedAddress);
}
for (const name of ["pageshow", "pagehide"]) addEventListener(name, clearSavedAddress);
