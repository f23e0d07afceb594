// What each format tells --info.

#include <algorithm>
#include <optional>
#include <vector>

#include "base/fail.hpp"
#include "container/formats.hpp"
#include "container/kbz/archive_reader.hpp"
#include "container/kbz/history.hpp"
#include "container/lz/members.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip {
namespace {

/// Adds a block to the last window, or to a new one.
void add_block(ArchiveInfo& info, const BlockInfo& block, bool starts_window) {
  if (starts_window)
    info.windows.push_back({{info.size, 0}, {block.packed.offset, 0}, 0, 0, std::vector<MegablockInfo>(1)});
  WindowInfo& window = info.windows.back();
  info.size += block.size;
  window.original.length += block.size;
  window.packed.length = block.packed.offset + block.packed.length - window.packed.offset;
  MegablockInfo& megablock = window.megablocks[0];
  megablock.size = window.original.length;
  megablock.packed_size = window.packed.length;
  megablock.ranges = {window.original};
  megablock.blocks.push_back(block);
}

/// With those that they need in turn, as far as they can be found.
void list_bases(const std::vector<BaseReference>& references, History& history, std::vector<BaseInfo>& bases) {
  const auto add = [&](const BaseInfo& base) {
    const auto is_same = [&](const BaseInfo& other) { return other.name == base.name && other.hash == base.hash; };
    if (std::ranges::none_of(bases, is_same)) bases.push_back(base);
  };
  for (const BaseReference& reference : references) {
    try {
      history.base(reference);
    } catch (const Error& error) {
      if (error.kind() == ErrorKind::kCancelled) throw;
    }
    for (const BaseInfo& base : history.sought_bases()) add(base);
  }
}

}  // namespace

void describe_kbz(Session& session, ArchiveInfo& info) {
  Input& in = session.in;
  const u64 before = info.size;
  if (info.format == Format::kKbz) info.version = std::max<unsigned>(info.version, in.peek(kFileHeaderSize).back());
  ArchiveReader reader(in);
  History history(session.options);
  while (std::optional<StoredWindow> window = reader.next()) {
    window->original_offset += before;
    at_place(window->place(), [&] { in.skip(window->header.payload_size); });
    reader.close_window();
    info.windows.push_back(describe(*window, in.position() - window->archive_position));
    info.size += window->header.size;
    if (window->header.offset == 0) list_bases(window->plan.history.bases, history, info.bases);
  }
  info.parity = {std::max(info.parity.percent, reader.parity().percent), info.parity.size + reader.parity().size};
  session.another_part_follows = !in.at_end();
}

void describe_bz2(Session& session, ArchiveInfo& info) {
  u64 end = 0;
  decompress_bz2(session, [&](const Bz2Block& block) {
    add_block(info, {"bzip2", block.size, {block.begin / 8, block.end / 8 - block.begin / 8}}, block.begin != end);
    end = block.end;
  });
}

void describe_lz(Session& session, ArchiveInfo& info) {
  const std::optional<std::vector<LzMember>> members =
      session.in.source().size() ? locate_members(session.in) : std::nullopt;
  if (members) {
    for (const LzMember& member : *members) add_block(info, {"lzma", member.size, member.packed}, true);
    return;
  }
  const Result before = session.result();
  decompress_lz(session);
  const Result after = session.result();
  add_block(info, {"lzma", after.bytes_out - before.bytes_out, {before.bytes_in, after.bytes_in - before.bytes_in}},
            true);
}

}  // namespace kbzip
