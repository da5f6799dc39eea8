// The files, the worker, and the state of the run. Any change to the files or the options begins a new run, so what
// is shown is always about what is listed.
const byId = (id) => document.getElementById(id);
const KINDS = { model: "model", rules: "rules", list: "code list", unused: "a table that no rule names" };

let chosen = [];
let worker = null;
let reportName;
// Counts the runs, so that one that has been overtaken says nothing.
let turn = 0;

function unpacked(id, type) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream, { headers: { "Content-Type": type } });
}

async function prepare() {
  const script = URL.createObjectURL(await unpacked("worker", "text/javascript").blob());
  return { script, engine: await WebAssembly.compile(await unpacked("engine", "application/wasm").arrayBuffer()) };
}
const prepared = prepare();
prepared.catch((error) => stopped({ cause: `this browser cannot run the page (${error}); use a current Chrome, Edge or Firefox` }));

function setState(state, ...words) {
  document.body.dataset.state = state;
  byId("status").replaceChildren(...words);
  const hadFocus = document.activeElement;
  byId("cancel").hidden = byId("working").hidden = state !== "working";
  byId("again").hidden = state !== "stopped";
  if (hadFocus?.hidden) byId("status").focus();
}

function reset() {
  turn += 1;
  worker?.terminate();
  worker = null;
  byId("result").replaceChildren();
  byId("save").hidden = true;
  byId("save").querySelectorAll("button").forEach((format) => (format.ariaBusy = null));
}

function listFiles(kinds = []) {
  const row = ({ name, file }, position) => {
    const control = button("Remove", () => remove(position), "quiet");
    control.ariaLabel = `Remove ${name}`;
    const facts = [KINDS[kinds[position]], size(file.size)].filter(Boolean).join(", ");
    return element("li", "", element("bdi", "name", name), element("span", "muted", facts), control);
  };
  const list = byId("files");
  const focused = [...list.querySelectorAll("button")].indexOf(document.activeElement);
  list.replaceChildren(...chosen.map(row));
  if (focused >= 0) (list.querySelectorAll("button")[focused] ?? byId("choose")).focus();
  byId("clear").hidden = !chosen.length;
  byId("example").hidden = chosen.some(({ isExample }) => !isExample);
}

async function run() {
  reset();
  listFiles();
  byId("practice").disabled = !byId("validate").checked;
  byId("practice").checked &&= byId("validate").checked;
  if (!chosen.length) return setState("empty");
  const own = turn;
  showProgress({});
  setState("working", "Working…");
  const { script, engine } = await prepared;
  if (own !== turn) return;
  worker = new Worker(script);
  worker.onmessage = ({ data }) => own === turn && { progress: showProgress, judged, done, saved, stopped }[data.kind](data);
  worker.onerror = (event) => own === turn && stopped({ cause: event.message ?? "the worker did not start" });
  // The keys are the fields of RunOptions, in src/run/options.rs.
  const options = { validate: byId("validate").checked, practice: byId("practice").checked };
  worker.postMessage({ job: "start", engine, chosen, options });
}

function showProgress({ model, done, total }) {
  const isMeasured = total > 0 && done < total;
  if (isMeasured) byId("bar").value = done / total;
  else byId("bar").removeAttribute("value");
  const read = isMeasured ? `${size(done)} of ${size(total)}` : total ? "read" : size(done);
  byId("doing").textContent = model ? `${model}: ${read}` : "";
}

const verdict = (view) => [badge(view.status), ` Specifications: ${view.tally}.`];

function judged({ view }) {
  setState("working", ...verdict(view));
  showProgress({});
  byId("doing").textContent = "Writing the report and its plan";
}

