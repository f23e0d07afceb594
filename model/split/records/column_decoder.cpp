#include "model/split/records/column_decoder.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <string_view>
#include "base/interner.hpp"
#include "model/split/residuals/bit_code.hpp"
#include "model/split/residuals/byte_code.hpp"

namespace kbzip::records {
namespace {

constexpr u32 kUnseen = UINT32_MAX;

/// Gives the entries of the cells that were coded, in turn.
class EntryReader {
 public:
  EntryReader(const StoredColumn& stored, DecodedColumn& column, size_t most_text)
      : stored_(stored),
        column_(column),
        most_text_(most_text),
        choices_(stored.parts[kChoices]),
        codes_(stored.parts[kCodes]),
        texts_(stored.parts[kText]),
        noise_(stored.parts[kCodes]) {}

  u32 next(u64 offset = 0) {
    if (is_numeric(stored_.coding)) return next_number(offset);
    if (stored_.coding == Coding::kText) return next_text();
    const u64 code = read_residual(codes_);
    const size_t known = column_.starts.size() - 1;
    require(code <= known, "a cell is not in its dictionary");
    if (code == 0) return next_text();
    return stored_.coding == Coding::kRecent ? known - code : code - 1;
  }

 private:
  u32 add(View text, u64 number = 0) {
    if (stored_.keeps_numbers) column_.numbers.push_back(number);
    Bytes& all = column_.text;
    require(all.size() + text.size() <= most_text_, "more data than its stated size");
    all.reserve(all.size() + text.size() + DecodedColumn::kSlack);
    all.append(text);
    column_.starts.push_back(all.size());
    return column_.starts.size() - 2;
  }

  u32 next_text() {
    if (stored_.terminator == kLengthFirst) return add(texts_.take(texts_.varint()));
    const View text = texts_.take(find_byte(texts_.rest(), 0, stored_.terminator) + 1);
    return add(text.first(text.size() - 1));
  }

  u32 next_number(u64 offset) {
    const size_t choice = stored_.has_choices ? choices_.byte() : 0;
    if (choice >= stored_.forms.size()) return next_text();
    const Form& form = stored_.forms[choice];
    if (form.fields.empty()) return add(as_view(form.suffix));
    u64 code = 0;
    if (is_noisy(stored_.coding)) {
      code = read_rice(noise_, plain_bits_for(mean_.sixteenths()));
      require(!noise_.overran(), "a column ends early");
      mean_.add(code);
    } else {
      code = read_residual(codes_);
    }
    number_ = takes_steps(stored_.coding) ? number_ + unzigzag(code) : code;
    const u64 whole = offset + stored_.base + stored_.unit * number_;
    return add(form.spell(whole, buffer_), whole);
  }

