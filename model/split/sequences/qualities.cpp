// Each byte in a Huffman code that the byte before it chooses. A read's quality follows from the one before and from
// little else, and block sorting wastes a tenth on such noise.

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "base/histogram.hpp"
#include "base/low_bits.hpp"
#include "model/split/deflate/huffman.hpp"
#include "model/split/deflate/usual_header.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

/// kCodes has the alphabet after its size, and then for each of its bytes the code lengths of those that follow it.
enum Stream : u8 { kCodes, kBits, kStreamCount };

Parts apply(View data) {
  const Histogram totals = count_bytes(data);
  Bytes alphabet;
  std::array<u8, 256> number_of{};
  for (size_t byte = 0; byte < totals.size(); ++byte) {
    number_of[byte] = alphabet.size();
    if (totals[byte] != 0) alphabet.push_back(byte);
  }
  // The first byte counts as following the lowest.
  const auto for_each_pair = [&](auto visit) {
    u8 before = 0;
    for (const u8 byte : data) visit(std::exchange(before, number_of[byte]), number_of[byte]);
  };
  std::vector<Histogram> counts(alphabet.size());
  for_each_pair([&](u8 before, u8 symbol) { ++counts[before][symbol]; });

  Bytes tables;
  put_varint(tables, alphabet.size());
  tables.append(alphabet);
  std::vector<std::vector<u8>> lengths;
  std::vector<std::vector<u16>> codes;
  for (const Histogram& followers : counts) {
    lengths.push_back(deflate::code_lengths(followers, deflate::kLongestCode));
    lengths.back().resize(alphabet.size());
    tables.append(lengths.back());
    codes.push_back(deflate::assign_codes(lengths.back()).value_or(std::vector<u16>()));
  }
  LowBitWriter bits;
  for_each_pair([&](u8 before, u8 symbol) { bits.put(codes[before][symbol], lengths[before][symbol]); });
  Parts parts;
  parts.add(std::move(tables), {Kind::kSideTable});
  parts.add(bits.finish(), {Kind::kOpaque});
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  // The stronger codecs model the same, and more.
  return sample.forced || !sample.environment.models_residuals ? std::vector<Transform>{apply}
                                                               : std::vector<Transform>{};
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  ByteReader tables(streams[kCodes]);
  const View alphabet = tables.take(tables.varint(256));
  std::vector<deflate::SymbolReader> readers(alphabet.size());
  for (deflate::SymbolReader& reader : readers) {
    const View lengths = tables.take(alphabet.size());
    require(std::ranges::max(lengths) <= deflate::kLongestCode && reader.set_up(lengths), "a code is impossible");
  }
  require(!readers.empty() || out.room() == 0, "a code is impossible");
  LowBitReader bits(streams[kBits]);
  for (size_t before = 0; out.room() > 0;) {
    const auto [symbol, length, with_extra_bits] = readers[before].look_up(bits.peek());
    bits.skip(length);
    require(length != 0 && !bits.overran(), "qualities end early");
    out.put(alphabet[symbol]);
    before = symbol;
  }
}

}  // namespace

Split qualities_split() { return {.takes = {Kind::kQualities}, .propose = propose, .undo = undo}; }

}  // namespace kbzip
