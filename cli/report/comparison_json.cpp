
#include "cli/report/comparison_json.hpp"

#include "api/json/json_text.hpp"

namespace kbzip::cli {

std::string comparison_json(std::span<const Comparison> comparisons) {
  Json rows = Json::array();
  for (const Comparison& comparison : comparisons) {
    for (const Measurement& measurement : comparison.measurements) {
      Json& row = rows.emplace_back();
      for (const auto& [key, value] : fields_of(comparison, measurement)) {
        Json& field = row[key];
        std::visit([&](const auto& held) { field = held; }, value);
      }
    }
  }
  return dump(rows, 2);
}

}  // namespace kbzip::cli
