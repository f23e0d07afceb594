#include "model/planner/plan.hpp"

namespace kbzip {

size_t Node::leaf_size() const {
  size_t total = split == nullptr ? size : 0;
  for (const Node& child : children) total += child.leaf_size();
  return total;
}

size_t Node::total_below() const {
  size_t total = 0;
  for (const Node& child : children) total += child.size + child.total_below();
  return total;
}

u64 PlanHistory::bases_size() const {
  u64 total = 0;
  for (const BaseReference& base : bases) total += base.size;
  return total;
}

std::vector<const Megablock*> Plan::in_payload_order() const {
  std::vector<const Megablock*> all{&repeat_map, &header_list};
  for (const Megablock& megablock : megablocks) all.push_back(&megablock);
  return all;
}

}  // namespace kbzip
