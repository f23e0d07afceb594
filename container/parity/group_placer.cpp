#include "container/parity/group_placer.hpp"

namespace kbzip::parity {

std::vector<Group> GroupPlacer::add_window(u64 size) {
  open.back().length += size;
  std::vector<Group> groups;
  u64 next = position();
  while (percent != 0 && last_group(0).covered_size() >= 2 * kGroupSize) {
    Group group{percent, {}, next};
    while (const u64 wanted = kGroupSize - group.covered_size()) {
      ByteRange& first = open.front();
      const u64 taken = std::min(wanted, first.length);
      group.extents.push_back({first.offset, taken});
      first = {first.offset + taken, first.length - taken};
      if (first.length == 0) open.erase(open.begin());
    }
    next += Geometry(group).run_size();
    groups.push_back(std::move(group));
  }
  if (!groups.empty()) open.push_back({next, 0});
  return groups;
}

Group GroupPlacer::last_group(u64 tail_room) const { return {percent, open, position(), tail_room}; }

}  // namespace kbzip::parity
