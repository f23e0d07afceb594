#include "model/codec/cm/contexts.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace kbzip::cm {
namespace {

u32 mix_wide(u64 value) { return mix(mix(0, static_cast<u32>(value)), value >> 32U); }

/// Two levels for each power of two.
u32 level_of(u32 value) {
  const unsigned width = std::bit_width(value | 2U);
  return 2 * (width - 2) + (value >> (width - 2));
}

}  // namespace

Contexts::Contexts(const u8* text, const Content& content)
    : text_(text), content_(content), after_two_(1U << 16U), seen_at_(1U << 16U), period_(content.row) {}

u32 Contexts::order(unsigned count) const { return mix_wide(recent_ & UINT64_MAX >> (64 - 8 * count)); }

void Contexts::update(size_t size, u32 expected) {
  const u8 byte = text_[size - 1];
  after_one_[recent_ & 0xFFU] = after_one_[recent_ & 0xFFU] << 8U | byte;
  after_two_[recent_ & 0xFFFFU] = after_two_[recent_ & 0xFFFFU] << 8U | byte;
  size_ = size;
  recent_ = recent_ << 8U | byte;
  counted = recent_ & 0xFFFFU;
  selector = byte;
  switch (content_.model) {
    case Model::kText:
      return set_text(expected);
    case Model::kBinary:
      return set_binary(expected);
    case Model::kX86:
      return set_x86(expected);
    case Model::kLetters:
      return set_letters(expected);
    case Model::kQualities:
      return set_qualities();
    case Model::kSamples:
      return set_samples(expected);
  }
}

void Contexts::follow_words(u8 byte) {
  if (is_letter(byte) || is_digit(byte) || byte >= 0x80) {
    words_[0] = mix(words_[0], is_letter(byte) ? byte | 0x20U : byte);
    return;
  }
  if (words_[0] != 0) words_ = {0, words_[0], words_[1]};
  if (byte != ' ') punctuation_ = punctuation_ << 8U | byte;
}

void Contexts::follow_lines(u8 byte) {
  line_hash_ = byte == '\n' ? 0 : mix(line_hash_, byte);
  if (byte == '\n') lines_ = {size_, lines_[0]};
}

/// Records show in pairs of bytes that come back at the same distance.
void Contexts::follow_records() {
  constexpr u32 kVotesToWin = 3;
  const size_t distance = size_ - std::exchange(seen_at_[recent_ & 0xFFFFU], size_);
  if (content_.row != 0 || distance < 2 || distance == period_) return;
  votes_ = distance == rival_period_ ? votes_ + 1 : 0;
  rival_period_ = distance;
  if (votes_ == kVotesToWin) period_ = distance;
}

void Contexts::set_text(u32 expected) {
  const u32 byte = back(1);
  follow_words(byte);
  follow_lines(byte);
  // In a column's stream, the line before is the cell above.
  const size_t line_length = lines_[0] - lines_[1];
  const size_t column = size_ - lines_[0];
  const u32 above = column < line_length ? back(line_length) : 0;
  hashes = {
      order(2),
      order(3),
      order(4),
      order(6),
      mix(order(8), back(9)),
      mix(words_[0], byte),
      mix(mix(words_[0], words_[1]), byte),
      mix(mix(words_[0], words_[2]), byte),
      mix(line_hash_, 0),
      mix(above << 16U | byte << 8U | std::min<u32>(column, 255), column < line_length ? back(line_length + 1) : 0),
      mix(words_[0], punctuation_ & 0xFFFFFFU),
      mix(after_two_[recent_ & 0xFFFFU], byte),
      mix(expected, byte)};
}

void Contexts::set_binary(u32 expected) {
  const u32 byte = back(1);
  follow_words(byte);
  follow_records();
  const u32 above = back(period_);
  const u32 place = period_ == 0 ? 0 : size_ % period_;
  hashes = {order(1),
            order(2),
            order(3),
            order(4),
            order(6),
            mix(mix(words_[0], words_[1]), byte),
            mix(0, recent_ & 0xFFFF00U),
            mix(size_ % 4, recent_ & 0xFFFF0000U),
            mix(mix(place, period_), above),
            mix(above << 16U | back(2 * period_) << 8U, (byte - back(period_ + 1)) & 0xFFU),
            mix(after_one_[byte] & 0xFFFFU, byte),
            mix(after_two_[recent_ & 0xFFFFU], recent_ & 0xFFFFU),
            mix(expected, byte)};
  if (content_.row != 0) selector = (place * 64 + byte / 4) % 256;
}