function done({ view, html }) {
  listFiles(view.kinds);
  if (view.status) {
    byId("result").append(reportView(html));
    const models = chosen.filter((_, position) => view.kinds[position] === "model");
    reportName = models.length === 1 ? `${stem(models[0].name)}-report` : "report";
    byId("save").hidden = false;
    setState("done", ...verdict(view));
  } else if (view.models) {
    byId("result").append(...view.models.map(modelView));
    setState("done", "Nothing is checked yet. Add an IDS file or project rules, or tick validation.");
  } else {
    byId("result").append(...view.rules.map(rulesView));
    setState("done", view.rules.length ? "Nothing is checked yet. Add a model." : "Nothing is checked yet. Add rules and a model.");
  }
}

function stopped({ isOutOfMemory, cause }) {
  reset();
  const command = element("code", "", `idsieve check${byId("validate").checked ? " --validate" : ""} RULES.ids MODEL.ifc -o report.html`);
  const words = isOutOfMemory
    ? ["The browser ran out of memory, so there is no result. Add fewer models at a time, or use the command, which has no such limit: ", command]
    : [`The work stopped, so there is no result: ${cause}`];
  setState("stopped", badge("error"), " ", ...words);
}

function save(clicked) {
  clicked.ariaBusy = "true";
  worker.postMessage({ job: "save", file: `${reportName}.${clicked.value}` });
}

function saved({ file, blob }) {
  byId("save").querySelector(`[value="${file.split(".").pop()}"]`).ariaBusy = null;
  download(file, blob);
}

// The browser tells no folders, but it refuses to read a file that has changed on disk since it was chosen.
async function isReplacedBy(earlier, file) {
  if (earlier.name !== file.name) return false;
  const start = (own) => own.slice(0, 1 << 20).text().catch(() => null);
  const [before, now] = await Promise.all([start(earlier), start(file)]);
  return before === null || (before === now && earlier.size === file.size && earlier.lastModified === file.lastModified);
}

// A file takes the place of its earlier self. Another file of its name stays, so that none goes unchecked.
let adding = Promise.resolve();
function add(files) {
  if (!files.length) return;
  reset();
  setState("working", "Working…");
  adding = adding.then(async () => {
    const gone = new Set();
    for (const earlier of [...chosen]) {
      const verdicts = await Promise.all(files.map((file) => isReplacedBy(earlier.file, file)));
      if (earlier.isExample || verdicts.includes(true)) gone.add(earlier.file);
    }
    chosen = chosen.filter(({ file }) => !gone.has(file));
    for (const file of files) {
      let name = file.name;
      for (let number = 2; chosen.some((other) => other.name === name); number++) name = `(${number})/${file.name}`;
      chosen.push({ file, name });
    }
    run();
  });
}

// What is left of the example is kept from then on, to be tried with the user's own files.
function remove(position) {
  chosen.splice(position, 1);
  chosen = chosen.map(({ name, file }) => ({ name, file }));
  run();
}

byId("choose").addEventListener("click", () => byId("input").click());
byId("input").addEventListener("change", ({ target }) => {
  add([...target.files]);
  target.value = "";
});
byId("example").addEventListener("click", async () => {
  const example = async (name) => ({ name, file: new File([await unpacked(name, "text/plain").blob()], name), isExample: true });
  chosen = await Promise.all(["road.ids", "road.ifc"].map(example));
  run();
});
byId("clear").addEventListener("click", () => {
  chosen = [];
  byId("choose").focus();
  run();
});
byId("cancel").addEventListener("click", () => {
  reset();
  setState("stopped", "Cancelled, so there is no result.");
});
byId("again").addEventListener("click", run);
byId("validate").addEventListener("change", run);
byId("practice").addEventListener("change", run);
byId("save").addEventListener("click", ({ target }) => target.value && !target.ariaBusy && save(target));

const mark = (isOver) => document.body.classList.toggle("over", isOver);
addEventListener("dragover", (event) => {
  event.preventDefault();
  mark(event.dataTransfer.types.includes("Files"));
});
addEventListener("dragleave", () => mark(false));
addEventListener("drop", (event) => {
  event.preventDefault();
  mark(false);
  add([...event.dataTransfer.files]);
});
addEventListener("message", ({ source, data }) => source === frames[0] && add(data));
run();
