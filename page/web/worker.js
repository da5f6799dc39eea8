// One run of the engine, away from the page's thread. The worker then stays to write the run's reports.
const PROGRESS_MS = 100;

let files, run, panic;
let lastProgress = 0;

function faultOf(work, cause) {
  try {
    work();
  } catch (error) {
    return error instanceof RangeError ? "out of memory" : cause;
  }
}

// What src/lib.rs calls.
const host = {
  size: (file) => files[file].size,
  read: (file, offset, target) =>
    faultOf(
      () => files[file].read(offset, target),
      files[file].isScratch
        ? "the browser has no room to unpack it; unpack it first, or use the idsieve command"
        : "it has been changed or moved since it was added, or it is a folder; add the file again",
    ),
  append: (file, bytes) => faultOf(() => files[file].append(bytes), "the browser has no room to unpack it"),
  scratch: () => files.push(Object.assign(new Slices(), { isScratch: true })) - 1,
  progress(model, done, total) {
    if (performance.now() - lastProgress < PROGRESS_MS && done !== total) return;
    lastProgress = performance.now();
    postMessage({ kind: "progress", model, done, total });
  },
  panicked: (message) => (panic = message),
};

const report = (file) => new Blob([run.report(file)]);

const jobs = {
  async start({ engine, chosen, options }) {
    await wasm_bindgen({ module_or_path: engine });
    files = chosen.map(({ file }) => new Slices(file));
    run = new wasm_bindgen.PageRun(chosen.map(({ name }) => name), JSON.stringify(options));
    const view = JSON.parse(run.view());
    if (view.status) postMessage({ kind: "judged", view });
    postMessage({ kind: "done", view, html: view.status && (await report("report.html").text()) });
  },
  save: ({ file }) => postMessage({ kind: "saved", file, blob: report(file) }),
};

// Rust stops without a panic only where it gets no memory.
function isOutOfMemory(error) {
  if (panic) return panic.includes("capacity overflow");
  return error instanceof WebAssembly.RuntimeError ? /unreachable/i.test(error.message) : /memory|alloc/i.test(error);
}

onmessage = async ({ data }) => {
  try {
    await jobs[data.job](data);
  } catch (error) {
    postMessage({ kind: "stopped", isOutOfMemory: isOutOfMemory(error), cause: panic ?? String(error) });
  }
};
