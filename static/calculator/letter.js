// Fills in a request. What is typed goes only to the clipboard, the printer or the resident's own email.
{
  const get = (id) => document.getElementById(id);
  const inputs = [...get("letter-fields").querySelectorAll("input")];
  const { text, subject } = get("letter-text").dataset;

  function writeLetter() {
    const lines = inputs.map((input) => `${input.labels[0].textContent}: ${input.value}`.trim());
    return `${lines.join("\n")}\n\n${text}`;
  }

  function update() {
    for (const line of document.querySelectorAll("[data-from]")) {
      line.textContent = get(line.dataset.from).value;
    }
    get("letter-selected").value = `${subject}\n\n${writeLetter()}`;

    const email = get("letter-email");
    if (!email) return;
    // URLSearchParams writes a space as a plus sign, which mail programs would show as one.
    const query = new URLSearchParams({ subject, body: writeLetter().replaceAll("\n", "\r\n") });
    email.href = `${email.href.split("?")[0]}?${query.toString().replaceAll("+", "%20")}`;
  }

  async function copy() {
    try {
      await navigator.clipboard.writeText(get("letter-selected").value);
      get("letter-copy").textContent = get("letter-copy").dataset.done;
      get("announcer").textContent = get("letter-copy").dataset.done;
    } catch {
      // Browsers block the clipboard over plain HTTP, and in most frames.
      get("letter-by-hand").hidden = false;
      get("letter-selected").focus();
      get("letter-selected").select();
    }
  }

  const copyLabel = get("letter-copy").textContent;
  get("letter-fields").hidden = false;
  get("letter-fields").addEventListener("input", () => {
    get("letter-copy").textContent = copyLabel;
    update();
  });
  get("letter-copy").addEventListener("click", copy);
  update();
}
