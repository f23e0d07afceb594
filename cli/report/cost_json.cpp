#include "cli/report/cost_json.hpp"

#include "api/json/json_text.hpp"

namespace kbzip::cli {

std::string cost_json(std::span<const folder::Cost> costs) {
  // A line for each file, so that a million need no tree in memory.
  std::string text = "[";
  for (const folder::Cost& cost : costs) {
    text += &cost == costs.data() ? "\n" : ",\n";
    text += dump({{"name", cost.name},
                  {"size", cost.size},
                  {"packed", cost.packed},
                  {"kind", cost.kind},
                  {"reason", cost.reason}},
                 -1);
    text.pop_back();
  }
  return text + "\n]\n";
}

std::vector<folder::Cost> costs_in(std::string_view json) {
  std::vector<folder::Cost> costs;
  try {
    for (const Json& file : Json::parse(json))
      costs.push_back({file.at("name"), file.at("size"), file.at("packed"), file.at("kind"), file.at("reason")});
  } catch (const Json::exception&) {
    costs.clear();
  }
  return costs;
}

}  // namespace kbzip::cli
