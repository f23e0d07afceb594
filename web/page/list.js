// The list of entries. Only the rows in sight exist, so its length does not matter.
class EntryList {
  static #ROW_HEIGHT = 36;
  // Browsers lay out nothing much taller. A longer list scrolls by more than a pixel for each pixel.
  static #TALLEST = 10_000_000;

  #box;
  #track;
  #rows;
  #actions;
  #entries = [];
  #showsPaths = false;
  #chosen = 0;

  /** `actions` has open(entry), save(entry) and leave(). */
  constructor(box, actions) {
    this.#box = box;
    this.#track = box.firstElementChild;
    this.#rows = this.#track.firstElementChild;
    this.#actions = actions;
    box.addEventListener("scroll", () => this.#draw());
    box.addEventListener("keydown", (event) => this.#onKey(event));
    box.addEventListener("click", (event) => this.#onClick(event));
    new ResizeObserver(() => this.#draw()).observe(box);
  }

  get chosenEntry() {
    return this.#entries[this.#chosen];
  }

  show(entries, { showsPaths, chosen }) {
    const keepsPlace = chosen !== undefined && chosen === this.chosenEntry && showsPaths === this.#showsPaths;
    this.#entries = entries;
    this.#showsPaths = showsPaths;
    this.#track.style.height = `${Math.min(entries.length * EntryList.#ROW_HEIGHT, EntryList.#TALLEST)}px`;
    this.#chosen = Math.max(0, entries.indexOf(chosen));
    if (keepsPlace) this.#draw();
    else this.#choose(this.#chosen);
  }

  /** Pixels of the list for each pixel of scrolling. */
  get #scale() {
    const height = this.#entries.length * EntryList.#ROW_HEIGHT;
    const inSight = this.#box.clientHeight;
    return height > EntryList.#TALLEST ? (height - inSight) / (EntryList.#TALLEST - inSight) : 1;
  }

  #choose(index) {
    this.#chosen = Math.max(0, Math.min(index, this.#entries.length - 1));
    const top = this.#chosen * EntryList.#ROW_HEIGHT;
    const least = Math.ceil((top + EntryList.#ROW_HEIGHT - this.#box.clientHeight) / this.#scale);
    this.#box.scrollTop = Math.min(Math.max(this.#box.scrollTop, least), top / this.#scale);
    this.#draw();
  }

  #draw() {
    const top = this.#box.scrollTop * this.#scale;
    const first = Math.floor(top / EntryList.#ROW_HEIGHT);
    const count = Math.ceil(this.#box.clientHeight / EntryList.#ROW_HEIGHT) + 1;
    const hidden = top - first * EntryList.#ROW_HEIGHT;
    this.#rows.style.transform = `translateY(${this.#box.scrollTop - hidden}px)`;
    this.#rows.replaceChildren(...this.#entries.slice(first, first + count).map((entry, i) => this.#row(entry, first + i)));
    this.#box.setAttribute("aria-activedescendant", `row-${this.#chosen}`);
  }

  #row(entry, index) {
    const row = document.getElementById("row").content.firstElementChild.cloneNode(true);
    const [name, size, date, save] = row.children;
    row.id = `row-${index}`;
    row.dataset.index = index;
    row.dataset.kind = entry.kind;
    row.setAttribute("aria-selected", index === this.#chosen);
    row.setAttribute("aria-posinset", index + 1);
    row.setAttribute("aria-setsize", this.#entries.length);
    const target = entry.kind === "link" ? ` \u2192 ${textOf(entry.link)}` : "";
    const doubt = entry.isDoubtful ? " (found after damage; it may belong to a tar within this one)" : "";
    name.title = name.lastElementChild.textContent = visible((this.#showsPaths ? entry.path : entry.name) + target) + doubt;
    const canBeSaved = entry.kind === "file" || entry.kind === "folder";
    size.textContent = canBeSaved ? sizeText(entry.size) : "";
    date.textContent = entry.mtime === null ? "" : dateText(entry.mtime);
    save.hidden = !canBeSaved;
    return row;
  }

  #onClick(event) {
    const row = event.target.closest(".row");
    if (!row) return;
    const entry = this.#entries[row.dataset.index];
    const wantsSaving = Boolean(event.target.closest(".save"));
    const isSecondClick = event.detail > 1;
    this.#box.focus();
    this.#choose(Number(row.dataset.index));
    if (wantsSaving && !isSecondClick) this.#actions.save(entry);
    if (!wantsSaving && event.detail === 2) this.#actions.open(entry);
  }

  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const page = Math.floor(this.#box.clientHeight / EntryList.#ROW_HEIGHT);
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity };
    const entry = this.chosenEntry;
    if (event.key in steps) this.#choose(this.#chosen + steps[event.key]);
    else if (event.key === "Backspace" || event.key === "ArrowLeft") this.#actions.leave();
    else if (entry && (event.key === "Enter" || (event.key === "ArrowRight" && entry.children))) this.#actions.open(entry);
    else if (entry && event.key === "s") this.#actions.save(entry);
    else return;
    event.preventDefault();
  }
}
