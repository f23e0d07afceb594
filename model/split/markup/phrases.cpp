// Frequent phrases as two-byte codes, so that a block sees several times as much. Values stay beside their keys.
// A code starts with a byte that the text lacks. The parameters list those bytes, and stream 0 the phrases in order.
#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>
#include "base/histogram.hpp"
#include "base/interner.hpp"
#include "model/split/markup/dialect.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

constexpr size_t kShortestPhrase = 4;
constexpr size_t kLongestPhrase = 255;
// A rarer phrase costs more in the list than its codes save.
constexpr size_t kFewestUses = 6;
constexpr size_t kMostLeads = 32;
constexpr size_t kCodesPerLead = 256;

/// A phrase ends after one of some bytes, and after the spaces that indent the next line.
class Cutter {
 public:
  explicit Cutter(std::string_view ends) {
    for (const u8 byte : as_view(ends)) ends_[byte] = true;
  }

  [[nodiscard]] View first_phrase(View text) const {
    const size_t limit = std::min(text.size(), kLongestPhrase);
    size_t length = 1;
    while (length < limit && !ends_[text[length - 1]] && !(ends_['>'] && text[length] == '<')) ++length;
    while (length < limit && text[length] <= ' ') ++length;
    return text.first(length);
  }

 private:
  std::array<bool, 256> ends_{};
};

/// The phrases that get codes, in the order of their text, so that those that start alike have codes that do.
std::vector<u32> choose_phrases(const Interner& phrases, std::span<const u32> uses, size_t most) {
  std::vector<u32> chosen;
  for (u32 i = 0; i < phrases.size(); ++i) {
    if (uses[i] >= kFewestUses && phrases[i].size() >= kShortestPhrase) chosen.push_back(i);
  }
  std::ranges::stable_sort(chosen, std::greater(), [&](u32 i) { return uses[i] * phrases[i].size(); });
  chosen.resize(std::min(chosen.size(), most));
  std::ranges::stable_sort(chosen, {}, [&](u32 i) { return as_text(phrases[i]); });
  return chosen;
}

Parts apply(View data, const Cutter& cutter) {
  Parts parts;
  const Histogram counts = count_bytes(data);
  for (size_t byte = 0; byte < counts.size() && parts.parameters.size() < kMostLeads; ++byte) {
    if (counts[byte] == 0) parts.parameters.push_back(byte);
  }
  Interner phrases;
  Array<u32> sequence;
  Array<u32> uses;
  while (!data.empty()) {
    const View phrase = cutter.first_phrase(data);
    const u32 number = phrases.intern(phrase);
    if (number == uses.size()) uses.push_back(0);
    ++uses[number];
    sequence.push_back(number);
    data = data.subspan(phrase.size());
  }

  const std::vector<u32> chosen = choose_phrases(phrases, uses, parts.parameters.size() * kCodesPerLead);
  parts.parameters.resize(divide_up(chosen.size(), kCodesPerLead));
  constexpr u32 kNoCode = UINT32_MAX;
  Array<u32> codes(phrases.size(), kNoCode);
  Bytes list;
  for (size_t i = 0; i < chosen.size(); ++i) {
    codes[chosen[i]] = parts.parameters[i / kCodesPerLead] | i % kCodesPerLead << 8U;
    list.append(phrases[chosen[i]]);
    list.push_back(parts.parameters[0]);
  }
  Bytes text;
  for (const u32 number : sequence)
    codes[number] == kNoCode ? text.append(phrases[number]) : put_fixed<u16>(text, codes[number]);
  parts.add(std::move(list), {Kind::kSideTable});
  parts.add(std::move(text), {Kind::kCells});
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  const markup::Dialect dialect = markup::dialect_of(sample.bytes);
  if (dialect == markup::Dialect::kNone && !sample.forced) return {};
  return {
      [cutter = Cutter(dialect == markup::Dialect::kXml ? ">\n" : ",\n")](View data) { return apply(data, cutter); }};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, 2);
  require(parameters.size() <= kMostLeads, "there are too many phrases");
  std::array<u8, 256> lead_numbers{};  // From 1.
  for (size_t i = 0; i < parameters.size(); ++i) lead_numbers[parameters[i]] = i + 1;
  std::vector<View> phrases;
  for (size_t at = 0; at < streams[0].size() && phrases.size() < parameters.size() * kCodesPerLead;) {
    const size_t end = find_byte(streams[0], at, parameters[0]);
    if (end < streams[0].size()) phrases.push_back(streams[0].subspan(at, end - at));
    at = end + 1;
  }
  for (ByteReader in(streams[1]); !in.at_end();) {
    const View rest = in.rest();
    size_t plain = 0;
    while (plain < rest.size() && lead_numbers[rest[plain]] == 0) ++plain;
    out.copy(in, plain);
    if (in.at_end()) return;
    const View code = in.take(2);
    const size_t number = (lead_numbers[code[0]] - 1) * kCodesPerLead + code[1];
    require(number < phrases.size(), "a code has no phrase");
    out.put(phrases[number]);
  }
}

}  // namespace

Split phrases_split() {
  return {.takes = {Kind::kUnknown, Kind::kMarkup}, .propose = propose, .undo = undo, .explain = [](View) {
            return std::string("markup with frequent phrases");
          }};
}

}  // namespace kbzip
