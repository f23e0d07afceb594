
#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "container/lz/members.hpp"
#include "container/seeker.hpp"
#include "pipeline/workers.hpp"

namespace kbzip {
namespace {

class LzSeeker final : public SeekerInRow {
 public:
  LzSeeker(SharedSource& source, std::vector<LzMember> members) : source_(source), members_(std::move(members)) {
    for (const LzMember& member : members_) add_unit(member.size);
  }

  void confirm_sizes(const Budget& budget) const {
    std::vector<Lookup::Unit> in_doubt;
    u64 memory = 0;
    for (size_t i = 0; i + 1 < members_.size(); ++i) {
      if (has_confirmed_size(members_, i)) continue;
      in_doubt.push_back(unit(i));
      memory = std::max(memory, in_doubt.back().memory);
    }
    Workers workers(budget.share({.per_thread = memory}).threads);
    workers.for_each(in_doubt.size(), [&](size_t i) { in_doubt[i].decode(workers); });
  }

 private:
  [[nodiscard]] Lookup::Unit unit(size_t number) const override {
    const LzMember member = members_[number];
    return {member.memory(), [this, member](Executor& /*executor*/) {
              return at_place("at byte " + std::to_string(member.packed.offset), [&] {
                Bytes bytes = decode_member(source_.read(member.packed), member.size);
                require(bytes.size() == member.size, "a member's sizes do not match");
                return bytes;
              });
            }};
  }

  SharedSource& source_;
  std::vector<LzMember> members_;
};

}  // namespace

std::unique_ptr<Seeker> seek_in_lz(SharedSource& source, const Options& options, SeekerAids& /*aids*/) {
  std::optional<std::vector<LzMember>> members = source.at(0, locate_small_members);
  if (!members) return nullptr;
  auto seeker = std::make_unique<LzSeeker>(source, std::move(*members));
  seeker->confirm_sizes(Budget(options));
  return seeker;
}

}  // namespace kbzip
