// The worker. It does one job at a time, and keeps nothing that a new worker could not find again, so the page cancels
// a job by ending it. Names and links are strings of one character for each byte.

/** `kind` is "damage", "newer", "foreign", "memory", "base" or "other". */
class Failure extends Error {
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

// By the values of kbzip::ErrorKind.
const FAILURE_KINDS = { 3: "memory", 4: "foreign", 5: "damage", 6: "newer" };
const MILLISECONDS_BETWEEN_NEWS = 100;

let decoder = null;
let openName = null;
let lastNews = 0;

/** Calls a function of web/decoder/exports.cpp, and throws the failure that it tells of. */
function call(name, argument, listener = {}) {
  let failure = null;
  decoder.listener = { ...listener, failure: (kind, text) => (failure = new Failure(FAILURE_KINDS[kind] ?? "other", text)) };
  const given = argument === undefined ? [] : [argument];
  if (!decoder.ccall(`decoder_${name}`, "boolean", given.map((value) => typeof value), given)) throw failure;
}

function isNewsDue() {
  if (performance.now() - lastNews < MILLISECONDS_BETWEEN_NEWS) return false;
  lastNews = performance.now();
  return true;
}

function tellProgress(done, total) {
  if (isNewsDue()) postMessage({ news: { done, total } });
}

function basesOf(name) {
  const bases = [];
  try {
    call("tell_bases", name, { base: (base, isFound) => bases.push({ base, isFound }) });
    return { bases };
  } catch (failure) {
    if (!(failure instanceof Failure)) throw failure;
    const missing = bases.find(({ isFound }) => !isFound);
    return { bases, failure: missing ? new Failure("base", missing.base) : failure };
  }
}

function open(name) {
  if (openName === name) return;
  openName = null;
  const { failure } = basesOf(name);
  if (failure && failure.kind !== "damage") throw failure;
  call("open", name);
  openName = name;
}

function byteString(bytes) {
  let text = "";
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

/** Reads members, and tells how far it has come with all of them. */
class Copier {
  #done = 0;
  #total;

  constructor(members) {
    this.#total = members.reduce((sum, member) => sum + member.size, 0);
  }

  /** Returns the CRC. Without a Pile, it only checks. */
  copy(member, pile) {
    let lastCrc = 0;
    call("copy", member.offset, {
      bytes: (bytes, crc) => {
        pile?.add(bytes.slice());
        lastCrc = crc;
        tellProgress((this.#done += bytes.length), this.#total);
      },
    });
    return lastCrc;
  }

  /** Nothing if the member is damaged. */
  copyIfSound(member, pile) {
    try {
      return this.copy(member, pile);
    } catch (failure) {
      if (failure.kind !== "damage") throw failure;
      return null;
    }
  }
}

const JOBS = {
  /** Returns those of the files that are no other's base. The likeliest come first, which saves most of the work. */
  findLatest({ names }) {
    const needed = new Set();
    for (const name of names) {
      if (!needed.has(name)) basesOf(name).bases.forEach(({ base }) => base !== name && needed.add(base));
    }
    return names.filter((name) => !needed.has(name));
  },

  /** Members go to the page as they are found. */
  list({ archive }) {
    open(archive);
    let members = [];
    const findings = [];
    call("list", undefined, {
      member: (name, link, fields) => members.push({ name: byteString(name), link: byteString(link), ...fields }),
      finding: (message, isDamage) => findings.push({ message, isDamage }),
      progress: (done, total) => {
        if (!isNewsDue()) return;
        postMessage({ news: { done, total, members } });
        members = [];
      },
    });
    return { members, findings };
  },

  saveFile({ archive, member }) {
    open(archive);
    const pile = new Pile();
    new Copier([member]).copy(member, pile);
    return pile.toBlob("application/octet-stream");
  },

  /** A damaged file is left out, and named. */
  saveZip({ archive, members }) {
    open(archive);
    const zip = new Zip();
    const copier = new Copier(members);
    const damaged = [];
    for (const member of members) {
      const content = new Pile();
      const link = Uint8Array.from(member.link, (letter) => letter.charCodeAt(0));
      if (member.kind === "link") content.add(link);
      const crc = member.kind === "file" ? copier.copyIfSound(member, content) : crc32(link);
      if (crc === null) damaged.push(member.path);
      else zip.add(member, content, crc);
    }
    return { blob: zip.finish(), damaged };
  },

  test({ archive, members }) {
    open(archive);
    try {
      let repairedSize = 0;
      call("test", archive, { progress: tellProgress, repaired: (size) => (repairedSize = size) });
      return { repairedSize };
    } catch (failure) {
      if (failure.kind !== "damage") throw failure;
      const copier = new Copier(members);
      const damaged = members.filter((member) => copier.copyIfSound(member) === null);
      return { cause: failure.message, damaged: damaged.map((member) => member.path) };
    }
  },
};

async function start(files) {
  decoder = await createDecoder();
  decoder.FS.mkdir("/archives");
  decoder.FS.mount(decoder.FS.filesystems.WORKERFS, { files }, "/archives");
}

function failureOf(error) {
  if (error instanceof Failure) return { kind: error.kind, message: error.message };
  // A file that has changed or gone since it was chosen raises a DOMException.
  const kind = error instanceof RangeError ? "memory" : error instanceof DOMException ? "unreadable" : "other";
  return { kind, message: String(error.message ?? error) };
}

onmessage = async ({ data: { files, job, details } }) => {
  try {
    if (!decoder) await start(files);
    postMessage({ result: JOBS[job](details) });
  } catch (error) {
    postMessage({ failure: failureOf(error) });
  }
};
