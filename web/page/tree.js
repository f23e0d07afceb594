// An archive's members as folders and files. As in extracting, a later member takes the place of an earlier one.

const TAR_KINDS = { 0: "file", 2: "link", 5: "folder" };
const TAR_HARD_LINK = "1";
const TAR_LABEL = "V";

/** `kind` is "file", "folder", "link", or "special" for what cannot be saved. */
class Entry {
  size = 0;
  mtime = null;
  mode = 0o755;
  link = "";
  offset = 0;
  isDoubtful = false;

  constructor(parent, name, kind) {
    this.parent = parent;
    this.name = name;
    this.kind = kind;
    this.path = parent?.parent ? `${parent.path}/${name}` : name;
    // By their bytes. A folder's key ends in a slash, so that a file of its name is not lost.
    this.children = kind === "folder" ? new Map() : null;
  }

  /** All below it, each folder before what it holds. */
  descendants() {
    const found = [this];
    for (const entry of found) entry.children?.forEach((child) => found.push(child));
    return found.slice(1);
  }
}

class Tree {
  root = new Entry(null, "", "folder");
  holdsTar = true;
  #byPath = new Map();

  add(member) {
    const parts = Tree.#partsOf(member.name);
    if (member.type === TAR_LABEL || (parts.length === 0 && TAR_KINDS[member.type] === "folder")) return;
    const origin = member.type === TAR_HARD_LINK ? this.#byPath.get(Tree.#partsOf(member.link).join("/")) : null;
    const kind = origin?.kind ?? TAR_KINDS[member.type] ?? "special";
    const entry = kind === "folder" ? this.#folderAt(parts) : this.#newLeaf(parts, kind);
    entry.mtime = member.mtime;
    entry.mode = member.mode;
    entry.isDoubtful = member.isDoubtful;
    if (kind === "folder") return;
    const content = origin ?? member;
    entry.offset = content.offset;
    entry.link = kind === "link" ? content.link : "";
    Tree.#resize(entry, kind === "file" ? content.size : 0);
    this.#byPath.set(parts.join("/"), entry);
  }

  /** For an archive that holds no tar. */
  addOnlyFile(member, name, mtime) {
    this.holdsTar = false;
    const entry = Object.assign(new Entry(this.root, name, "file"), { offset: member.offset, mode: member.mode, mtime });
    this.root.children.set(name, entry);
    Tree.#resize(entry, member.size);
  }

  static #partsOf(path) {
    return path.split("/").filter((part) => part !== "" && part !== ".");
  }

  static #resize(leaf, size) {
    const growth = size - leaf.size;
    for (let entry = leaf; entry; entry = entry.parent) entry.size += growth;
  }

  #folderAt(parts) {
    let folder = this.root;
    for (const part of parts) {
      const key = `${part}/`;
      if (!folder.children.has(key)) folder.children.set(key, new Entry(folder, textOf(part), "folder"));
      folder = folder.children.get(key);
    }
    return folder;
  }

  #newLeaf(parts, kind) {
    const folder = this.#folderAt(parts.slice(0, -1));
    const key = parts.at(-1) ?? "";
    if (folder.children.has(key)) Tree.#resize(folder.children.get(key), 0);
    const entry = new Entry(folder, textOf(key), kind);
    folder.children.set(key, entry);
    return entry;
  }
}

const NAME_ORDER = new Intl.Collator(undefined, { numeric: true });

function sortedChildren(folder) {
  const isLeaf = (entry) => entry.kind !== "folder";
  return [...folder.children.values()].sort((a, b) => isLeaf(a) - isLeaf(b) || NAME_ORDER.compare(a.name, b.name));
}

/** Those whose paths hold all of the words. */
function search(folder, query) {
  const words = query.normalize().toLowerCase().split(/\s+/);
  return folder.descendants().filter((entry) => {
    entry.searchText ??= entry.path.normalize().toLowerCase();
    return words.every((word) => entry.searchText.includes(word));
  });
}
