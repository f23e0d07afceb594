// Bytes on their way into a Blob. The browser may keep a Blob on the disk, so it can be larger than the memory.
class Pile {
  static BATCH_SIZE = 16 << 20;

  size = 0;
  #blobs = [];
  #batch = [];
  #batchSize = 0;

  /** Takes a Uint8Array that will not change, or another Pile. */
  add(part) {
    if (part instanceof Pile) {
      if (part.#blobs.length !== 0) this.#flush();
      for (const blob of part.#blobs) this.#blobs.push(blob);
      this.size += part.size - part.#batchSize;
      for (const bytes of part.#batch) this.add(bytes);
      return;
    }
    this.#batch.push(part);
    this.#batchSize += part.length;
    this.size += part.length;
    if (this.#batchSize >= Pile.BATCH_SIZE) this.#flush();
  }

  toBlob(type) {
    this.#flush();
    return new Blob(this.#blobs, { type });
  }

  #flush() {
    if (this.#batch.length === 0) return;
    const blob = new Blob(this.#batch);
    try {
      // This waits until the browser has stored it, and is the only sign that it could not.
      new FileReaderSync().readAsArrayBuffer(blob.slice(-1));
    } catch {
      throw new Failure("memory", "the browser has no room for all that is to be saved");
    }
    this.#blobs.push(blob);
    this.#batch = [];
    this.#batchSize = 0;
  }
}
