// Writes a zip without compression, which Windows and macOS open by themselves. The fields are those of PKWARE's
// APPNOTE.TXT. Each is given as [its size in bytes, its value].
class Zip {
  static #MOST_16 = 0xffff;
  static #MOST_32 = 0xffffffff;
  static #PLAIN_VERSION = 20;
  static #ZIP64_VERSION = 45;
  static #MADE_ON_UNIX = 3 << 8;
  static #NAMES_ARE_UTF8 = 1 << 11;
  static #STORED = 0;
  static #UNIX_TYPES = { file: 0o100000, folder: 0o040000, link: 0o120000 };

  #pile = new Pile();
  #directory = new Pile();
  #count = 0;

  /** `content` is a Pile. `kind` is "file", "folder" or "link". */
  add({ path, kind, mode, mtime }, content, crc) {
    const name = new TextEncoder().encode(path);
    if (name.length > Zip.#MOST_16) throw new Failure("other", "a path is too long for a zip");
    const offset = this.#pile.size;
    const size = content.size;
    const isLarge = Math.max(size, offset) >= Zip.#MOST_32;
    const narrow = (value) => [4, isLarge ? Zip.#MOST_32 : value];
    const extra = (...wide) => Zip.#pack([...Zip.#timeField(mtime), ...(isLarge ? Zip.#zip64Field(wide) : [])]);
    const version = [2, isLarge ? Zip.#ZIP64_VERSION : Zip.#PLAIN_VERSION];
    const shared = [version, [2, Zip.#NAMES_ARE_UTF8], [2, Zip.#STORED], ...Zip.#dosTime(mtime), [4, crc]];
    shared.push(narrow(size), narrow(size), [2, name.length]);

    const localExtra = extra(size, size);
    const localHeader = Zip.#pack([[4, 0x04034b50], ...shared, [2, localExtra.length]]);
    for (const part of [localHeader, name, localExtra, content]) this.#pile.add(part);

    const centralExtra = extra(size, size, offset);
    const attributes = (Zip.#UNIX_TYPES[kind] | (mode & 0o777)) * 0x10000;
    const centralHeader = Zip.#pack([
      [4, 0x02014b50],
      [2, Zip.#MADE_ON_UNIX | Zip.#ZIP64_VERSION],
      ...shared,
      [2, centralExtra.length],
      [2, 0], // The length of a comment.
      [2, 0], // The disk.
      [2, 0], // The internal attributes.
      [4, attributes],
      narrow(offset),
    ]);
    for (const part of [centralHeader, name, centralExtra]) this.#directory.add(part);
    ++this.#count;
  }

  finish() {
    const start = this.#pile.size;
    const size = this.#directory.size;
    const count = this.#count;
    this.#pile.add(this.#directory);
    const disks = (bytes) => [[bytes, 0], [bytes, 0]];
    if (count >= Zip.#MOST_16 || start + size >= Zip.#MOST_32) {
      const versions = [[2, Zip.#ZIP64_VERSION], [2, Zip.#ZIP64_VERSION]];
      const record = Zip.#pack([...versions, ...disks(4), [8, count], [8, count], [8, size], [8, start]]);
      this.#pile.add(Zip.#pack([[4, 0x06064b50], [8, record.length]]));
      this.#pile.add(record);
      this.#pile.add(Zip.#pack([[4, 0x07064b50], [4, 0], [8, start + size], [4, 1]]));
    }
    const narrowCount = [2, Math.min(count, Zip.#MOST_16)];
    const narrow = (value) => [4, Math.min(value, Zip.#MOST_32)];
    const end = [[4, 0x06054b50], ...disks(2), narrowCount, narrowCount, narrow(size), narrow(start), [2, 0]];
    this.#pile.add(Zip.#pack(end));
    return this.#pile.toBlob("application/zip");
  }

  static #pack(fields) {
    const bytes = [];
    for (const [size, value] of fields) {
      for (let i = 0; i < size; ++i) bytes.push(Math.floor(value / 256 ** i) % 256);
    }
    return Uint8Array.from(bytes);
  }

  static #zip64Field(values) {
    return [[2, 0x0001], [2, 8 * values.length], ...values.map((value) => [8, value])];
  }

  /** Info-ZIP's field for a time in UTC, to the second. */
  static #timeField(mtime) {
    const hasOnlyMtime = 1;
    return mtime >= 0 && mtime < 2 ** 31 ? [[2, 0x5455], [2, 5], [1, hasOnlyMtime], [4, mtime]] : [];
  }

  static #dosTime(mtime) {
    const [first, last] = [new Date(1980, 0, 1), new Date(2107, 11, 31)];
    const time = new Date(Math.min(Math.max(mtime * 1000, first), last));
    return [
      [2, (time.getHours() << 11) | (time.getMinutes() << 5) | (time.getSeconds() >> 1)],
      [2, ((time.getFullYear() - 1980) << 9) | ((time.getMonth() + 1) << 5) | time.getDate()],
    ];
  }
}

/** For the target of a link. The decoder computes that of a file. */
function crc32(bytes) {
  const POLYNOMIAL = 0xedb88320;
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; ++bit) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
  }
  return ~crc >>> 0;
}
