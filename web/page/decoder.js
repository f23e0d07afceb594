// The page's end of the worker in web/worker/jobs.js.
class Decoder {
  static #script = URL.createObjectURL(
    new Blob([document.getElementById("worker-script").textContent], { type: "text/javascript" }),
  );

  #files;
  #worker = null;
  #reject = null;

  constructor(files) {
    this.#files = files;
  }

  /** Rejects with { kind, message }. */
  run(job, details, onNews) {
    this.#worker ??= new Worker(Decoder.#script);
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      this.#worker.onerror = (event) => this.stop({ kind: "other", message: event.message ?? "the decoder cannot start" });
      this.#worker.onmessage = ({ data }) => {
        if (data.news) onNews(data.news);
        else if (data.failure) this.stop(data.failure);
        else resolve(data.result);
      };
      this.#worker.postMessage({ files: this.#files, job, details });
    });
  }

  /** The next job gets a new worker, with nothing left of what went wrong. */
  stop(failure = { kind: "cancelled" }) {
    if (this.#worker) this.#worker.onmessage = null;
    this.#worker?.terminate();
    this.#worker = null;
    this.#reject?.(failure);
  }
}
