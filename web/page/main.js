// What the user can do: open archives, look through one, save from it and test it.

const state = {
  files: new Map(), // All that were given, by their names.
  decoder: null,
  archive: null,
  tree: new Tree(),
  folder: null,
  findings: [],
  isListed: false,
  job: null,
};

const list = new EntryList(byId("list"), {
  open: (entry) => (entry.children ? enter(entry) : save(entry)),
  save,
  leave: () => state.folder.parent && enter(state.folder.parent, state.folder),
});

/** Runs a job of the worker. If that fails, this says why and returns null. */
async function work({ activity, subject }, job, details, onNews = () => {}) {
  const token = (state.job = {});
  showActivity(activity);
  try {
    return await state.decoder.run(job, { archive: state.archive, ...details }, (news) => {
      showProgress(news);
      onNews(news);
    });
  } catch (failure) {
    if (state.job !== token) return null;
    if (failure.kind === "cancelled") showNotice("warning", job === "list" ? "Cancelled. The list is not complete." : "Cancelled.");
    else showNotice("bad", failureText(failure, subject));
    return null;
  } finally {
    if (state.job === token) {
      state.job = null;
      showActivity(null);
    }
  }
}

function draw(chosen) {
  const query = byId("search").value.trim();
  const entries = query ? search(state.tree.root, query) : sortedChildren(state.folder);
  list.show(entries, { showsPaths: Boolean(query), chosen });
  byId("nothing").hidden = entries.length !== 0 || state.job !== null;
  byId("nothing").textContent = query ? "No name holds these words." : state.isListed ? "This folder is empty." : "";
  byId("count").textContent = countText(entries.length, query ? "result" : "item");

  const steps = [];
  for (let folder = query ? state.tree.root : state.folder; folder; folder = folder.parent) {
    const step = Object.assign(document.createElement("button"), { textContent: visible(folder.parent ? folder.name : "All files") });
    step.onclick = () => enter(folder);
    steps.unshift(step);
  }
  byId("path").replaceChildren(...steps);
}

function enter(folder, chosen) {
  state.folder = folder;
  byId("search").value = "";
  draw(chosen);
  byId("list").focus();
}

function stemOf(archive) {
  return archive.replace(/\.(kbz|bz2|lz)$/i, "");
}

function filesOf(folder) {
  return folder.descendants().filter((entry) => entry.kind === "file");
}

function addMembers(members) {
  for (const member of members) {
    const archiveTime = state.files.get(state.archive).lastModified / 1000;
    if (member.offset < 0) state.tree.addOnlyFile(member, stemOf(state.archive), Math.floor(archiveTime));
    else state.tree.add(member);
  }
}

async function openArchive(name) {
  if (state.job) state.decoder.stop();
  const tree = new Tree();
  Object.assign(state, { archive: name, tree, findings: [], isListed: false });
  byId("archives").value = name;
  byId("summary").textContent = "";
  document.title = `${visible(name)} \u2013 kbzip reader`;
  enter(tree.root);

  // Sorting a long folder anew for each piece of news would take time that grows with the square.
  const GROWTH_BETWEEN_DRAWINGS = 1.5;
  let [count, drawnCount] = [0, 0];
  const result = await work({ activity: `Reading ${name}`, subject: name }, "list", {}, ({ members }) => {
    addMembers(members);
    count += members.length;
    if (count < drawnCount * GROWTH_BETWEEN_DRAWINGS) return;
    drawnCount = count;
    draw(list.chosenEntry);
  });
  if (state.tree !== tree) return;
  if (result) {
    addMembers(result.members);
    Object.assign(state, { findings: result.findings, isListed: true });
    const packedSize = sizeText(state.files.get(name).size);
    const files = countText(filesOf(tree.root).length, "file");
    byId("summary").textContent = `${files}, ${sizeText(tree.root.size)}, packed to ${packedSize}`;
    if (result.findings.length !== 0) showFindings();
  }
  draw(list.chosenEntry);
}

function isListDamaged() {
  return state.findings.some(({ isDamage }) => isDamage);
}

function findingList() {
  return ["Found while listing", state.findings.map(({ message }) => message)];
}

function showFindings() {
  if (isListDamaged()) showNotice("bad", `${state.archive} is damaged, and files may be missing from this list.`, [findingList()]);
  else showNotice("warning", `${state.archive} is unusual.`, [findingList()]);
}

