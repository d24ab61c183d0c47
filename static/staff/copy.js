// Shows each Copy button, and makes it copy the text of the element that it names.

// The newer clipboard API is closed to plain http, which is how a laptop or an intranet serves this.
function copy(text, isHtml) {
  function fillClipboard(event) {
    event.clipboardData.setData("text/plain", text);
    // A visual editor pastes this as headings and tables, and an HTML view pastes the plain text.
    if (isHtml) event.clipboardData.setData("text/html", text);
    event.preventDefault();
  }
  document.addEventListener("copy", fillClipboard);
  const wasCopied = document.execCommand("copy");
  document.removeEventListener("copy", fillClipboard);
  return wasCopied;
}

for (const button of document.querySelectorAll("[data-copy]")) {
  const source = document.getElementById(button.dataset.copy);
  const status = button.nextElementSibling;
  button.hidden = false;
  button.addEventListener("click", () => {
    if (copy(source.textContent, "isHtml" in button.dataset)) {
      status.textContent = "Copied.";
      return;
    }
    source.closest("details")?.setAttribute("open", "");
    getSelection().selectAllChildren(source);
    status.textContent = "Your browser did not allow that. The text is selected, so copy it yourself.";
  });
}
