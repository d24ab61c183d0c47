// Shows the Print button, which could do nothing without this script.
const button = document.getElementById("print");
button.hidden = false;
button.addEventListener("click", () => print());
