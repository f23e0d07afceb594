#pragma once

#include <functional>

#include "container/tar/header_reader.hpp"

namespace kbzip::tar {

inline constexpr const char* kRecoveryHint = "; kbzip --recover -o FILE may save more";

/// What a walk does at a tar's end marker if another tar follows.
enum class LaterTars { kMention, kRead };

/// What a walk meets besides members.
enum class Finding { kOddity, kLaterTar, kDamage };

/// The members of a tar, one after another. Where its bytes can seek, it goes on after damage.
class Walk {
 public:
  using Report = std::function<void(Finding finding, const std::string& message)>;

  Walk(TarBytes& bytes, LaterTars later_tars, Report report)
      : bytes_(bytes), headers_(bytes), later_tars_(later_tars), report_(std::move(report)) {}

  /// Nothing at the end. Throws if the bytes are no tar at all.
  std::optional<Record> next();

  /// Whether damage has ended it, beyond which nothing can be read.
  [[nodiscard]] bool is_stuck() const { return is_stuck_; }

 private:
  std::optional<Record> step();
  void require_last_member_whole();
  void pass_zeros();
  void judge_garbage();
  void resume_after(const std::string& cause, const char* remedy);

  TarBytes& bytes_;
  HeaderReader headers_;
  LaterTars later_tars_;
  Report report_;
  u64 position_ = 0;
  u64 failed_header_ = 0;  // Where the latest step began.
  u64 unchecked_end_ = 0;  // Of the latest member's data, which may lie beyond the tar's end.
  u64 doubtful_end_ = 0;
  std::string magic_;
  bool has_ended_ = false;
  bool is_stuck_ = false;
};

}  // namespace kbzip::tar
