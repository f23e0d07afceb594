#include "cli/report/info_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>
#include <vector>

#include "cli/report/text.hpp"

namespace kbzip::cli {

namespace {

std::string counted(std::size_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

double percent_saved(std::uint64_t size, std::uint64_t packed) {
  return size == 0 ? 0 : 100 * (1 - share(packed, size));
}

std::string row(const std::string& what, std::uint64_t size, std::uint64_t packed, const std::string& how) {
  return fmt::format("    {:<26}{:>13} ->{:>13}{}\n", what, with_commas(size), with_commas(packed), how);
}

std::string window_text(const WindowInfo& window) {
  std::string text =
      row("window at " + with_commas(window.original.offset), window.original.length, window.packed.length, "");
  if (window.repeated_size != 0) text += row("  repeats", window.repeated_size, window.repeat_map_size, "");
  for (std::size_t i = 0; i < window.megablocks.size(); ++i) {
    const MegablockInfo& megablock = window.megablocks[i];
    text += row(fmt::format("  megablock {}", i), megablock.size, megablock.packed_size, "  " + method_text(megablock));
  }
  return text;
}

}  // namespace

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

std::string content_text(const MegablockInfo& megablock) {
  // A container may hold dozens of kinds.
  constexpr std::size_t kMostNamed = 3;
  const std::vector<std::string>& contents = megablock.contents;
  if (contents.size() > kMostNamed) return contents[0] + "; mixed content";
  if (!contents.empty()) return fmt::format("{}", fmt::join(contents, "; "));
  const bool is_stored =
      std::ranges::all_of(megablock.blocks, [](const BlockInfo& block) { return block.codec == "stored"; });
  return is_stored && megablock.splits.empty() ? "data that will not shrink" : "other data";
}

std::string findings_text(const ArchiveInfo& archive) {
  struct Finding {
    std::string content;
    std::uint64_t size = 0;
    std::uint64_t packed = 0;
    std::set<std::string> steps = {};
  };
  std::map<std::string, Finding> by_content;
  const auto add = [&](const std::string& content, std::uint64_t size, std::uint64_t packed) -> Finding& {
    Finding& finding = by_content.try_emplace(content, Finding{content}).first->second;
    finding.size += size;
    finding.packed += packed;
    return finding;
  };
  for (const WindowInfo& window : archive.windows) {
    add("copies of earlier bytes", window.repeated_size, window.repeat_map_size);
    for (const MegablockInfo& part : window.megablocks)
      add(content_text(part), part.size, part.packed_size).steps.insert(part.splits.begin(), part.splits.end());
  }
  std::vector<Finding> findings;
  for (const auto& [content, finding] : by_content) {
    if (finding.size != 0) findings.push_back(finding);
  }
  std::ranges::stable_sort(findings, std::greater(), &Finding::size);
  std::string text;
  for (const auto& [content, size, packed, steps] : findings) {
    text += fmt::format("    {:>13} ->{:>13} {:5.1f}% saved  {}{}\n", with_commas(size), with_commas(packed),
                        percent_saved(size, packed), content,
                        steps.empty() ? "" : fmt::format(" ({})", fmt::join(steps, ", ")));
  }
  std::size_t closed = 0;
  for (const WindowInfo& window : archive.windows) closed += window.closed_streams;
  if (closed != 0)
    text += fmt::format("    To save time, {} stayed closed, wholly or in part. --thorough opens all.\n",
                        counted(closed, "deflate stream"));
  return text;
}

std::string list_heading() {
  return fmt::format("{:<6}{:>17}{:>19}{:>8}  {}\n", "format", "compressed", "original", "saved", "name");
}

std::string list_line(const std::string& format, const ArchiveInfo& archive, const std::string& name) {
  const unsigned parity = archive.parity.percent;
  return fmt::format("{:<6}{:>17}{:>19}{:>7.1f}%  {}{}\n", format, archive.packed_size, archive.size,
                     percent_saved(archive.size, archive.packed_size), printable(name),
                     parity == 0 ? "" : fmt::format("  ({}% parity)", parity));
}

std::string archive_text(const std::string& name, const ArchiveInfo& archive) {
  const std::string sizes = fmt::format("{} bytes in {} ({:.3f}:1)", with_commas(archive.size),
                                        with_commas(archive.packed_size), share(archive.size, archive.packed_size));
  const std::size_t windows = archive.windows.size();
  if (archive.format == Format::kLz)
    return fmt::format("{}: .lz, {}, {}\n", printable(name), sizes, counted(windows, "member"));
  if (archive.format == Format::kBz2) {
    std::size_t blocks = 0;
    for (const WindowInfo& stream : archive.windows) blocks += stream.megablocks[0].blocks.size();
    return fmt::format("{}: .bz2, {}, {} in {}\n", printable(name), sizes, counted(blocks, "block"),
                       counted(windows, "stream"));
  }
  std::string text =
      fmt::format("{}: .kbz version {}, {}, {}\n", printable(name), archive.version, sizes, counted(windows, "window"));
  if (archive.parity.percent != 0)
    text += fmt::format("  Protected by {}% parity, in {} bytes.\n", archive.parity.percent,
                        with_commas(archive.parity.size));
  for (const BaseInfo& base : archive.bases)
    text += printable(fmt::format("  Needs the base {}, {}.", base.name,
                                  base.path.empty() ? "which is missing" : "found as " + base.path)) +
            "\n";
  text += "  Content:\n" + findings_text(archive) + "  Layout:\n";
  for (const WindowInfo& window : archive.windows) text += window_text(window);
  return text;
}

}  // namespace kbzip::cli
