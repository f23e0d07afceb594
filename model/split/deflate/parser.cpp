#include "model/split/deflate/parser.hpp"

#include <optional>
#include "model/split/deflate/huffman.hpp"

namespace kbzip::deflate {
namespace {

// Matches are copied in words, which may run past their end.
constexpr size_t kSlack = kLongestMatch + 2 * sizeof(u64);
constexpr size_t kBatchBytes = 2 * kKiB;

u32 low_bits(u64 bits, unsigned count) { return bits & ((u64{1} << count) - 1); }

void copy_match(u8* to, Token token) {
  size_t done = 0;
  size_t distance = token.distance;
  // A short period is written out until a whole number of periods is at least a word.
  if (distance < sizeof(u64)) {
    for (; done < sizeof(u64); ++done) to[done] = (to - distance)[done];
    constexpr std::array<u8, sizeof(u64)> kPeriods{0, 8, 8, 9, 8, 10, 12, 14};
    distance = kPeriods[distance];
  }
  // Two words do for most matches, so the loop's end is seldom a surprise.
  do {
    store(to + done, load<u64>(to + done - distance));
    done += sizeof(u64);
    store(to + done, load<u64>(to + done - distance));
    done += sizeof(u64);
  } while (done < token.length);
}

/// Each entry was looked up with those bits. Gives a literal if they are no valid match.
[[gnu::always_inline]] inline Token match_of(SymbolReader::Entry near, u64 near_bits, SymbolReader::Entry far,
                                             u64 far_bits) {
  const u32 number = near.symbol - kFirstLengthSymbol;
  if (number >= kLengthBases.size() || far.length == 0 || far.symbol >= kDistanceSymbols) return {};
  const u16 length = kLengthBases[number].value + (low_bits(near_bits, near.with_extra_bits) >> near.length);
  // The longest match has a symbol of its own. The RFC gives the one before it no such length.
  if (length == kLongestMatch && near.with_extra_bits != near.length) return {};
  const u16 distance = kDistanceBases[far.symbol].value + (low_bits(far_bits, far.with_extra_bits) >> far.length);
  return {length, distance};
}

class Parser {
 public:
  Parser(LowBitReader in, Parsed& parsed, size_t most) : in_(in), parsed_(parsed), limit_(parsed.history + most) {}

  [[nodiscard]] u64 position() const { return in_.position(); }

  /// Near the end, a code that is cut short may look wrong instead.
  [[nodiscard]] bool ran_out() const { return in_.position() + 64 > 8 * in_.bytes().size(); }

  bool read_block(Block& block) {
    block.is_last = in_.take(1) != 0;
    block.type = static_cast<BlockType>(in_.take(2));
    if (block.type == BlockType::kStored) return read_stored(block);
    if (block.type == BlockType::kFixed) return read_tokens(kFixedLengths, block);
    if (block.type != BlockType::kDynamic) return false;
    LowBitReader start = in_;
    const std::optional<CodeLengths> lengths = read_header(in_);
    if (!lengths) return false;
    LowBitWriter header;
    header.copy(start, in_.position() - start.position());
    block.header = header.finish();
    return read_tokens(*lengths, block);
  }

 private:
  bool read_stored(Block& block) {
    block.padding = in_.take(in_.bits_to_byte());
    block.count = in_.take(16);
    if ((block.count ^ in_.take(16)) != 0xFFFF) return false;
    const View bytes = slice(in_.bytes(), in_.position() / 8, block.count);
    in_.skip(8 * block.count);
    parsed_.plain.append(bytes);
    return !in_.overran() && parsed_.plain.size() <= limit_;
  }

  bool read_tokens(const CodeLengths& lengths, Block& block) {
    if (!literals_.set_up(lengths.literals, kLengthBases, kFirstLengthSymbol) ||
        !distances_.set_up(lengths.distances, kDistanceBases))
      return false;
    const size_t first_token = parsed_.tokens.size();
    Outcome outcome = Outcome::kGoesOn;
    while (outcome == Outcome::kGoesOn && !in_.overran() && parsed_.plain.size() <= limit_) outcome = read_batch();
    block.count = parsed_.tokens.size() - first_token;
    return outcome == Outcome::kEnds && !in_.overran() && parsed_.plain.size() <= limit_;
  }

  enum class Outcome { kGoesOn, kEnds, kIsDamaged };

  /// Makes room for some tokens at once, so that the loop tests no limit but its own.
  Outcome read_batch() {
    Bytes& plain = parsed_.plain;
    plain.reserve(plain.size() + kBatchBytes + kSlack);
    parsed_.tokens.reserve(parsed_.tokens.size() + kBatchBytes);
    // Local copies stay in registers while bytes are stored.
    LowBitReader in = in_;
    u8* const start = plain.data();
    u8* out = plain.end();
    Token* token = parsed_.tokens.end();
    Outcome outcome = Outcome::kGoesOn;
    const SymbolReader::QuickTable literals = literals_.quick_table();
    const SymbolReader::QuickTable distances = distances_.quick_table();
    // Each look-up starts before the work on the token before it, and so is done when a missed branch resumes.
    SymbolReader::Entry entry = literals_.look_up(in.peek(), literals);
    for (const u8* const stop = out + kBatchBytes; out < stop; ++token) {
      const u64 bits = in.peek();
      if (entry.symbol < kEndOfBlock && entry.length != 0) {
        *out++ = entry.symbol;
        *token = {};
        in.skip(entry.length);
        entry = literals_.look_up(bits >> entry.length, literals);
        continue;
      }
      const u64 far_bits = bits >> entry.with_extra_bits;
      const SymbolReader::Entry far = distances_.look_up(far_bits, distances);
      const Token match = match_of(entry, bits, far, far_bits);
      if (!match.is_match() || match.distance > out - start) {
        in.skip(entry.length);
        outcome = entry.symbol == kEndOfBlock ? Outcome::kEnds : Outcome::kIsDamaged;
        break;
      }
      in.skip(entry.with_extra_bits + far.with_extra_bits);
      entry = literals_.look_up(in.peek(), literals);
      copy_match(out, match);
      out += match.length;
      *token = match;
    }
    in_ = in;
    plain.resize(out - start);
    parsed_.tokens.resize(token - parsed_.tokens.data());
    return outcome;
  }

  LowBitReader in_;
  Parsed& parsed_;
  size_t limit_;
  SymbolReader literals_;
  SymbolReader distances_;
};

}  // namespace

Parsed parse(View bytes, u64 first_bit, View history, const ParseLimits& limits) {
  Parsed parsed{{}, history.size(), {}, {}, first_bit};
  parsed.plain.reserve(history.size() + limits.expected + kBatchBytes + kSlack);
  parsed.plain.append(history);
  Parser parser(LowBitReader(bytes, first_bit), parsed, limits.most);
  while (!parsed.is_finished() && parsed.plain_size() < limits.enough && parsed.blocks.size() < limits.blocks) {
    const size_t plain_size = parsed.plain.size();
    const size_t token_count = parsed.tokens.size();
    Block block;
    if (!parser.read_block(block)) {
      parsed.ran_out = parser.ran_out();
      parsed.wasted = parsed.plain.size() - plain_size;
      parsed.plain.resize(plain_size);
      parsed.tokens.resize(token_count);
      break;
    }
    parsed.blocks.push_back(std::move(block));
    parsed.end_bit = parser.position();
  }
  return parsed;
}

}  // namespace kbzip::deflate
