// Which members a folder's zip gets, and under which names.

/** Windows and macOS take names for the same that differ only in case, or in how an accent is written. */
function freeName(wanted, taken) {
  const keyOf = (name) => name.normalize().toLowerCase();
  const dot = wanted.lastIndexOf(".") > 0 ? wanted.lastIndexOf(".") : wanted.length;
  let name = wanted;
  while (taken.has(keyOf(name))) {
    const number = taken.get(keyOf(wanted)) + 1;
    taken.set(keyOf(wanted), number);
    name = `${wanted.slice(0, dot)} (${number})${wanted.slice(dot)}`;
  }
  taken.set(keyOf(name), 1);
  return name;
}

/** The members come in the archive's order, which is the quickest to read. */
function planZip(top) {
  const plan = { members: [], renamed: [], special: [] };
  const paths = new Map([[top.parent ?? top, ""]]);
  const takenIn = new Map();
  for (const entry of top.parent ? [top, ...top.descendants()] : top.descendants()) {
    if (entry.kind === "special") {
      plan.special.push(entry.path);
      continue;
    }
    if (!takenIn.has(entry.parent)) takenIn.set(entry.parent, new Map());
    const name = freeName(portableName(entry.name), takenIn.get(entry.parent));
    const path = paths.get(entry.parent) + name + (entry.kind === "folder" ? "/" : "");
    if (name !== entry.name) plan.renamed.push(`${entry.path} \u2192 ${path}`);
    if (entry.kind === "folder") paths.set(entry, path);
    const { kind, mode, link, offset } = entry;
    const size = kind === "file" ? entry.size : 0;
    plan.members.push({ path, kind, mode, link, offset, size, mtime: entry.mtime ?? Math.floor(Date.now() / 1000) });
  }
  plan.members.sort((a, b) => a.offset - b.offset);
  return plan;
}
