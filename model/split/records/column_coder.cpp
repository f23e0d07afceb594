#include "model/split/records/column_coder.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <optional>
#include "model/split/records/form_learning.hpp"
#include "model/split/residuals/bit_code.hpp"
#include "model/split/residuals/byte_code.hpp"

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

/// The value's form and number, or the number of forms and 0.
std::pair<size_t, u64> ColumnCoder::read_number(u32 value) const {
  for (size_t choice = 0; choice < forms_.size(); ++choice) {
    if (const std::optional<u64> number = forms_[choice].value_of(column_.values[value])) return {choice, *number};
  }
  return {forms_.size(), 0};
}

/// Values are numbered as they first come, so the first cells have the first values.
void ColumnCoder::read_numbers(size_t count) {
  for (u32 value = choices_.size(); value < count; ++value) {
    const auto [choice, number] = read_number(value);
    choices_.push_back(choice);
    numbers_.push_back(number);
  }
}

bool ColumnCoder::is_near(const ColumnCoder& key) const {
  constexpr size_t kProbes = 24;
  constexpr int kClearBits = 2;
  const size_t count = column_.cells.size();
  if (!is_numeric() || !key.is_numeric() || count < 4 * kProbes || key.column_.cells.size() != count) return false;
  int bits_saved = 0;
  for (size_t probe = 1; probe <= kProbes; ++probe) {
    const size_t i = probe * count / (kProbes + 1);
    const u64 number = read_number(column_.cells[i]).second;
    const u64 step = number - read_number(column_.cells[i - 1]).second;
    bits_saved += static_cast<int>(std::min(std::bit_width(zigzag(step)), std::bit_width(number)));
    bits_saved -= static_cast<int>(std::bit_width(zigzag(number - key.read_number(key.column_.cells[i]).second)));
  }
  return bits_saved > kClearBits * static_cast<int>(kProbes);
}

/// The key's number for each of the first cells.
Array<u64> ColumnCoder::references(u32 key, size_t count) const {
  // The key's own coder may be at work on another thread.
  ColumnCoder other(text_, key);
  Array<u64> numbers;
  for (const u32 value : align_keys({column_.rows.data(), count}, other.column_.rows, other.column_.cells)) {
    other.read_numbers(value);
    numbers.push_back(value == 0 ? 0 : other.numbers_[value - 1]);
  }
  return numbers;
}

void ColumnCoder::put_text(u32 value, Bytes& out) const {
  const View text = column_.values[value];
  if (terminator_ == kLengthFirst) put_varint(out, text.size());
  out.append(text);
  if (terminator_ != kLengthFirst) out.push_back(terminator_);
}

ColumnCoder::Linked ColumnCoder::link(const Method& method, size_t count) const {
  const std::span<const u32> cells(column_.cells.data(), count);
  if (method.link == Link::kNone || method.link == Link::kOffset) return {Array<u32>(cells), {}};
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

void ColumnCoder::code_numbers(std::span<const u32> cells, const Method& method, CodedColumn& parts) {
  const Coding coding = method.coding;
  read_numbers(cells.empty() ? 0 : *std::ranges::max_element(cells) + 1);
  const Array<u64> offsets = method.link == Link::kOffset ? references(method.key, cells.size()) : Array<u64>();
  has_choices_ = std::ranges::any_of(choices_, [](u8 choice) { return choice != 0; });
  Array<u64> numbers;
  numbers.reserve(cells.size());
  i64 least = INT64_MAX;
  for (size_t i = 0; i < cells.size(); ++i) {
    const u8 choice = choices_[cells[i]];
    if (has_choices_) parts[kChoices].push_back(choice);
    if (choice == forms_.size()) put_text(cells[i], parts[kText]);
    if (choice == forms_.size() || forms_[choice].fields.empty()) continue;
    const u64 number = numbers_[cells[i]] - (offsets.empty() ? 0 : offsets[i]);
    numbers.push_back(number);
    least = std::min(least, static_cast<i64>(number));
  }
  base_ = least;
  unit_ = 0;
  for (size_t i = 0; i < numbers.size() && unit_ != 1; ++i) {
    if (unit_ == 0 || (numbers[i] - base_) % unit_ != 0) unit_ = std::gcd(unit_, numbers[i] - base_);
  }
  unit_ = std::max<u64>(unit_, 1);

  LowBitWriter noise;
  RecentMean mean;
  u64 before = 0;
  for (const u64 whole : numbers) {
    const u64 number = unit_ == 1 ? whole - base_ : (whole - base_) / unit_;
    const u64 code = takes_steps(coding) ? zigzag(number - std::exchange(before, number)) : number;
    if (is_noisy(coding)) {
      put_rice(noise, code, plain_bits_for(mean.sixteenths()));
      mean.add(code);
    } else {
      put_residual(parts[kCodes], code);
    }
  }
  if (is_noisy(coding)) parts[kCodes] = noise.finish();
}

CodedColumn ColumnCoder::code(const Method& method, size_t count) {
  Linked linked = link(method, std::min(count, column_.cells.size()));
  CodedColumn parts;
  parts[kFlags] = std::move(linked.flags);
  if (records::is_numeric(method.coding)) {
    code_numbers(linked.cells, method, parts);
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
