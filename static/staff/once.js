// Sends each of the page's forms once. A second click would report that the first had failed.
let isSent = false;
document.addEventListener("submit", (event) => {
  if (isSent) event.preventDefault();
  isSent = true;
  // If the request fails or is stopped, the form can be sent again.
  setTimeout(() => (isSent = false), 5000);
});
addEventListener("pageshow", () => (isSent = false));
