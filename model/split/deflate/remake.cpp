#include "model/split/deflate/remake.hpp"

#include <algorithm>
#include <vector>
#include "base/range_coder.hpp"
#include "model/split/deflate/corrections.hpp"
#include "model/split/deflate/huffman.hpp"
#include "model/split/deflate/outline.hpp"
#include "model/split/deflate/usual_header.hpp"

namespace kbzip::deflate {
namespace {

struct OutlinedBlock {
  u8 flags;
  size_t count;
  u8 padding;
  View odd_header;

  [[nodiscard]] BlockType type() const { return static_cast<BlockType>(flags & kTypeBits); }
};

std::vector<OutlinedBlock> read_blocks(ByteReader& outline, ByteReader& corrections) {
  std::vector<OutlinedBlock> blocks;
  while (!outline.at_end()) {
    OutlinedBlock block{outline.byte(), SIZE_MAX, 0, {}};
    require(
        block.flags < kFirstUnknownFlag && block.type() <= BlockType::kDynamic && blocks.size() < kMostBlocksInPiece,
        "a deflate block is impossible");
    if ((block.flags & kTakesTheRest) == 0) block.count = outline.varint(UINT32_MAX);
    if (block.type() == BlockType::kStored) block.padding = outline.byte();
    if ((block.flags & kHasOddHeader) != 0) block.odd_header = corrections.take(outline.varint());
    blocks.push_back(block);
  }
  return blocks;
}

/// Each kind of tokens gives the next `count` of them, or all that are left.
class PredictedTokens {
 public:
  PredictedTokens(View plain, size_t history, const Settings& settings, View coded)
      : matcher_(plain, history, settings) {
    if (!coded.empty()) coder_.emplace(coded);
  }

  [[nodiscard]] size_t position() const { return matcher_.position(); }
  void pass_stored(size_t count) { matcher_.pass_stored(count); }

  std::span<const Token> take(size_t count) {
    tokens_.clear();
    while (tokens_.size() < count && matcher_.left() > 0) {
      const Token token = coder_ ? corrections_.code(*coder_, matcher_, {}) : matcher_.predict().token;
      if (!coder_) matcher_.pass(token);
      tokens_.push_back(token);
    }
    return tokens_;
  }

  /// Of the block whose tokens were just taken.
  View usual_header_at(const u8* plain, size_t /*block*/) {
    header_ = usual_header(tokens_, plain);
    return header_;
  }

 private:
  Matcher matcher_;
  std::optional<RangeDecoder> coder_;
  Corrections corrections_;
  Array<Token> tokens_;
  Bytes header_;
};

class KnownTokens {
 public:
  explicit KnownTokens(const Parsed& parsed)
      : blocks_(parsed.blocks), rest_(parsed.tokens), position_(parsed.history) {}

  [[nodiscard]] size_t position() const { return position_; }
  void pass_stored(size_t count) { position_ += count; }

  std::span<const Token> take(size_t count) {
    const std::span<const Token> tokens = slice(rest_, 0, count);
    rest_ = rest_.subspan(tokens.size());
    for (const Token token : tokens) position_ += token.length;
    return tokens;
  }

  /// The instructions call a header usual only once they have built that one and compared the two.
  View usual_header_at(const u8* /*plain*/, size_t block) const { return blocks_[block].header; }

 private:
  std::span<const Block> blocks_;
  std::span<const Token> rest_;
  size_t position_;
};

/// A symbol's code, with any extra bits that follow it.
struct Spelling {
  u32 bits = 0;
  u8 count = 0;
  bool is_missing = true;  // The block has no such code.
};

/// The extra bits of a distance are too many for a table.
struct DistanceSpelling {
  Spelling code;
  u16 base = 0;
  u8 extra_bits = 0;
};

template <class Source>
class Remaker {
 public:
  Remaker(View plain, Source source, u8 first_bit) : plain_(plain), source_(std::move(source)) {
    out_.put(0, first_bit);
  }

  void write(const OutlinedBlock& block, size_t number) {
    out_.put((block.flags & kIsLast) != 0 ? 1 : 0, 1);
    out_.put(block.flags & kTypeBits, 2);
    if (block.type() == BlockType::kStored) return write_stored(block);
    const u8* const plain = plain_.data() + source_.position();
    tokens_ = source_.take(block.count);
    if (block.type() == BlockType::kFixed) return write_tokens(kFixedLengths, plain);

    LowBitReader header((block.flags & kHasOddHeader) != 0 ? block.odd_header : source_.usual_header_at(plain, number));
    LowBitReader start = header;
    const std::optional<CodeLengths> lengths = read_header(header);
    if (!lengths) fail_damaged("a deflate block's header is impossible");
    out_.copy(start, header.position());
    write_tokens(*lengths, plain);
  }

  Bytes finish(u8 last_bits) {
    require(source_.position() == plain_.size(), "a deflate stream leaves plain bytes over");
    pad(last_bits);
    return out_.finish();
  }

