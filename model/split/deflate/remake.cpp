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

class Remaker {
 public:
  Remaker(View plain, size_t history, const Preamble& preamble, View coded)
      : plain_(plain), matcher_(plain, history, preamble.settings) {
    if (!coded.empty()) coder_.emplace(coded);
    out_.put(0, preamble.first_bit);
  }

  void write(const OutlinedBlock& block) {
    out_.put((block.flags & kIsLast) != 0 ? 1 : 0, 1);
    out_.put(block.flags & kTypeBits, 2);
    if (block.type() == BlockType::kStored) return write_stored(block);
    const u8* const plain = plain_.data() + matcher_.position();
    read_tokens(block.count);
    if (block.type() == BlockType::kFixed) return write_tokens(kFixedLengths, plain);

    const Bytes usual = (block.flags & kHasOddHeader) != 0 ? Bytes() : usual_header(tokens_, plain);
    BitIn header(usual.empty() ? block.odd_header : View(usual));
    BitIn start = header;
    const std::optional<CodeLengths> lengths = read_header(header);
    if (!lengths) fail_damaged("a deflate block's header is impossible");
    out_.copy(start, header.position());
    write_tokens(*lengths, plain);
  }

  Bytes finish(u8 last_bits) {
    require(matcher_.left() == 0, "a deflate stream leaves plain bytes over");
    pad(last_bits);
    return out_.finish();
  }

 private:
  void pad(u8 bits) {
    require(bits >> out_.bits_to_byte() == 0, "a deflate stream has too much padding");
    out_.put(bits, out_.bits_to_byte());
  }

  void write_stored(const OutlinedBlock& block) {
    const size_t count = std::min(block.count, matcher_.left());
    require(count <= 0xFFFF, "a stored deflate block is too long");
    pad(block.padding);
    out_.put(count | (count ^ 0xFFFFU) << 16U, 32);
    out_.put_bytes(plain_.subspan(matcher_.position(), count));
    matcher_.pass_stored(count);
  }

  void read_tokens(size_t count) {
    tokens_.clear();
    while (tokens_.size() < count && matcher_.left() > 0) {
      if (coder_) {
        tokens_.push_back(corrections_.code(*coder_, matcher_, {}));
      } else {
        tokens_.push_back(matcher_.predict().token);
        matcher_.pass(tokens_[tokens_.size() - 1]);
      }
    }
  }

  void write_tokens(const CodeLengths& lengths, const u8* plain) {
    const std::optional<std::vector<u16>> literals = assign_codes(lengths.literals);
    const std::optional<std::vector<u16>> distances = assign_codes(lengths.distances);
    if (!literals || !distances) fail_damaged("a deflate block has too many codes");
    const auto put = [&](const std::vector<u16>& codes, View sizes, Coded coded) {
      require(sizes[coded.symbol] != 0, "a deflate block lacks a code");
      out_.put(codes[coded.symbol] | u64{coded.extra} << sizes[coded.symbol], sizes[coded.symbol] + coded.extra_bits);
    };
    for (const Token token : tokens_) {
      put(*literals, lengths.literals, token.is_match() ? code_length(token.length) : Coded{*plain, 0, 0});
      if (token.is_match()) put(*distances, lengths.distances, code_distance(token.distance));
      plain += token.length;
    }
    put(*literals, lengths.literals, {kEndOfBlock, 0, 0});
  }

  View plain_;
  Matcher matcher_;
  std::optional<RangeDecoder> coder_;
  Corrections corrections_;
  Array<Token> tokens_;
  BitOut out_;
};

}  // namespace

Bytes remake(View outline, View corrections, View plain, size_t history) {
  ByteReader outline_in(outline);
  ByteReader corrections_in(corrections);
  const Preamble preamble = read_preamble(outline_in);
  const std::vector<OutlinedBlock> blocks = read_blocks(outline_in, corrections_in);
  Remaker remaker(plain, history, preamble, corrections_in.rest());
  for (const OutlinedBlock& block : blocks) remaker.write(block);
  Bytes bytes = remaker.finish(preamble.last_bits);
  if (preamble.first_bit != 0) bytes = Bytes(View(bytes).subspan(1));
  return bytes;
}

}  // namespace kbzip::deflate
