// The functions that web/decoder/exports.cpp calls, for emcc's --js-library. Each passes on to `Module.listener`.
addToLibrary({
  $textAt__deps: ["$UTF8ToString"],
  $textAt: (address) => UTF8ToString(address).replaceAll("/archives/", ""),
  $bytesAt: (address, size) => HEAPU8.subarray(address, address + size),

  worker_failure__sig: "vip",
  worker_failure__deps: ["$textAt"],
  worker_failure: (kind, message) => Module.listener.failure(kind, textAt(message)),

  worker_base__sig: "vpi",
  worker_base__deps: ["$textAt"],
  worker_base: (name, isFound) => Module.listener.base(textAt(name), Boolean(isFound)),

  worker_member__sig: "vppppididdi",
  worker_member__deps: ["$bytesAt"],
  worker_member: (name, nameSize, link, linkSize, type, size, mode, mtime, offset, isDoubtful) =>
    Module.listener.member(bytesAt(name, nameSize), bytesAt(link, linkSize), {
      type: String.fromCharCode(type),
      size,
      mode,
      mtime,
      offset,
      isDoubtful: Boolean(isDoubtful),
    }),

  worker_finding__sig: "vpi",
  worker_finding__deps: ["$textAt"],
  worker_finding: (message, isDamage) => Module.listener.finding(textAt(message), Boolean(isDamage)),

  worker_bytes__sig: "vppi",
  worker_bytes__deps: ["$bytesAt"],
  worker_bytes: (bytes, size, crc) => Module.listener.bytes(bytesAt(bytes, size), crc >>> 0),

  worker_progress__sig: "vdd",
  worker_progress: (done, total) => Module.listener.progress(done, total),

  worker_repaired__sig: "vd",
  worker_repaired: (size) => Module.listener.repaired(size),
});