void Contexts::set_x86(u32 expected) {
  const u32 byte = back(1);
  x86_.pass(byte);
  const u32 place = x86_.part + 5 * x86_.left;
  const u32 opcode = mix(place << 24U | x86_.opcode << 8U, x86_.prefix);
  const u32 so_far = mix(mix(opcode, x86_.mode), x86_.part == X86Parser::kOperand ? byte : 0);
  const u32 with_one = mix(so_far, x86_.earlier[0]);
  const u32 opcodes_before = mix(x86_.earlier[0] >> 8U, x86_.earlier[1] >> 8U << 9U);
  hashes = {mix(place, byte),
            mix(order(2), place),
            order(3),
            order(4),
            order(6),
            order(8),
            so_far,
            with_one,
            mix(with_one, x86_.earlier[1]),
            mix(mix(opcode, opcodes_before), x86_.earlier[2] >> 8U),
            mix(place, recent_ & 0xFFFFFF00U),
            mix(after_one_[byte] & 0xFFFFU, opcode),
            mix(expected, place)};
  counted = mix(opcode, x86_.mode);
  selector = x86_.part == X86Parser::kOperand
                 ? 128 + (x86_.left + (x86_.mode == 0 ? 16 : 0))
                 : x86_.part * 32 + (x86_.part == X86Parser::kOpcode ? x86_.prefix % 32 : x86_.opcode % 32);
}

void Contexts::set_letters(u32 expected) {
  bases_ = bases_ << 2U | (back(1) >> 1U & 3U);
  const auto bases = [&](unsigned count) { return mix_wide(bases_ & UINT64_MAX >> (64 - 2 * count)); };
  // Genes are read in threes.
  hashes = {order(1),  order(2),  order(3),  order(4),  mix(order(6), size_ % 3),    bases(9), bases(11), bases(12),
            bases(14), bases(16), bases(18), bases(22), mix(expected, bases_ & 0xFU)};
  counted = order(6);
  selector = bases_ & 0x3FU;
}

void Contexts::set_qualities() {
  const u32 place = content_.row == 0 ? 0 : size_ % content_.row;
  const u32 last = back(1);
  const u32 higher = std::max(back(2), back(3));
  u32 sum = 0;
  u32 unrest = 0;
  for (size_t distance = 1; distance <= 12; ++distance) {
    sum += back(distance);
    unrest += std::max(back(distance), back(distance + 1)) - std::min(back(distance), back(distance + 1));
  }
  const u32 calm = level_of(unrest);
  hashes = {order(1),
            order(2),
            order(3),
            order(5),
            mix(place, last),
            mix(place, sum / 12),
            mix(last << 8U | higher, calm),
            mix(last << 8U | calm, place / 8),
            mix(last, sum / 6),
            mix(order(2), place / 4),
            mix(sum / 12 << 8U | calm, place / 16),
            mix(back(content_.row) << 8U | last, place == 0 ? 1 : 0),
            mix(back(2) << 8U | back(3), back(4))};
  counted = mix(last << 8U | higher, calm / 3);
  selector = std::min(place, 255U);
}

void Contexts::set_samples(u32 expected) {
  const size_t row = content_.row;
  const u32 left = back(1);
  const u32 above = back(row);
  const u32 before = back(row + 1);
  const u32 after = back(row - 1);
  const u32 near = level_of(2 * left + 2 * above + before + after);
  const u32 far = level_of(back(2) + back(3) + back(2 * row) + back(row + 2) + back(row - 2) + back(2 * row - 1) +
                           back(2 * row + 1));
  hashes = {order(1),
            order(2),
            order(3),
            order(6),
            mix(0, above),
            mix(left, above << 8U),
            mix(left << 8U | above, before << 24U | after << 16U),
            mix(near, far << 8U),
            mix(near, left << 8U),
            mix(far, above << 8U),
            mix(above << 8U | after, back(2 * row) << 16U),
            mix(order(4), above << 16U | before << 8U | after),
            mix(expected, near << 16U)};
  counted = near << 8U | far;
  selector = near;
}

}  // namespace kbzip::cm
