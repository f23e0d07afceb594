#include "report/info_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "report/text.hpp"

namespace kbzip::cli {

std::string ratio_text(const Result& compressed) {
  if (compressed.bytes_in == 0) return "no data compressed.";
  const double left = share(compressed.bytes_out, compressed.bytes_in);
  return fmt::format("{:6.3f}:1, {:6.3f} bits/byte, {:5.2f}% saved, {} in, {} out.", 1 / left, 8 * left,
                     100 * (1 - left), compressed.bytes_in, compressed.bytes_out);
}

std::string method_text(const MegablockInfo& megablock) {
  std::set<std::string> codecs;
  for (const BlockInfo& block : megablock.blocks) codecs.insert(block.codec);
  if (codecs.empty()) return "all repeats";
  return fmt::format("{}, {}",
                     megablock.splits.empty() ? "no split" : fmt::format("{}", fmt::join(megablock.splits, " + ")),
                     fmt::join(codecs, " and "));
}

std::string window_text(const WindowInfo& window) {
  const auto row = [](const std::string& what, std::uint64_t size, std::uint64_t packed, const std::string& how) {
    return fmt::format("    {:<26}{:>13} ->{:>13}{}\n", what, with_commas(size), with_commas(packed), how);
  };
  std::string text =
      row("window at " + with_commas(window.original.offset), window.original.length, window.packed.length, "");
  if (window.repeated_size != 0) text += row("  repeats", window.repeated_size, window.repeat_map_size, "");
  for (std::size_t i = 0; i < window.megablocks.size(); ++i) {
    const MegablockInfo& megablock = window.megablocks[i];
    text += row(fmt::format("  megablock {}", i), megablock.size, megablock.packed_size, "  " + method_text(megablock));
  }
  return text;
}

std::string archive_text(const std::string& name, const ArchiveInfo& archive) {
  std::string text =
      fmt::format("{}: .kbz version {}, {} bytes in {} ({:.3f}:1), {} window{}\n", printable(name), archive.version,
                  with_commas(archive.size), with_commas(archive.packed_size), share(archive.size, archive.packed_size),
                  archive.windows.size(), archive.windows.size() == 1 ? "" : "s");
  for (const WindowInfo& window : archive.windows) text += window_text(window);
  return text;
}

}  // namespace kbzip::cli