 private:
  void pad(u8 bits) {
    require(bits >> out_.bits_to_byte() == 0, "a deflate stream has too much padding");
    out_.put(bits, out_.bits_to_byte());
  }

  void write_stored(const OutlinedBlock& block) {
    const size_t count = std::min(block.count, plain_.size() - source_.position());
    require(count <= 0xFFFF, "a stored deflate block is too long");
    pad(block.padding);
    out_.put(count | (count ^ 0xFFFFU) << 16U, 32);
    out_.put_bytes(plain_.subspan(source_.position(), count));
    source_.pass_stored(count);
  }

  void write_tokens(const CodeLengths& lengths, const u8* plain) {
    const std::optional<std::vector<u16>> literals = assign_codes(lengths.literals);
    const std::optional<std::vector<u16>> distances = assign_codes(lengths.distances);
    if (!literals || !distances) fail_damaged("a deflate block has too many codes");
    const auto spell = [](const std::vector<u16>& codes, View sizes, Coded coded) {
      const u32 size = sizes[coded.symbol];
      return Spelling{codes[coded.symbol] | coded.extra << size, static_cast<u8>(size + coded.extra_bits), size == 0};
    };
    // Literals and lengths share a table, so that no branch depends on the kind of a token.
    constexpr u32 kLengthsFrom = kEndOfBlock;
    std::array<Spelling, kLengthsFrom + kLongestMatch + 1> firsts;
    for (u32 symbol = 0; symbol <= kEndOfBlock; ++symbol)
      firsts[symbol] = spell(*literals, lengths.literals, {symbol, 0, 0});
    for (u32 length = kShortestMatch; length <= kLongestMatch; ++length)
      firsts[kLengthsFrom + length] = spell(*literals, lengths.literals, code_length(length));
    // A literal's distance takes no bits.
    std::array<DistanceSpelling, kDistanceSymbols + 1> seconds;
    seconds.back().code.is_missing = false;
    for (u32 symbol = 0; symbol < kDistanceSymbols; ++symbol) {
      const Base base = kDistanceBases[symbol];
      seconds[symbol] = {spell(*distances, lengths.distances, {symbol, 0, 0}), base.value,
                         static_cast<u8>(base.extra_bits)};
    }

    constexpr size_t kBatch = 1024;
    bool lacks_a_code = firsts[kEndOfBlock].is_missing;
    for (size_t done = 0; done < tokens_.size(); done += kBatch) {
      const std::span<const Token> batch = slice(tokens_, done, kBatch);
      LowBitWriter::Cursor out = out_.begin(batch.size());
      for (const Token token : batch) {
        const u32 if_match = token.is_match() ? UINT32_MAX : 0;
        const Spelling& first = firsts[((kLengthsFrom + token.length) & if_match) | (*plain & ~if_match)];
        const DistanceSpelling& second = seconds[distance_symbol_of(token)];
        const u64 second_bits = second.code.bits | u32{token.distance - u32{second.base}} << second.code.count;
        lacks_a_code |= first.is_missing;
        lacks_a_code |= second.code.is_missing;
        out.put(first.bits | second_bits << first.count, first.count + second.code.count + second.extra_bits);
        plain += token.length;
      }
      out_.end(out);
    }
    require(!lacks_a_code, "a deflate block lacks a code");
    out_.put(firsts[kEndOfBlock].bits, firsts[kEndOfBlock].count);
  }

  View plain_;
  Source source_;
  std::span<const Token> tokens_;
  LowBitWriter out_;
};

/// `make_source(settings, coded tokens)` gives the tokens.
template <class MakeSource>
Bytes remake_with(View outline, View corrections, View plain, MakeSource make_source) {
  ByteReader outline_in(outline);
  ByteReader corrections_in(corrections);
  const Preamble preamble = read_preamble(outline_in);
  const std::vector<OutlinedBlock> blocks = read_blocks(outline_in, corrections_in);
  Remaker remaker(plain, make_source(preamble.settings, corrections_in.rest()), preamble.first_bit);
  for (size_t i = 0; i < blocks.size(); ++i) remaker.write(blocks[i], i);
  Bytes bytes = remaker.finish(preamble.last_bits);
  if (preamble.first_bit != 0) bytes = Bytes(View(bytes).subspan(1));
  return bytes;
}

}  // namespace

Bytes remake(View outline, View corrections, View plain, size_t history) {
  return remake_with(outline, corrections, plain, [=](const Settings& settings, View coded) {
    return PredictedTokens(plain, history, settings, coded);
  });
}

Bytes remake_from(const Parsed& parsed, const Instructions& instructions) {
  return remake_with(instructions.outline, instructions.corrections, parsed.plain,
                     [&](const Settings& /*settings*/, View /*coded*/) { return KnownTokens(parsed); });
}

}  // namespace kbzip::deflate
