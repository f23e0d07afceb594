#include "model/split/deflate/parser.hpp"

#include <optional>
#include "model/split/deflate/huffman.hpp"

namespace kbzip::deflate {
namespace {

// Matches are copied in words, which may run past their end.
constexpr size_t kSlack = kLongestMatch + sizeof(u64);

u32 low_bits(u64 bits, unsigned count) { return bits & ((u64{1} << count) - 1); }

void copy_match(u8* to, Token token) {
  const u8* from = to - token.distance;
  if (token.distance >= sizeof(u64)) {
    for (size_t i = 0; i < token.length; i += sizeof(u64)) store(to + i, load<u64>(from + i));
  } else {
    for (size_t i = 0; i < token.length; ++i) to[i] = from[i];
  }
}

class Parser {
 public:
  Parser(BitIn in, Parsed& parsed, size_t most) : in_(in), parsed_(parsed), limit_(parsed.history + most) {}

  [[nodiscard]] u64 position() const { return in_.position(); }

  bool read_block(Block& block) {
    block.is_last = in_.take(1) != 0;
    block.type = static_cast<BlockType>(in_.take(2));
    if (block.type == BlockType::kStored) return read_stored(block);
    if (block.type == BlockType::kFixed) return read_tokens(kFixedLengths, block);
    if (block.type != BlockType::kDynamic) return false;
    BitIn start = in_;
    const std::optional<CodeLengths> lengths = read_header(in_);
    if (!lengths) return false;
    BitOut header;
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
    if (!literals_.set_up(lengths.literals) || !distances_.set_up(lengths.distances)) return false;
    // Local copies stay in registers while bytes are stored.
    BitIn in = in_;
    Bytes& plain = parsed_.plain;
    const size_t first_token = parsed_.tokens.size();
    while (!in.overran() && plain.size() <= limit_) {
      plain.reserve(plain.size() + kSlack);
      u64 bits = in.peek();
      const auto [symbol, length] = literals_.look_up(bits);
      if (length == 0 || symbol >= kLiteralSymbols) return false;
      in.skip(length);
      if (symbol < kEndOfBlock) {
        plain.push_back(symbol);
        parsed_.tokens.push_back({});
        continue;
      }
      if (symbol == kEndOfBlock) {
        in_ = in;
        block.count = parsed_.tokens.size() - first_token;
        return !in.overran();
      }

      bits >>= length;
      const Base base = kLengthBases[symbol - kFirstLengthSymbol];
      const u16 match_length = base.value + low_bits(bits, base.extra_bits);
      bits >>= base.extra_bits;
      const SymbolReader::Entry far = distances_.look_up(bits);
      if (far.length == 0 || far.symbol >= kDistanceSymbols) return false;
      const Base far_base = kDistanceBases[far.symbol];
      const Token token{match_length,
                        static_cast<u16>(far_base.value + low_bits(bits >> far.length, far_base.extra_bits))};
      in.skip(base.extra_bits + far.length + far_base.extra_bits);
      // The longest match has a symbol of its own. The RFC gives the one before it no such length.
      if (token.distance > plain.size() || (match_length == kLongestMatch && base.extra_bits != 0)) return false;
      copy_match(plain.extend(token.length), token);
      parsed_.tokens.push_back(token);
    }
    return false;
  }

  BitIn in_;
  Parsed& parsed_;
  size_t limit_;
  SymbolReader literals_;
  SymbolReader distances_;
};

}  // namespace

Parsed parse(View bytes, u64 first_bit, View history, const ParseLimits& limits) {
  Parsed parsed{Bytes(history), history.size(), {}, {}, first_bit};
  Parser parser(BitIn(bytes, first_bit), parsed, limits.most);
  while (!parsed.is_finished() && parsed.plain_size() < limits.enough && parsed.blocks.size() < limits.blocks) {
    const size_t plain_size = parsed.plain.size();
    const size_t token_count = parsed.tokens.size();
    Block block;
    if (!parser.read_block(block)) {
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
