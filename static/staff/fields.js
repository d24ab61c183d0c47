// Hides each field that does not apply to what is chosen in another field of its form.
function showWhatApplies() {
  for (const entry of document.querySelectorAll("[data-shown-by]")) {
    const chosen = entry.closest("form").elements[entry.dataset.shownBy].value;
    entry.hidden = !entry.dataset.shownFor.split(" ").includes(chosen);
  }
}

document.addEventListener("change", showWhatApplies);
addEventListener("pageshow", showWhatApplies);
showWhatApplies();
