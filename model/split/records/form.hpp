// How a column spells its numbers. A date, a time or an address is one number whose digits have mixed radixes.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>
#include "base/byte_io.hpp"
#include "model/split/columns/number_format.hpp"

namespace kbzip::records {

struct Field {
  std::string prefix;
  NumberFormat format = {};
  bool is_month = false;  ///< 1 to 12 are spelled Jan to Dec.
  u64 weight = 1;
  u64 radix = 0;  ///< 0 for the field that takes all that is left.
};

inline constexpr size_t kMaxForms = 8;
inline constexpr size_t kMaxFields = 10;
inline constexpr size_t kLongestAffix = 40;

/// 1 to 12 if `text` starts with the short name of a month, and otherwise 0.
unsigned month_at(View text);

/// Without fields, it is a fixed text such as NULL.
struct Form {
  std::vector<Field> fields;
  std::string suffix;

  /// The number that this form spells exactly as `text`.
  [[nodiscard]] std::optional<u64> value_of(View text) const;

  using Buffer = std::array<u8, kMaxFields*(kLongestAffix + NumberFormat::kLongest) + kLongestAffix>;

  /// The result lies in `buffer`.
  View spell(u64 value, Buffer& buffer) const;
};

void write_form(Bytes& out, const Form& form);
Form read_form(ByteReader& in);

}  // namespace kbzip::records
