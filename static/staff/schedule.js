// Shows only the fields that apply, and each kind of account's rule in words as it is typed.
// The form works without this file.
const WORDS = document.currentScript.dataset.words;
const averages = (value) => value("basis") !== "actual";
const isWindow = (value) => value("average_window_opens") || value("average_window_closes");
const drops = (value) => Number(value("average_drop_highest")) || Number(value("average_drop_lowest"));
const newPay = (basis) => (value) => value("new_account_basis") === basis;
const kindIs = (...kinds) => (value) => kinds.includes(value("kind"));

// A field is shown where each entry that matches its name holds.
const APPLIES = [
  [/^(average_|new_account_|season$)/, (value) => !value("basis") || averages(value)],
  [/^average_months$/, (value) => !isWindow(value)],
  [/^average_window_(bills|by)$/, isWindow],
  [/^average_drop_/, (value) => !value("average_keep")],
  [/^average_keep_bills$/, (value) => value("average_keep")],
  [/^average_rank_by$/, (value) => value("average_keep") || drops(value)],
  [/^average_rounding$/, (value) => value("average_round_to")],
  [/^average_prorate$/, (value) => value("average_standard_days")],
  [/^average_bill_covers$/, (value) => !value("average_standard_days")],
  [/^average_across_winters$/, (value) => value("average_winters")],
  [/^average_thousands_name/, (value) => value("average_in_thousands")],
  [/^billed_rounding$/, (value) => value("round_billed_to")],
  [/^new_account_cap$/, newPay("actual")],
  [/^new_account_(volume|per_occupant)$/, newPay("assumed_average")],
  [/^new_account_amount$/, newPay("flat")],
  [/^per$/, kindIs("", "volume")],
  [/^of$/, kindIs("percent")],
  [/^(above|up_to)(_average)?$/, kindIs("", "volume", "band")],
  [/^per_days$/, kindIs("fixed", "per_living_unit")],
];

const inputsOf = (part) => [...part.querySelectorAll("[name]")];
const nameOf = (input) => input.name.split("-").pop();
// One that holds anything stays in view, since it would be saved.
const isSet = (input) =>
  input.type === "checkbox" ? input.checked : input.selectedIndex > 0 || (!input.options && !["", "0"].includes(input.value));

function showWhatApplies(part) {
  const inputs = inputsOf(part);
  const value = (name) => {
    const input = inputs.find((each) => nameOf(each) === name);
    return input?.type === "checkbox" ? input.checked : (input?.value.trim() ?? "");
  };
  for (const input of inputs) {
    const name = nameOf(input);
    const box = input.closest(".form-multiline > div, .form-row");
    const rules = APPLIES.filter(([names]) => names.test(name));
    if (!box || !rules.length) continue;
    const isInUse = inputsOf(box).some(isSet) || box.querySelector(".errorlist");
    box.classList.toggle("idle", !isInUse && !rules.every(([, holds]) => holds(value)));
  }
  for (const group of part.querySelectorAll(".form-row:has(.form-multiline), fieldset.module")) {
    group.classList.toggle("idle", inputsOf(group).every((input) => input.closest(".idle") && input.closest(".idle") !== group));
  }
}

async function showInWords(part) {
  const asked = (part.asked = Symbol());
  const body = new FormData(part.closest("form"));
  const response = await fetch(`${WORDS}?prefix=${part.id}`, { method: "POST", body });
  const words = response.ok && !response.redirected ? await response.text() : "";
  if (part.asked !== asked) return;
  let line = part.querySelector(".in-words");
  if (!line) {
    line = part.appendChild(document.createElement("p"));
    line.className = "in-words";
    line.role = "status";
  }
  line.textContent = words && `Residents will read: ${words}`.replace(/^.*: (?=Not complete)/, "");
}

const parts = () => document.querySelectorAll(".inline-related:not(.empty-form)");
parts().forEach(showWhatApplies);
document.addEventListener("formset:added", ({ target }) => showWhatApplies(target));
document.addEventListener("input", ({ target }) => {
  const part = target.closest(".inline-related");
  if (!part) return;
  showWhatApplies(part);
  if (!part.id.startsWith("classes-")) return;
  clearTimeout(part.timer);
  part.timer = setTimeout(() => showInWords(part), 300);
});
