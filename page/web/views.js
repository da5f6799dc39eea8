"use strict";
// What the page shows in place of a report. Text from a file only ever becomes a text node.

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== null && child !== undefined && child !== false));
  return made;
}

function button(label, action, className) {
  const made = element("button", className, label);
  made.addEventListener("click", action);
  return made;
}

const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const badge = (status, word = status) => element("span", `badge ${status}`, word);
const notice = (status, word, text) => element("p", "notice", badge(status, word), " ", text);

function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const number = bytes / 1000 ** power;
  return `${number.toFixed(power && number < 10 ? 1 : 0)} ${["bytes", "kB", "MB", "GB"][power]}`;
}

function download(name, blob) {
  const link = Object.assign(element("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const stem = (name) => name.replace(/\.[^.]*$/, "");

function findingView({ severity, code, message, line, specification, excerpt, suggestion, repaired }) {
  return element(
    "li",
    "",
    element("p", "", badge(severity === "error" ? "fail" : "invalid", severity), " ", element("b", "", message)),
    element("p", "muted", `Line ${line}${specification ? `, in '${specification}'` : ""} [${code}]`),
    excerpt && element("pre", "", excerpt),
    element("p", "", `${repaired ? "Repair" : "Help"}: ${suggestion}`),
  );
}

function auditView(findings) {
  if (!findings.length) return notice("pass", "sound", "The audit finds no fault.");
  const errors = findings.filter(({ severity }) => severity === "error");
  const warnings = findings.filter(({ severity }) => severity !== "error");
  const summary = `The audit finds ${counted(errors.length, "error")} and ${counted(warnings.length, "warning")}`;
  const list = element("ul", "");
  [...errors, ...warnings].forEach((finding) => list.append(findingView(finding)));
  const details = element("details", "audit", element("summary", "", summary), list);
  details.open = errors.length > 0 || warnings.length <= 3;
  return details;
}

function mendedView(name, { xml, repairs, open }) {
  const save = () => download(`${stem(name)}-mended.ids`, new Blob([xml]));
  const left = open ? ` It leaves ${counted(open, "fault")} as written, for a person to decide.` : "";
  return element("p", "mended", button("Save the mended file", save), ` IDS 1.0, with ${counted(repairs, "repair")}.${left}`);
}

function rulesView({ name, error, findings, lines, mended }) {
  const view = element("section", "", element("h2", "", name));
  view.append(error ? notice("error", "error", error) : auditView(findings));
  if (mended) view.append(mendedView(name, mended));
  for (const { role, text, tags } of lines ?? []) {
    view.append(element({ title: "h3", heading: "h4" }[role] ?? "p", role, text, tags && element("span", "muted", tags)));
  }
  return view;
}

function tableView(title, rows, className) {
  const table = element("table", className, element("caption", "", rows.length ? title : `${title}: none`));
  rows.forEach(([label, value]) => table.append(element("tr", "", element("th", "", label), element("td", "", value))));
  return table;
}

function modelView({ name, error, warnings, contents }) {
  const heading = element("h2", "", name);
  if (error) return element("section", "", heading, notice("error", "error", error));
  const about = element("div", "", tableView("The file", contents.facts), tableView("Units", contents.units));
  const counts = [tableView("Objects and types", contents.objects, "counts"), tableView("Other records", contents.others, "counts")];
  const notices = warnings.map((warning) => notice("invalid", "warning", warning));
  return element("section", "", heading, ...notices, element("div", "columns", about, ...counts));
}

// Runs in the report's frame, which would otherwise take a dropped file for itself.
function passOnDrops() {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    parent.postMessage([...event.dataTransfer.files], "*");
  });
}

// The report is the command's own page. Its frame may run that page's scripts, and nothing else.
function reportView(html) {
  const frame = element("iframe");
  frame.setAttribute("sandbox", "allow-scripts");
  return Object.assign(frame, { title: "The report", srcdoc: `${html}<script>(${passOnDrops})()<\/script>` });
}
