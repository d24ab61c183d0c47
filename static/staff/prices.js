// htmx saves the price table. This adds pasting a column, and never leaves the page unsaved.
const state = document.getElementById("save-state");
let isSaving = false;
// This is what the cells held when they were last sent. One edit fires several events, and is sent once.
let lastSent = null;
// This is what the clerk asked to do while a price was still unsaved.
let nextStep = null;

function findForm() {
  return document.getElementById("price-form");
}

function listUnsavedInputs() {
  const form = findForm();
  if (!form) return [];
  const shown = JSON.parse(form.elements.shown.value);
  return [...form.querySelectorAll("td input")].filter((input) => input.value.trim() !== shown[input.name]);
}

function showProblem(text) {
  const message = document.createElement("b");
  message.className = "error";
  message.textContent = text;
  state.replaceChildren(message);
  state.scrollIntoView({ block: "nearest" });
}

// Returns the inputs from this one down, each with the inputs to its right. Totals are kept apart from prices.
function listInputsFrom(input) {
  const isPrice = (each) => each.name.startsWith("price-");
  const columnIndex = input.closest("td").cellIndex;
  const rows = [...input.closest("table").rows].slice(input.closest("tr").rowIndex);
  return rows
    .map((row) => [...row.cells].slice(columnIndex).map((cell) => cell.querySelector("input")))
    .filter(([first]) => first && isPrice(first) === isPrice(input));
}

document.addEventListener("paste", (event) => {
  if (!event.target.matches("#price-form td input")) return;
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!/[\t\r\n]/.test(text)) return;
  event.preventDefault();

  // A blank line is a heading or a gap in the spreadsheet, and the table has no input for those.
  const lines = text.split(/\r\n|\r|\n/).filter((line) => line.trim());
  const pasted = lines.map((line) => line.split("\t"));
  const inputs = listInputsFrom(event.target);
  if (!pasted.every((cells, row) => cells.every((_, column) => inputs[row]?.[column]))) {
    showProblem("Nothing was pasted. That has more rows or columns than the table has from this cell on.");
    return;
  }
  pasted.forEach((cells, row) => cells.forEach((cell, column) => (inputs[row][column].value = cell.trim())));
  event.target.dispatchEvent(new Event("change", { bubbles: true }));
});

function showRefusal() {
  document.querySelector("#price-notes .errornote")?.scrollIntoView({ block: "nearest" });
}

// The clerk may leave a refused price behind, after the browser's own warning.
function hasTypingToSave() {
  return isSaving || listUnsavedInputs().some((input) => !input.hasAttribute("aria-invalid"));
}

function saveBefore(step) {
  findForm().dispatchEvent(new Event("change"));
  if (isSaving) nextStep = step;
  else showRefusal();
}

// A link that is followed just after typing waits until that typing is saved.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href], button[data-href]");
  const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
  if (!link || opensElsewhere || link.getAttribute("href")?.startsWith("#")) return;

  const isReview = Boolean(link.dataset.href);
  const follow = () => location.assign(link.href ?? link.dataset.href);
  if (hasTypingToSave() || (isReview && listUnsavedInputs().length)) {
    event.preventDefault();
    saveBefore(follow);
  } else if (isReview) {
    event.preventDefault();
    follow();
  }
});

// This button belongs to the price form only for the sake of browsers that run no script.
document.addEventListener("click", (event) => {
  const button = event.target.closest("button[data-submits]");
  if (!button) return;
  event.preventDefault();
  document.getElementById(button.dataset.submits).requestSubmit();
});

// Another form waits for the typing too, such as a panel. This listens ahead of htmx.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form === findForm()) {
    // Enter sends the same prices again, which is how a clerk insists after a conflict.
    if (!isSaving) lastSent = null;
  } else if (!form.hasAttribute("hx-get") && hasTypingToSave()) {
    event.preventDefault();
    saveBefore(() => form.requestSubmit(event.submitter));
  }
}, { capture: true });

function warnOfUnsavedPrices(event) {
  if (listUnsavedInputs().length) event.preventDefault();
}

// Back and closing the tab cannot be made to wait, so the prices are sent as the page goes.
function sendUnsavedPrices() {
  if (hasTypingToSave()) navigator.sendBeacon(findForm().action, new FormData(findForm()));
}
addEventListener("beforeunload", warnOfUnsavedPrices);
addEventListener("pagehide", sendUnsavedPrices);

document.addEventListener("htmx:beforeRequest", (event) => {
  if (event.target !== findForm()) return;
  const cells = JSON.stringify([...findForm().querySelectorAll("td input")].map((input) => input.value));
  if (cells === lastSent) {
    event.preventDefault();
    return;
  }
  lastSent = cells;
  isSaving = true;
  state.textContent = "Saving…";
});

document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (!event.detail.xhr.getResponseHeader("HX-Redirect")) return;
  // The server has the prices, and is sending the browser on to sign in.
  removeEventListener("beforeunload", warnOfUnsavedPrices);
  removeEventListener("pagehide", sendUnsavedPrices);
});

document.addEventListener("htmx:afterRequest", (event) => {
  if (event.detail.requestConfig.verb !== "post" || event.detail.xhr.getResponseHeader("HX-Redirect")) return;
  isSaving = false;
  if (!event.detail.successful) {
    lastSent = null;
    nextStep = null;
    showProblem("Your last change is not saved. Check the connection, and press Enter in a cell to try again.");
    return;
  }

  for (const input of document.querySelectorAll("#price-form td input")) {
    if (input.previousElementSibling.querySelector(".invalid")) input.setAttribute("aria-invalid", "true");
    else input.removeAttribute("aria-invalid");
  }
  if (!nextStep) return;
  if (document.querySelector("#price-notes .errornote")) {
    nextStep = null;
    showRefusal();
  } else if (!listUnsavedInputs().length) {
    const step = nextStep;
    nextStep = null;
    step();
  }
});

// Back could show a copy of the page from before its last save.
addEventListener("pageshow", (event) => {
  if (event.persisted) location.reload();
});
