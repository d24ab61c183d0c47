// Keeps a run's progress up to date, and shows its results when it ends.
setInterval(async () => {
  // While the site or its database restarts, the page waits and asks again.
  const response = await fetch(location.href).catch(() => null);
  if (!response || response.status >= 500) return;

  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const status = page.querySelector("#progress [role=status]");
  if (status) document.querySelector("#progress [role=status]").textContent = status.textContent;
  else location.reload();
}, 1000);
