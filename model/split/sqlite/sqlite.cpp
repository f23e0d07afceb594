// SQLite databases as the rows of their tables and indexes. The pointers to a page's cells are computed. Its free
// space, with whatever deleted rows left there, is kept, and so are all pages that hold no cells.
#include <unordered_map>

#include "model/split/records/decoder.hpp"
#include "model/split/records/encoder.hpp"
#include "model/split/sqlite/finder.hpp"
#include "model/split/sqlite/rows.hpp"

namespace kbzip {
namespace {

using namespace sqlite;

/// The streams of the records split follow these.
enum Stream : u8 { kPageHeads = kFirstItemStream, kCellOrder, kGaps, kFreeSpace, kOtherPages, kFirstOfRows };
enum PageFlag : u8 { kIsShuffled = 1, kHasGaps = 2 };

// A value without bytes still takes one in its record's header, and three as text.
constexpr size_t kMostTextPerByte = 6;
constexpr size_t kCellCountAt = 3;
constexpr size_t kContentStartAt = 5;

using Cells = std::optional<std::vector<Cell>>;

/// For each page, a number for its table or index. Interior pages tell where they are at hand, and the types of its
/// values otherwise.
std::vector<u32> name_trees(View data, const Item& item, std::span<const Cells> pages) {
  std::vector<u32> trees(pages.size());
  std::unordered_map<u64, u64> parents;
  const size_t page_size = PageForm::of(item).size;
  const u64 first = item.address / page_size + 1;
  for (size_t i = 0; i < pages.size(); ++i) {
    if (!pages[i]) continue;
    const u8* const page = &data[i * page_size];
    trees[i] = signature_of(page[0], pages[i]->front());
    if (page[0] >= kIndexLeaf || item.address == kUnknownPlace) continue;
    for (const Cell& cell : *pages[i]) parents[cell.child] = first + i;
    parents[read_u32(page + 8)] = first + i;
  }
  constexpr int kDeepest = 20;
  for (size_t i = 0; i < pages.size(); ++i) {
    u64 root = first + i;
    for (int depth = 0; depth < kDeepest && parents.contains(root); ++depth) root = parents[root];
    if (root != first + i) trees[i] = root;
  }
  return trees;
}

void add_layout(View page, std::span<const Cell> cells, std::vector<Bytes>& streams) {
  const std::vector<u32> order = order_in_page(cells);
  std::vector<View> gaps;
  size_t floor = page.size();
  for (const u32 number : order) {
    const size_t end = cells[number].offset + cells[number].size;
    gaps.push_back(page.subspan(end, std::exchange(floor, cells[number].offset) - end));
  }
  const bool is_shuffled = !std::ranges::is_sorted(order);
  const bool has_gaps = !std::ranges::all_of(gaps, &View::empty);
  streams[kPageHeads].push_back((is_shuffled ? kIsShuffled : 0) | (has_gaps ? kHasGaps : 0));
  Bytes header(page.subspan(1, header_size(page[0]) - 1));
  header[kContentStartAt - 1] ^= floor >> 8U;
  header[kContentStartAt] ^= floor;
  streams[kPageHeads].append(header);
  u32 expected = 0;
  for (size_t i = 0; i < order.size(); ++i) {
    if (is_shuffled) put_varint(streams[kCellOrder], zigzag<u32>(order[i] - std::exchange(expected, order[i] + 1)));
    if (has_gaps) put_varint(streams[kGaps], gaps[i].size());
    streams[kFreeSpace].append(gaps[i]);
  }
  const size_t pointers_end = header_size(page[0]) + kPointerSize * cells.size();
  streams[kFreeSpace].append(page.subspan(pointers_end, floor - pointers_end));
}

Parts apply(View data, Items items, const Environment& environment) {
  Parts parts = place_items(data, items, {Kind::kMap, Kind::kMap, Kind::kMap, Kind::kCells, Kind::kUnknown});
  // Planning it again would only find the same pages.
  parts.types[kBetween].kind = Kind::kCells;
  records::CutText text;
  for (const Item& item : items) {
    const auto [page_size, reserved] = PageForm::of(item);
    const View bytes = item.in(data);
    parts.streams[kPageHeads].push_back(std::countr_zero(page_size));
    std::vector<Cells> pages;
    for (size_t at = 0; at < bytes.size(); at += page_size)
      pages.push_back(read_cells(bytes.subspan(at, page_size - reserved)));
    const std::vector<u32> trees = name_trees(bytes, item, pages);
    for (size_t i = 0; i < pages.size(); ++i) {
      const View page = bytes.subspan(i * page_size, page_size);
      const Cells cells = std::move(pages[i]);
      parts.streams[kPageHeads].push_back(cells ? page[0] : u8{kOtherPage});
      if (!cells) {
        // Turned by a byte, so that the first page is not taken for a database again.
        parts.streams[kOtherPages].append(page.subspan(1));
        parts.streams[kPageHeads].push_back(page[0]);
        continue;
      }
      add_layout(page, *cells, parts.streams);
      for (const Cell& cell : *cells) add_row(page, cell, trees[i], text);
    }
  }
  put_varint(parts.parameters, text.size());
  Parts rows = records::encode(std::move(text), records::Origin::kTable, environment);
  parts.parameters.append(rows.parameters);
  for (size_t i = 0; i < rows.streams.size(); ++i) parts.add(std::move(rows.streams[i]), rows.types[i]);
  return parts;
}

class PageWriter {
 public:
  PageWriter(Streams streams, View text) : in_(readers_of(streams)), rows_(text) {}

