// Tells the site around the frame how tall the page is, and nothing else. The embed snippet listens.
{
  const sites = document.currentScript.dataset.sites.split(" ");
  const around = location.ancestorOrigins?.[0];
  const listeners = sites.includes(around) ? [around] : sites;
  let isNewPage = document.referrer.startsWith(`${location.origin}/`);

  new ResizeObserver(() => {
    const sewerbillHeight = Math.ceil(document.documentElement.getBoundingClientRect().height);
    for (const site of listeners) parent.postMessage({ sewerbillHeight, isNewPage }, site);
    isNewPage = false;
  }).observe(document.documentElement);
}