  const StoredColumn& stored_;
  DecodedColumn& column_;
  size_t most_text_;
  ByteReader choices_;
  ByteReader codes_;
  ByteReader texts_;
  LowBitReader noise_;
  RecentMean mean_;
  u64 number_ = 0;
  Form::Buffer buffer_{};
};

size_t count_keys(std::span<const u32> keys) { return keys.empty() ? 1 : *std::ranges::max_element(keys) + 1; }

/// Without a key, a cell whose flag is clear repeats the one before, so whole runs are filled at once.
void read_runs(EntryReader& entries, View flags, size_t count, Array<u32>& cells) {
  const size_t flag_count = flags.size() * 8;
  // The first cell has no flag, so the flag of cell `i` is number `i` - 1.
  for (size_t flag = 0; cells.size() < count; ++flag) {
    const u32 entry = entries.next();
    while (flag < flag_count && flags[flag / 8] >> flag % 8 == 0) flag = (flag / 8 + 1) * 8;
    if (flag < flag_count) flag += std::countr_zero(static_cast<u8>(flags[flag / 8] >> flag % 8));
    const size_t length = std::min(flag + 1, count) - cells.size();
    std::fill_n(cells.extend(length), length, entry);
    require(flag < flag_count || cells.size() == count, "a column ends early");
  }
}

void read_flagged(EntryReader& entries, View flags, size_t count, std::span<const u32> keys, Array<u32>& cells) {
  if (keys.empty()) return read_runs(entries, flags, count, cells);
  Array<u32> latest(count_keys(keys), kUnseen);
  size_t flag = 0;
  for (size_t i = 0; i < count; ++i) {
    u32& entry = latest[keys[i]];
    bool differs = entry == kUnseen;
    if (!differs) {
      require(flag / 8 < flags.size(), "a column ends early");
      differs = (flags[flag / 8] >> flag % 8 & 1U) != 0;
      ++flag;
    }
    if (differs) entry = entries.next();
    cells.push_back(entry);
  }
}

/// `number_of` numbers texts as they first come.
template <class NumberOf>
Array<u32> number_cells_by(const DecodedColumn& column, NumberOf number_of) {
  Array<u32> number_of_entry(column.starts.size(), kUnseen);
  Array<u32> numbers(column.cells.size());
  for (size_t i = 0; i < numbers.size(); ++i) {
    u32& number = number_of_entry[column.cells[i]];
    if (number == kUnseen) number = number_of(column.entry(column.cells[i]));
    numbers[i] = number;
  }
  return numbers;
}

}  // namespace

StoredColumn read_description(ByteReader& directory, size_t columns) {
  StoredColumn stored;
  stored.coding = static_cast<Coding>(directory.varint(static_cast<u8>(Coding::kNoisySteps)));
  stored.link = static_cast<Link>(directory.varint(static_cast<u8>(Link::kOffset)));
  if (has_key(stored.link)) stored.key = directory.varint(columns - 1);
  stored.terminator = directory.varint(kLengthFirst);
  if (!is_numeric(stored.coding)) return stored;
  stored.has_choices = directory.varint(1) != 0;
  stored.forms.resize(directory.varint(kMaxForms));
  for (Form& form : stored.forms) form = read_form(directory);
  stored.base = unzigzag(directory.varint());
  stored.unit = directory.varint();
  return stored;
}

DecodedColumn decode_column(const StoredColumn& stored, size_t count, std::span<const u32> keys,
                            std::span<const u64> key_numbers, size_t most_text) {
  DecodedColumn column{{}, Array<u32>(1, 0), {}, {}};
  if (has_key(stored.link) && keys.size() < count) {
    // Where a cell was sorted to depends on all keys.
    count = stored.link == Link::kSorted ? 0 : keys.size();
  }
  column.cells.reserve(count);
  EntryReader entries(stored, column, most_text);
  survives([&] {
    if (has_flags(stored.link)) return read_flagged(entries, stored.parts[kFlags], count, keys, column.cells);
    if (stored.link == Link::kNone) {
      for (size_t i = 0; i < count; ++i) column.cells.push_back(entries.next());
      return;
    }
    if (stored.link == Link::kOffset) {
      for (size_t i = 0; i < count; ++i)
        column.cells.push_back(entries.next(keys[i] == 0 ? 0 : key_numbers[keys[i] - 1]));
      return;
    }
    Array<u32> sorted(count);
    for (u32& entry : sorted) entry = entries.next();
    for (const u32 place : sorted_places(keys.first(count), count_keys(keys))) column.cells.push_back(sorted[place]);
  });
  return column;
}

Array<u32> number_cells(const DecodedColumn& column) {
  Interner hashed;
  Array<u32> numbers = number_cells_by(column, [&](View text) { return hashed.intern(text); });
  if (hashed.is_exact()) return numbers;
  // The format knows nothing of our hash, so texts that were made to collide must be numbered rightly too.
  std::map<std::string_view, u32> sorted;
  return number_cells_by(column,
                         [&](View text) { return sorted.try_emplace(as_text(text), sorted.size()).first->second; });
}

}  // namespace kbzip::records
