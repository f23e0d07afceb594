#include "archive/packing.hpp"

#include <numeric>

#include "api/option_rules.hpp"
#include "archive/file_order.hpp"
#include "archive/order.hpp"
#include "container/formats.hpp"
#include "model/split/tar/tar_header.hpp"
#include "pipeline/workers.hpp"

namespace kbzip::folder {
namespace {

std::vector<u32> choose_order(const Members& members, Order order, const Options& options) {
  // For rsync, a file that changes must not move the others.
  if (order == Order::kByContent && !options.rsyncable && !members.empty()) {
    Workers workers(Budget(options).share({}).threads);
    const std::vector<u32> ranks = rank_files(members, sketch_members(members, workers));
    if (!ranks.empty()) return order_members(members, ranks);
  }
  std::vector<u32> as_listed(members.size());
  std::iota(as_listed.begin(), as_listed.end(), 0);
  return as_listed;
}

}  // namespace

Result pack(const Members& members, Order order, const TarSettings& settings, const Options& options, Sink& out) {
  const std::vector<u32> numbers = choose_order(members, order, checked(options));
  TarSource tar(members, numbers, settings);
  Session session(tar, out, options);
  session.window_length = [&](ByteRange window) { return tar.whole_members_in(window); };
  driver_of(options.format).compress(session);
  return session.result();
}

u64 estimate_tar_size(const Members& members) {
  u64 blocks = 0;
  for (const Member& member : members) blocks += (member.has_fine_time ? 3 : 1) + divide_up(member.size, tar::kBlock);
  return blocks * tar::kBlock;
}

}  // namespace kbzip::folder
