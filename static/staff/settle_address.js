// Gives the answer to a POST an address of its own, so that going back to it resends no form.
history.replaceState(null, "", document.currentScript.dataset.address);