async function addFiles(added) {
  if (added.length === 0) return;
  // The latest first.
  const names = added
    .sort((a, b) => b.lastModified - a.lastModified || NAME_ORDER.compare(b.name, a.name))
    .map((file) => file.name);
  // The archive that could not be opened may have lacked one of these.
  if (state.archive !== null && !state.isListed && !names.includes(state.archive)) names.push(state.archive);
  for (const file of added) state.files.set(file.name, file);
  state.decoder?.stop();
  state.decoder = new Decoder([...state.files.values()]);
  const isArchive = (name) => /\.kbz$/i.test(name);
  const candidates = names.some(isArchive) ? names.filter(isArchive) : names;
  const latest = await work({ activity: "Opening", subject: names[0] }, "findLatest", { names: candidates });
  if (!latest) return;
  const choices = [...state.files.keys()].sort(NAME_ORDER.compare);
  byId("archives").replaceChildren(...choices.map((name) => new Option(visible(name), name)));
  byId("archives").disabled = choices.length === 1;
  byId("welcome").hidden = true;
  byId("archive").hidden = false;
  await openArchive(latest[0] ?? candidates[0]);
}

async function saveFile({ name, path, offset, size }) {
  const blob = await work({ activity: `Saving ${path}`, subject: path }, "saveFile", { member: { offset, size } });
  if (!blob) return;
  download(blob, portableName(name));
  showNotice("good", `${path} is checked, and goes to your downloads.`);
}

async function saveFolder(folder) {
  if (!state.isListed) return showNotice("bad", "A folder cannot be saved, since the list of files is not complete.");
  const name = portableName(`${folder.parent ? folder.name : stemOf(state.archive).replace(/\.tar$/i, "")}.zip`);
  const { members, renamed, special } = planZip(folder);
  const result = await work({ activity: `Saving ${name}`, subject: name }, "saveZip", { members });
  if (!result) return;
  download(result.blob, name);
  const isDamaged = result.damaged.length !== 0 || isListDamaged();
  const tone = isDamaged ? "bad" : renamed.length + special.length !== 0 ? "warning" : "good";
  showNotice(tone, isDamaged ? `The archive is damaged, so ${name} has only the sound files.` : `${name} is checked, and goes to your downloads.`, [
    ["Left out for damage", result.damaged],
    ["Left out, since they are devices, pipes or links to nothing", special],
    ["Renamed for Windows and macOS", renamed],
    findingList(),
  ]);
}

function save(entry) {
  if (state.job) return;
  if (entry.kind === "file") saveFile(entry);
  if (entry.kind === "folder") saveFolder(entry);
}

async function test() {
  if (state.job) return;
  const name = state.archive;
  const members = filesOf(state.tree.root).map(({ path, offset, size }) => ({ path, offset, size }));
  members.sort((a, b) => a.offset - b.offset);
  const result = await work({ activity: `Testing ${name}`, subject: name }, "test", { members });
  if (!result) return;
  if (result.cause) {
    showNotice("bad", `${name} is damaged: ${result.cause}.`, [["Damaged files", result.damaged], findingList()]);
  } else if (state.findings.length !== 0) {
    showFindings();
  } else if (result.repairedSize !== 0) {
    showNotice("warning", `${name} is damaged, but its parity makes all files whole. kbzip --repair mends it.`);
  } else {
    showNotice("good", `${name} is sound.`);
  }
}

function onKey(event) {
  const isSearching = event.target === byId("search");
  if (event.key === "Escape" && state.job) state.decoder.stop();
  else if (byId("archive").hidden || event.ctrlKey || event.metaKey || event.altKey) return;
  else if (event.key === "Escape") enter(state.folder);
  else if (event.key === "/" && !isSearching) byId("search").select();
  else if (isSearching && (event.key === "Enter" || event.key === "ArrowDown")) byId("list").focus();
  else return;
  event.preventDefault();
}

byId("picker").onchange = (event) => {
  addFiles([...event.target.files]);
  event.target.value = "";
};
byId("choose").onclick = byId("add").onclick = () => byId("picker").click();
byId("archives").onchange = (event) => openArchive(event.target.value);
byId("search").oninput = () => draw();
byId("save-all").onclick = () => save(state.tree.holdsTar ? state.tree.root : filesOf(state.tree.root)[0]);
byId("test").onclick = test;
byId("cancel").onclick = () => state.decoder.stop();
document.addEventListener("keydown", onKey);
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  addFiles([...event.dataTransfer.files]);
});