  void restore_pages(MutableView pages) {
    const size_t page_size = size_t{1} << in_[kPageHeads].varint(std::countr_zero(kLargestPage));
    require(page_size >= kSmallestPage && pages.size() % page_size == 0, "a database has pages of an impossible size");
    for (size_t at = 0; at < pages.size(); at += page_size) restore_page(pages.subspan(at, page_size));
  }

 private:
  static constexpr const char* kOverfull = "cells do not fit their page";

  void restore_page(MutableView page) {
    const u8 type = in_[kPageHeads].byte();
    page[0] = type == kOtherPage ? in_[kPageHeads].byte() : type;
    if (type == kOtherPage) return void(std::ranges::copy(in_[kOtherPages].take(page.size() - 1), &page[1]));
    require(is_tree_page(type), "a page is of no known type");
    const u8 flags = in_[kPageHeads].varint(kIsShuffled | kHasGaps);
    std::ranges::copy(in_[kPageHeads].take(header_size(type) - 1), &page[1]);
    const size_t count = read_u16(&page[kCellCountAt]);
    const size_t pointers_end = header_size(type) + kPointerSize * count;
    require(pointers_end <= page.size(), kOverfull);
    read_cells(type, count, page.size());

    size_t floor = page.size();
    const auto put_below = [&](View bytes) {
      require(bytes.size() <= floor - pointers_end, kOverfull);
      floor -= bytes.size();
      std::ranges::copy(bytes, page.begin() + floor);
    };
    std::fill_n(&page[header_size(type)], kPointerSize * count, 0);
    for (u32 i = 0, number = 0; i < count; ++i, ++number) {
      if ((flags & kIsShuffled) != 0) number += unzigzag<u32>(in_[kCellOrder].varint(UINT32_MAX));
      require(number < count, kOverfull);
      if ((flags & kHasGaps) != 0) put_below(in_[kFreeSpace].take(in_[kGaps].varint()));
      put_below(View(cells_).subspan(starts_[number], starts_[number + 1] - starts_[number]));
      store(&page[header_size(type) + kPointerSize * number], __builtin_bswap16(floor));
    }
    page[kContentStartAt] ^= floor >> 8U;
    page[kContentStartAt + 1] ^= floor;
    put_below(in_[kFreeSpace].take(floor - pointers_end));
  }

  void read_cells(u8 type, size_t count, size_t page_size) {
    cells_.clear();
    starts_.assign(1, 0);
    while (starts_.size() <= count) {
      rows_.append_cell(type, cells_);
      require(cells_.size() <= page_size, kOverfull);
      starts_.push_back(cells_.size());
    }
  }

  std::vector<ByteReader> in_;
  RowReader rows_;
  Bytes cells_;
  std::vector<u32> starts_;
};

void undo(View parameters, Streams streams, ByteWriter& out, Executor& executor) {
  require(streams.size() > kFirstOfRows, "a split has the wrong number of streams");
  ByteReader settings(parameters);
  Bytes text(settings.varint(std::min<u64>(kMostTextPerByte * out.room(), INT32_MAX)));
  ByteWriter text_out(text);
  records::undo(settings.rest(), streams.subspan(kFirstOfRows), text_out, executor);
  require(text_out.room() == 0, "rows end early");
  PageWriter writer(streams, text);
  for (const MutableView pages : read_places(streams, out)) writer.restore_pages(pages);
  out.claim(out.room());
}

u64 undo_memory(View parameters, size_t size) {
  ByteReader settings(parameters);
  u64 text_size = 0;
  survives([&] { text_size = settings.varint(kMostTextPerByte * size); });
  return text_size + records::undo_memory(settings.rest(), text_size);
}

constexpr ItemParser kParser{.description = "SQLite database",
                             .signatures = signatures,
                             .find = find_pages,
                             .apply = apply,
                             .undo = undo,
                             .undo_memory = undo_memory,
                             .smallest_group = 8 * kKiB,
                             .check = ItemParser::Check::kByUndoing,
                             .holes = ItemParser::Holes::kNone,
                             .content = ItemParser::Content::kPlain};

}  // namespace

Split sqlite_split() { return item_split<kParser>(); }

}  // namespace kbzip
