#pragma once

#include "archive/complaint.hpp"
#include "archive/reading/tar_input.hpp"
#include "container/tar/walk.hpp"

namespace kbzip::folder {

using tar::Record;
using tar::Type;

/// Passes a walk's findings on as complaints.
tar::Walk::Report report_to(Complaints& complaints);

/// The members of a tar with their data. It complains of damage, and goes on where its input can seek.
class TarReader {
 public:
  TarReader(TarInput& input, tar::LaterTars later_tars, Complaints& complaints)
      : input_(input), complaints_(complaints), walk_(input, later_tars, report_to(complaints)) {}

  /// Nothing at the end.
  std::optional<Record> next();

  /// Otherwise damage that parity has made good is only a warning.
  void count_repairs_as_damage() { repair_trouble_ = Trouble::kDamage; }

  [[nodiscard]] std::vector<tar::Extent> extents_of(const Record& file) { return tar::extents_of(file, input_); }

  using Take = std::function<void(u64 offset, View bytes)>;
  /// Passes on a file's data, without its holes. If it is damaged, this names it and returns false.
  /// Unless the input seeks, that must be the latest member.
  bool read_data(const Record& file, const Take& take);

  /// The same, with zeros for the holes, of which it writes at most `longest_hole` for each.
  bool copy_data(const Record& file, Sink& out, u64 longest_hole = UINT64_MAX);

 private:
  void check_the_rest();

  TarInput& input_;
  Complaints& complaints_;
  tar::Walk walk_;
  Trouble repair_trouble_ = Trouble::kWarning;
  bool is_stuck_ = false;
};

}  // namespace kbzip::folder
