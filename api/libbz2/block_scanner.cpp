#include "api/libbz2/block_scanner.hpp"

#include <algorithm>
#include <numeric>

#include "base/fail.hpp"

namespace kbzip::libbz2 {

using namespace bzip2;

namespace {

constexpr const char* kImpossible = "a block is impossible";

}  // namespace

void BlockScanner::Code::build(std::span<const u8> lengths) {
  std::array<u16, kMaxCodeLength + 1> counts{};
  for (const u8 length : lengths) ++counts[length];
  std::array<u16, kMaxCodeLength + 1> places{};
  u64 first = 0;
  for (size_t length = 1, place = 0; length <= kMaxCodeLength; ++length) {
    places[length] = place;
    shifts_[length] = place - first;
    ends_[length] = first + counts[length];
    first = 2 * ends_[length];
    place += counts[length];
  }
  quick_.fill({0, kNone});
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    const u8 length = lengths[symbol];
    const Meaning meaning = symbol + 1 == lengths.size() ? kEnd : static_cast<Meaning>(std::min<size_t>(symbol, kByte));
    const u64 code = places[length] - shifts_[length];
    meanings_[places[length]++] = meaning;
    // A table may have more codes than fit, which no bits then reach.
    if (length <= kQuickBits && code >> length == 0)
      std::fill_n(&quick_[code << (kQuickBits - length)], 1U << (kQuickBits - length), Found{length, meaning});
  }
}

BlockScanner::Code::Found BlockScanner::Code::find_long(u64 bits) const {
  for (u8 length = kQuickBits + 1; length <= kMaxCodeLength; ++length) {
    const u64 code = bits >> (64 - length);
    if (code < ends_[length]) return {length, meanings_[code + shifts_[length]]};
  }
  return {kMaxCodeLength + 1, kNone};
}

void BlockScanner::start(u64 position, size_t longest) {
  position_ = position;
  longest_ = longest;
  stage_ = Stage::kOrigin;
  std::iota(recent_tables_.begin(), recent_tables_.end(), 0);
  selectors_.clear();
  lengths_.clear();
  tables_read_ = 0;
  symbols_read_ = 0;
  tally_ = {};
}

u64 BlockScanner::take(unsigned count) {
  const u64 bits = peek() >> (64 - count);
  position_ += count;
  return bits;
}

bool BlockScanner::scan(View bytes) {
  bytes_ = bytes;
  while (stage_ != Stage::kEnded && step()) stage_ = static_cast<Stage>(static_cast<int>(stage_) + 1);
  return stage_ == Stage::kEnded;
}

bool BlockScanner::step() {
  constexpr u64 kOriginMask = (1U << kOriginBits) - 1;
  constexpr size_t kOriginSlack = 10;
  switch (stage_) {
    case Stage::kOrigin:
      if (bits_left() < kBitsBeforeMap) return false;
      require((take(kBitsBeforeMap) & kOriginMask) <= longest_ + kOriginSlack, kImpossible);
      return true;
    case Stage::kMap:
      return read_map();
    case Stage::kTableCount:
      if (bits_left() < kTableCountBits) return false;
      table_count_ = take(kTableCountBits);
      require(table_count_ >= kMinTables && table_count_ <= kMaxTables, kImpossible);
      return true;
    case Stage::kSelectorCount:
      if (bits_left() < kSelectorCountBits) return false;
      selector_count_ = take(kSelectorCountBits);
      require(selector_count_ != 0, kImpossible);
      return true;
    case Stage::kSelectors:
      return read_selectors();
    case Stage::kLengths:
      return read_lengths();
    default:
      return read_symbols();
  }
}

bool BlockScanner::read_map() {
  const u64 rows = std::popcount(peek() >> (64 - kMapRowBits));
  if (bits_left() < kMapRowBits * (1 + rows)) return false;
  take(kMapRowBits);
  size_t used = 0;
  for (u64 row = 0; row < rows; ++row) used += std::popcount(take(kMapRowBits));
  require(used != 0, kImpossible);
  alphabet_size_ = used + 2;
  return true;
}

bool BlockScanner::read_selectors() {
  while (selectors_.size() < selector_count_) {
    // Bits past the end read as zeros.
    const size_t rank = std::countl_one(peek());
    require(rank < table_count_, kImpossible);
    if (bits_left() <= rank) return false;
    position_ += rank + 1;
    for (size_t i = 1; i < kMaxTables && i <= rank; ++i) std::swap(recent_tables_[0], recent_tables_[i]);
    selectors_.push_back(recent_tables_[0]);
  }
  return true;
}

bool BlockScanner::read_lengths() {
  while (tables_read_ < table_count_) {
    if (lengths_.empty() && bits_left() < kFirstLengthBits) return false;
    if (lengths_.empty()) lengths_.push_back(take(kFirstLengthBits));
    const u8 length = lengths_.back();
    require(length >= 1 && length <= kMaxCodeLength, kImpossible);
    const u64 bits = peek();
    const bool changes = bits >> 63U != 0;
    if (bits_left() < (changes ? 2 : 1)) return false;
    position_ += changes ? 2 : 1;
    if (changes) {
      lengths_.back() = bits >> 62U == 0b10 ? length + 1 : length - 1;
    } else if (lengths_.size() < alphabet_size_) {
      lengths_.push_back(length);
    } else {
      codes_[tables_read_++].build(lengths_);
      lengths_.clear();
    }
  }
  return true;
}

bool BlockScanner::has_overlong_run(const Tally& tally) {
  constexpr unsigned kMostDigits = 21;
  return tally.all_weights >> (kMostDigits + 1) != 0;
}

bool BlockScanner::read_group(const Code& code) {
  // So many codes nearly always fit the 57 bits of one read.
  constexpr unsigned kCodesAtOnce = 5;
  constexpr unsigned kSureBits = 57 - kMaxCodeLength;
  // Locals stay in registers.
  HighBitReader in(bytes_, position_);
  Tally tally = tally_;
  unsigned meanings = 0;
  for (unsigned done = 0; done < kGroupSize; done += kCodesAtOnce) {
    u64 bits = in.peek();
    unsigned used = 0;
    for (unsigned i = 0; i < kCodesAtOnce; ++i) {
      if (used > kSureBits) [[unlikely]] {
        in.skip(std::exchange(used, 0));
        bits = in.peek();
      }
      const Code::Found found = code.find(bits);
      bits <<= found.length;
      used += found.length;
      meanings |= 1U << found.meaning;
      tally.add(found.meaning);
    }
    in.skip(used);
  }
  if (in.overrun() || meanings >> Code::kEnd != 0 || tally.size > longest_ || has_overlong_run(tally)) return false;
  position_ = in.position();
  tally_ = tally;
  symbols_read_ += kGroupSize;
  return true;
}

bool BlockScanner::read_symbols() {
  for (;;) {
    require(symbols_read_ / kGroupSize < selectors_.size(), kImpossible);
    const Code& code = codes_[selectors_[symbols_read_ / kGroupSize]];
    if (symbols_read_ % kGroupSize == 0 && read_group(code)) continue;
    const Code::Found found = code.find(peek());
    if (found.length > bits_left()) return false;
    position_ += found.length;
    ++symbols_read_;
    if (found.meaning < Code::kEnd) tally_.add(found.meaning);
    // A run counts only once it has ended.
    const bool fits = found.meaning < Code::kByte ? !has_overlong_run(tally_) : tally_.size <= longest_;
    require(fits && found.meaning != Code::kNone, kImpossible);
    if (found.meaning == Code::kEnd) return true;
  }
}

}  // namespace kbzip::libbz2
