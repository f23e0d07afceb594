#include "split/records/column_coder.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>
#include "split/records/form_learning.hpp"
#include "split/residuals/bit_code.hpp"
#include "split/residuals/byte_code.hpp"

namespace kbzip::records {
namespace {

constexpr size_t kCellsToLearnFrom = 96;

/// A newline if no value holds one, since text with lines sorts a little better.
u32 terminator_for(const Interner& values) {
  if (values.size() == 0) return '\n';
  const View all(values[0].data(), values.bytes());
  for (const u8 byte : {'\n', '\0', '\1', '\2'}) {
    if (find_byte(all, 0, byte) == all.size()) return byte;
  }
  return kLengthFirst;
}

}  // namespace

ColumnCoder::ColumnCoder(const CutText& text, size_t number)
    : text_(text), column_(text.columns[number]), terminator_(terminator_for(column_.values)) {
  // So few values are as well off in a dictionary.
  constexpr u32 kFewValues = 4;
  if (column_.values.size() <= kFewValues) return;
  const size_t count = std::min(column_.cells.size(), kCellsToLearnFrom);
  std::vector<View> cells;
  for (size_t i = 0; i < count; ++i)
    cells.push_back(column_.values[column_.cells[(2 * i + 1) * column_.cells.size() / (2 * count)]]);
  forms_ = learn_forms(cells);
}

/// Values are numbered as they first come, so the first cells have the first values.
void ColumnCoder::read_numbers(size_t count) {
  for (u32 value = choices_.size(); value < count; ++value) {
    std::optional<u64> number;
    size_t choice = 0;
    for (; choice < forms_.size(); ++choice) {
      number = forms_[choice].value_of(column_.values[value]);
      if (number) break;
    }
    choices_.push_back(choice);
    numbers_.push_back(number.value_or(0));
  }
}

void ColumnCoder::put_text(u32 value, Bytes& out) const {
  const View text = column_.values[value];
  if (terminator_ == kLengthFirst) put_varint(out, text.size());
  out.append(text);
  if (terminator_ != kLengthFirst) out.push_back(terminator_);
}

ColumnCoder::Linked ColumnCoder::link(const Method& method, size_t count) const {
  const std::span<const u32> cells(column_.cells.data(), count);
  if (method.link == Link::kNone) return {Array<u32>(cells), {}};
  const Column& key_column = text_.columns[method.key];
  const Array<u32> keys = has_key(method.link)
                              ? align_keys({column_.rows.data(), count}, key_column.rows, key_column.cells)
                              : Array<u32>(count, 0);
  const size_t key_count = count == 0 ? 1 : *std::max_element(keys.begin(), keys.end()) + 1;

  Linked linked{Array<u32>(count), {}};
  if (method.link == Link::kSorted) {
    const Array<u32> places = sorted_places(keys, key_count);
    for (size_t i = 0; i < count; ++i) linked.cells[places[i]] = cells[i];
    return linked;
  }
  constexpr u32 kUnseen = UINT32_MAX;
  Array<u32> latest(key_count, kUnseen);
  linked.flags = Bytes(count / 8 + 1, 0);
  size_t flags = 0;
  size_t kept = 0;
  for (size_t i = 0; i < count; ++i) {
    const u32 before = std::exchange(latest[keys[i]], cells[i]);
    const bool differs = before != cells[i];
    // A key that is new needs no flag.
    linked.flags[flags / 8] |= (differs && before != kUnseen ? 1U : 0U) << flags % 8;
    flags += before != kUnseen ? 1 : 0;
    linked.cells[kept] = cells[i];
    kept += differs ? 1 : 0;
  }
  linked.flags.resize(divide_up(flags, 8));
  linked.cells.resize(kept);
  return linked;
}

void ColumnCoder::code_dictionary(std::span<const u32> cells, bool from_newest, CodedColumn& parts) const {
  Array<u32> entries(cells.empty() ? 0 : *std::ranges::max_element(cells) + 1, 0);  // From 1.
  u32 count = 0;
  for (const u32 value : cells) {
    const u32 entry = entries[value];
    put_residual(parts[kCodes], entry == 0 || !from_newest ? entry : count + 1 - entry);
    if (entry != 0) continue;
    entries[value] = ++count;
    put_text(value, parts[kText]);
  }
}

void ColumnCoder::code_numbers(std::span<const u32> cells, Coding coding, CodedColumn& parts) {
  const size_t values = cells.empty() ? 0 : *std::ranges::max_element(cells) + 1;
  read_numbers(values);
  const auto is_number = [&](u32 value) {
    return choices_[value] < forms_.size() && !forms_[choices_[value]].fields.empty();
  };
  i64 least = INT64_MAX;
  bool has_choices = false;
  for (u32 value = 0; value < values; ++value) {
    has_choices = has_choices || choices_[value] != 0;
    if (is_number(value)) least = std::min(least, static_cast<i64>(numbers_[value]));
  }
  base_ = least;
  unit_ = 0;
  for (u32 value = 0; value < values && unit_ != 1; ++value) {
    if (is_number(value) && (unit_ == 0 || (numbers_[value] - base_) % unit_ != 0))
      unit_ = std::gcd(unit_, numbers_[value] - base_);
  }
  unit_ = std::max<u64>(unit_, 1);

  BitOut noise;
  RecentMean mean;
  u64 before = 0;
  for (const u32 value : cells) {
    if (has_choices) parts[kChoices].push_back(choices_[value]);
    if (choices_[value] == forms_.size()) put_text(value, parts[kText]);
    if (!is_number(value)) continue;
    const u64 number = unit_ == 1 ? numbers_[value] - base_ : (numbers_[value] - base_) / unit_;
    const u64 code = takes_steps(coding) ? zigzag(number - std::exchange(before, number)) : number;
    if (is_noisy(coding)) {
      put_rice(noise, code, plain_bits_for(mean.sixteenths()));
      mean.add(code);
    } else {
      put_residual(parts[kCodes], code);
    }
  }
  if (is_noisy(coding)) parts[kCodes] = noise.finish();
  has_choices_ = has_choices;
}

CodedColumn ColumnCoder::code(const Method& method, size_t count) {
  Linked linked = link(method, std::min(count, column_.cells.size()));
  CodedColumn parts;
  parts[kFlags] = std::move(linked.flags);
  if (records::is_numeric(method.coding)) {
    code_numbers(linked.cells, method.coding, parts);
  } else if (method.coding == Coding::kText) {
    for (const u32 value : linked.cells) put_text(value, parts[kText]);
  } else {
    code_dictionary(linked.cells, method.coding == Coding::kRecent, parts);
  }
  return parts;
}

void ColumnCoder::describe(const Method& method, Bytes& directory) const {
  directory.push_back(static_cast<u8>(method.coding));
  directory.push_back(static_cast<u8>(method.link));
  if (has_key(method.link)) put_varint(directory, method.key);
  put_varint(directory, terminator_);
  if (!records::is_numeric(method.coding)) return;
  directory.push_back(has_choices_ ? 1 : 0);
  directory.push_back(forms_.size());
  for (const Form& form : forms_) write_form(directory, form);
  put_varint(directory, zigzag(base_));
  put_varint(directory, unit_);
}

}  // namespace kbzip::records
