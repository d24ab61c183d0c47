// htmx saves the price table. This adds pasting a column, and never leaves the page unsaved.
const state = document.getElementById("save-state");
let nextAddress = null;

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

// A link that is followed just after typing waits until that typing is saved.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href], button[data-href]");
  const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
  if (!link || opensElsewhere || link.getAttribute("href")?.startsWith("#")) return;

  const address = link.href ?? link.dataset.href;
  const unsaved = listUnsavedInputs();
  // A link can be followed away from a refused price, after the browser's own warning. Review cannot.
  const mustSave = link.dataset.href ? unsaved.length : unsaved.some((input) => !input.hasAttribute("aria-invalid"));
  if (mustSave) {
    event.preventDefault();
    nextAddress = address;
    findForm().dispatchEvent(new Event("change"));
  } else if (link.dataset.href) {
    event.preventDefault();
    location.assign(address);
  }
});

function warnOfUnsavedPrices(event) {
  if (listUnsavedInputs().length) event.preventDefault();
}
addEventListener("beforeunload", warnOfUnsavedPrices);

document.addEventListener("htmx:beforeRequest", (event) => {
  if (event.target.id === "price-form") state.textContent = "Saving…";
});

document.addEventListener("htmx:beforeOnLoad", (event) => {
  // The server has the prices, and is sending the browser on to sign in.
  if (event.detail.xhr.getResponseHeader("HX-Redirect")) removeEventListener("beforeunload", warnOfUnsavedPrices);
});

document.addEventListener("htmx:afterRequest", (event) => {
  if (event.detail.requestConfig.verb !== "post" || event.detail.xhr.getResponseHeader("HX-Redirect")) return;
  if (!event.detail.successful) {
    nextAddress = null;
    showProblem("Your last change is not saved. Check the connection, and press Enter in a cell to try again.");
    return;
  }

  for (const input of document.querySelectorAll("#price-form td input")) {
    if (input.previousElementSibling.querySelector(".invalid")) input.setAttribute("aria-invalid", "true");
    else input.removeAttribute("aria-invalid");
  }
  const error = document.querySelector("#price-notes .errornote");
  if (error && nextAddress) error.scrollIntoView({ block: "nearest" });
  if (error) nextAddress = null;
  if (nextAddress && !listUnsavedInputs().length) location.assign(nextAddress);
});

// Back could show a copy of the page from before its last save.
addEventListener("pageshow", (event) => {
  if (event.persisted) location.reload();
});
