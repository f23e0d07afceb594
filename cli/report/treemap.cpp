#include "cli/report/treemap.hpp"

#include <fmt/core.h>

#include "cli/report/text.hpp"

namespace kbzip::cli {

std::string treemap(std::span<const folder::Cost> costs) {
  // The script reads these lines as text. No field holds a tab or a line end once it is printable.
  std::string lines;
  for (const folder::Cost& cost : costs)
    lines += fmt::format("{}\t{}\t{}\t{}\n", cost.packed, cost.size, html_text(cost.reason), html_text(cost.name));
  return R"(<div class="treemap"><nav></nav><div class="tiles"></div><p aria-live="polite"></p><pre hidden>)" + lines +
         "</pre></div>\n";
}

std::string_view treemap_style_and_script() {
  return R"(<style>
.treemap nav { margin-bottom: .4em; overflow-wrap: anywhere }
.treemap nav button { font: inherit; color: #1f6fb5; background: none; border: 0; padding: 0; cursor: pointer }
.treemap p { min-height: 3em; margin-top: .4em; overflow-wrap: anywhere }
.tiles { position: relative; aspect-ratio: 2 }
.tiles button { position: absolute; overflow: hidden; padding: 0; border: 1px solid #fff; display: flex; align-items: start;
  font: 12px/1.3 system-ui, sans-serif; color: #111; text-align: left; white-space: pre; text-indent: 4px each-line }
.tiles button.folder { cursor: zoom-in; font-weight: 600 }
.tiles button:hover, .tiles button:focus { outline: 2px solid #111; outline-offset: -2px }
</style>
<script>
const MOST_TILES = 120;
const number = value => value.toLocaleString("en");

function readTree(text) {
  const root = {name: "all", packed: 0, size: 0, files: 0, children: new Map()};
  for (const line of text.split("\n").filter(Boolean)) {
    const [packed, size, reason, path] = line.split("\t");
    const add = node => { node.packed += +packed; node.size += +size; node.files += 1; return node; };
    let node = add(root);
    for (const name of path.split("/").filter(name => name && name !== ".")) {
      node.children ??= new Map();
      if (!node.children.has(name)) node.children.set(name, {name, packed: 0, size: 0, files: 0});
      node = add(node.children.get(name));
    }
    node.reason = reason;
  }
  return root;
}

// Beyond the largest, the others become folders of their own, so that every file is a few clicks away.
function tilesOf(node) {
  const all = [...node.children.values()].sort((a, b) => b.packed - a.packed);
  const tiles = all.splice(0, all.length > MOST_TILES ? MOST_TILES / 2 : MOST_TILES);
  const count = Math.max(MOST_TILES, Math.ceil(all.length / (MOST_TILES / 2)));
  while (all.length) {
    const part = all.splice(0, count), sum = key => part.reduce((total, child) => total + child[key], 0);
    tiles.push({name: `${number(part.length)} more`, packed: sum("packed"), size: sum("size"), files: sum("files"),
                children: new Map(part.entries())});
  }
  return tiles.sort((a, b) => b.packed - a.packed);
}

// Halves the tiles by weight and the box along its longer side. Even a file that costs nothing gets a little room.
function layOut(tiles, least, [x, y, width, height], place) {
  if (tiles.length === 1) return place(tiles[0], x, y, width, height);
  const weights = tiles.map(tile => Math.max(tile.packed, least)), total = weights.reduce((a, b) => a + b);
  let count = 1, first = weights[0];
  while (count < tiles.length - 1 && first + weights[count] / 2 < total / 2) first += weights[count++];
  const share = first / total, isWide = 2 * width > 1.5 * height;
  const [cutX, cutY] = isWide ? [width * share, 0] : [0, height * share];
  layOut(tiles.slice(0, count), least, [x, y, cutX || width, cutY || height], place);
  layOut(tiles.slice(count), least, [x + cutX, y + cutY, width - cutX, height - cutY], place);
}

function describe(node) {
  const what = node.children ? `${number(node.files)} files` : node.reason;
  return `${node.name}: about ${number(node.packed)} bytes for ${number(node.size)}; ${what}`;
}

function show(map, way) {
  const [crumbs, box, caption] = map.children, node = way.at(-1);
  const button = (text, onclick) => Object.assign(document.createElement("button"), {textContent: text, onclick});
  const go = next => { show(map, next); box.firstChild?.focus({preventScroll: true}); };
  crumbs.replaceChildren(...way.flatMap((step, i) => [button(step.name, () => go(way.slice(0, i + 1))), " / "]));
  caption.textContent = describe(node);
  box.replaceChildren();
  layOut(tilesOf(node), Math.max(node.packed / 2500, 0.01), [0, 0, 100, 100], (tile, x, y, width, height) => {
    const tell = () => caption.textContent = describe(tile);
    const element = button(`${tile.name}\n${number(tile.packed)}`, tile.children ? () => go([...way, tile]) : tell);
    const left = Math.min(tile.packed / (tile.size || 1), 1);
    Object.assign(element, {title: describe(tile), onfocus: tell, onmouseenter: tell});
    element.className = tile.children ? "folder" : "file";
    Object.assign(element.style, {left: x + "%", top: y + "%", width: width + "%", height: height + "%",
                                  background: `color-mix(in oklab, #f0a35e ${100 * left}%, #a9cdec)`});
    box.append(element);
  });
}

for (const map of document.querySelectorAll(".treemap")) {
  const way = [readTree(map.lastElementChild.textContent)];
  const only = node => node.children.size === 1 && node.children.values().next().value;
  while (only(way.at(-1)).children) way.push(only(way.at(-1)));
  show(map, way);
}
</script>
)";
}

}  // namespace kbzip::cli
