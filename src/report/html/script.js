"use strict";
const search = document.getElementById("search");
const failuresOnly = document.getElementById("failures");
const said = document.getElementById("said");
const form = search.form;
form.hidden = false;
form.addEventListener("submit", (event) => event.preventDefault());

// Items nest: specification, requirement, cause, object. The tree is built at the first search.
let roots;
function tree() {
  const nodes = new Map();
  const top = [];
  for (const element of document.querySelectorAll(".item")) {
    const own = [...element.querySelectorAll(":scope > .own, :scope > .body > .own")];
    const text = (own.length ? own : [...element.children]).map((part) => part.textContent).join(" ");
    const node = { element, text: text.toLowerCase(), children: [], wasOpen: element.open };
    nodes.set(element, node);
    (nodes.get(element.parentElement.closest(".item"))?.children ?? top).push(node);
  }
  return top;
}

// Shows an item if it, or an item above or below it, matches. Returns the number of matches.
function filter(node, query, isBelowMatch) {
  const status = node.element.dataset.status;
  if (failuresOnly.checked && (status === "pass" || status === "skipped")) {
    node.element.hidden = true;
    return 0;
  }
  const matches = node.text.includes(query);
  const below = node.children.reduce((sum, child) => sum + filter(child, query, isBelowMatch || matches), 0);
  node.element.hidden = !(isBelowMatch || matches || below);
  if (node.wasOpen !== undefined && query !== lastQuery) node.element.open = query ? below > 0 : node.wasOpen;
  return below + Number(matches);
}

let lastQuery = "";
function update() {
  roots ??= tree();
  const query = search.value.trim().toLowerCase();
  const matches = roots.reduce((sum, node) => sum + filter(node, query, false), 0);
  lastQuery = query;
  said.value = query ? `${matches || "No"} ${matches === 1 ? "match" : "matches"} among what is listed` : "";
}
search.addEventListener("input", update);
failuresOnly.addEventListener("change", update);

document.addEventListener("click", async ({ target }) => {
  if (!target.matches(".copy")) return;
  try {
    await navigator.clipboard.writeText(target.textContent);
    said.value = `Copied ${target.textContent}`;
  } catch {
    getSelection().selectAllChildren(target);
    said.value = document.execCommand("copy") ? `Copied ${target.textContent}` : "Selected; press Ctrl+C to copy";
  }
});

// Paper cannot be clicked, so whatever does not pass is opened for printing.
let opened = [];
addEventListener("beforeprint", () => {
  opened = [...document.querySelectorAll('details:not([open]):not([data-status="pass"])')];
  opened.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => opened.forEach((details) => (details.open = false)));
