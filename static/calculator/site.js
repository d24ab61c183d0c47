// Conveniences only: every page works without this file.

const isReshaping = (event) => event.detail.target?.id === "fields";
const typedFields = () => document.querySelectorAll("#fields input[type=text]");
const followUps = () => document.querySelectorAll(".answer input[type=text]");

let typedMeanwhile = new Map();
let moreWasOpen = false;
let askedFrom = null;

document.addEventListener("htmx:configRequest", (event) => {
  if (isReshaping(event)) {
    event.detail.parameters.reshape = [...followUps()].map((input) => input.name).join(" ");
  } else {
    const asker = event.detail.triggeringEvent?.submitter;
    askedFrom = (asker?.closest(".answer section") ?? document.activeElement.closest(".answer section"))?.id;
  }
});

// The resident may go on typing while a reshaped form is on its way.
document.addEventListener("htmx:beforeSwap", () => {
  typedMeanwhile = new Map([...typedFields()].map((input) => [input.name, input.value]));
  moreWasOpen = document.getElementById("more").open;
});

document.addEventListener("htmx:afterSwap", (event) => {
  if (!isReshaping(event)) return;
  for (const input of typedFields()) {
    const typed = typedMeanwhile.get(input.name);
    if (typed !== undefined && typed !== input.value) input.value = typed;
    [...followUps()].find((twin) => twin.name === input.name)?.closest(".field").remove();
  }
  if (moreWasOpen) document.getElementById("more").open = true;
});

document.addEventListener("htmx:afterSettle", (event) => {
  if (event.target.id !== "calculator") return;
  const news = ["problems", askedFrom, "amount"].map((id) => document.getElementById(id)).find(Boolean);
  news?.focus({ preventScroll: true });
  news?.scrollIntoView();
  document.getElementById("announcer").textContent =
    (news?.querySelector(".verdict") ?? document.getElementById("amount"))?.textContent ?? "";
});

// htmx shows nothing for a failed request. The plain request shows the site's own page about it.
for (const failure of ["htmx:responseError", "htmx:sendError"]) {
  document.addEventListener(failure, (event) => {
    if (!isReshaping(event)) document.getElementById("estimate").submit();
  });
}

// The other language keeps what has been typed and not yet sent.
document.addEventListener("input", ({ target }) => {
  const link = document.getElementById("language");
  if (target.form?.id !== "estimate" || !link) return;
  const query = new URLSearchParams([...new FormData(target.form)].filter(([, value]) => value));
  query.set("lang", link.hreflang);
  query.set("reshape", "1");
  link.href = `${target.form.action}?${query}`;
});

document.addEventListener("click", async ({ target }) => {
  if ("print" in target.dataset) window.print();
  if (!target.dataset.copy) return;
  const address = new URL(target.dataset.copy, location).href;
  try {
    await navigator.clipboard.writeText(address);
    target.textContent = document.getElementById("announcer").textContent = target.dataset.done;
  } catch {
    // The clipboard is closed to plain http, and to most frames.
    window.prompt(target.textContent, address);
  }
});
