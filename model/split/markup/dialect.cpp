#include "model/split/markup/dialect.hpp"

#include <algorithm>

namespace kbzip::markup {

Dialect dialect_of(View text) {
  // Markup has a closed tag or a key at least this often. Code that merely builds some has far fewer.
  constexpr size_t kBytesPerMark = 160;
  constexpr size_t kProbe = 2 * kKiB;
  const View probe = slice(text, text.size() / 3, kProbe);
  u32 tags = 0;
  u32 keys = 0;
  u32 object_lines = 0;
  u32 lines = 0;
  for (size_t i = 1; i < probe.size(); ++i) {
    const auto is = [&](u8 before, u8 byte) {
      return static_cast<u32>(probe[i - 1] == before) & static_cast<u32>(probe[i] == byte);
    };
    tags += is('<', '/') + is('/', '>');
    keys += is('"', ':');
    object_lines += is('\n', '{');
    lines += static_cast<u32>(probe[i - 1] == '\n');
  }
  if (size_t{std::max(tags, keys)} * kBytesPerMark <= probe.size()) return Dialect::kNone;
  if (tags > keys) return Dialect::kXml;
  if (lines != 0) return object_lines * 2 > lines ? Dialect::kJsonLines : Dialect::kJson;
  const size_t newline = find_byte(text, text.size() / 3, '\n');
  return newline + 1 < text.size() && text[newline + 1] == '{' ? Dialect::kJsonLines : Dialect::kJson;
}

}  // namespace kbzip::markup
