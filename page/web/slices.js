// Reading a file in slices. Each read is a slow call to another process, so slices grow while reading goes straight on,
// and the latest are kept.
const BLOCK = 64 << 10;
const LONGEST_SLICE = 32 << 20;
const KEPT_BYTES = 80 << 20;
const UNCOLLECTED_BYTES = 64 << 20;

// The slices of all files, oldest first.
const kept = [];
let keptBytes = 0;

// Chromium keeps a copy of each slice until it collects garbage, which in a busy worker it does only after a gigabyte.
// Large buffers that are never touched take no memory, and make it collect now.
let uncollected = 0;
function collectAfter(length) {
  uncollected += length;
  if (uncollected < UNCOLLECTED_BYTES) return;
  uncollected = 0;
  try {
    for (let count = 0; count < 2; count++) new ArrayBuffer(2 ** 30);
  } catch {
    // A refusal comes only after a collection too.
  }
}

class Slices {
  #parts;
  #byBlock = new Map();

  constructor(blob = new Blob()) {
    this.#parts = [blob];
    this.size = blob.size;
  }

  append(bytes) {
    this.#parts.push(new Blob([bytes]));
    this.size += bytes.length;
  }

  read(offset, target) {
    for (let done = 0; done < target.length; ) {
      const block = Math.floor((offset + done) / BLOCK);
      const { start, bytes } = this.#byBlock.get(block) ?? this.#fetch(block);
      const from = offset + done - start;
      const part = bytes.subarray(from, from + target.length - done);
      target.set(part, done);
      done += part.length;
    }
  }

  #fetch(first) {
    if (this.#parts.length > 1) this.#parts = [new Blob(this.#parts)];
    const before = this.#byBlock.get(first - 1)?.bytes.length ?? 0;
    const start = first * BLOCK;
    const end = Math.min(this.size, start + Math.min(LONGEST_SLICE, Math.max(BLOCK, 2 * before)));
    const bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(this.#parts[0].slice(start, end)));
    if (bytes.length !== end - start) throw new Error("cut short");
    const blocks = Array.from({ length: Math.ceil(bytes.length / BLOCK) }, (_, step) => first + step);
    const slice = { start, bytes, blocks, owner: this.#byBlock };
    blocks.forEach((block) => this.#byBlock.set(block, slice));
    kept.push(slice);
    for (keptBytes += bytes.length; keptBytes > KEPT_BYTES; ) {
      const old = kept.shift();
      old.blocks.forEach((block) => old.owner.get(block) === old && old.owner.delete(block));
      keptBytes -= old.bytes.length;
      // This frees it at once.
      old.bytes.buffer.transfer?.(0);
    }
    collectAfter(bytes.length);
    return slice;
  }
}
