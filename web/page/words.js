// Names, sizes and failures, as a person should see them.

const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** A tar's names are bytes. Those that are no UTF-8 are taken as Latin-1. */
function textOf(byteString) {
  if (!/[\x80-\xff]/.test(byteString)) return byteString;
  try {
    return UTF8.decode(Uint8Array.from(byteString, (letter) => letter.charCodeAt(0)));
  } catch {
    return byteString;
  }
}

// Control characters, and those that turn the direction of writing, with which "exe.txt" could pass for another name.
const UNSEEN_LETTERS = /[\p{Cc}\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

function visible(text) {
  return text.replace(UNSEEN_LETTERS, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** One part of a path, as Windows and macOS both accept it. */
function portableName(text) {
  const name = text
    .replace(UNSEEN_LETTERS, "_")
    .replace(/[<>:"/\\|?*]/g, "_")
    .replace(/[. ]$/, "_");
  const isDevice = /^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)/i.test(name);
  return isDevice || name === "" ? `_${name}` : name;
}

function sizeText(size) {
  const UNITS = ["B", "kB", "MB", "GB", "TB", "PB"];
  let unit = 0;
  for (; size >= 999.5 && unit + 1 < UNITS.length; ++unit) size /= 1000;
  return `${size.toFixed(unit !== 0 && size < 99.95 ? 1 : 0)} ${UNITS[unit]}`;
}

const DATE_FORMAT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function dateText(seconds) {
  const date = new Date(seconds * 1000);
  return Number.isNaN(date.getTime()) ? "" : DATE_FORMAT.format(date);
}

function countText(count, noun) {
  return `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;
}

/** `subject` is the name of the archive or of the file. */
function failureText({ kind, message }, subject) {
  switch (kind) {
    case "base":
      return `${subject} holds only what has changed since ${message}, which is missing. Add that archive too.`;
    case "damage":
      return `${subject} is damaged: ${message}.`;
    case "foreign":
      return `${subject} is not a kbzip archive.`;
    case "newer":
      return `${subject} has a newer format than this page knows, and needs a newer page: ${message}.`;
    case "memory":
      return `There is too little memory for ${subject}: ${message}. The kbzip program can read it.`;
    case "unreadable":
      return `${subject} cannot be read. If the archive has changed or moved, open it again.`;
    default:
      return `${subject} cannot be read: ${message}.`;
  }
}
