#include "archive/explaining/ledger.hpp"

#include <numeric>

#include "container/formats.hpp"
#include "container/kbz/open_window.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::folder {
namespace {

class Ledger {
 public:
  explicit Ledger(std::span<Account> accounts) : accounts_(accounts) {}

  void add_window(const OpenWindow& open, const WindowInfo& info) {
    const WindowDecoder& decoder = open.decoder();
    const u64 start = info.original.offset;
    for (const WindowDecoder::Unit& unit : decoder.units()) {
      const MegablockInfo& megablock = info.megablocks[unit.megablock];
      const Split* const split = open.window.plan.megablocks[unit.megablock].root.split;
      const bool is_stored = split == nullptr && megablock.blocks[unit.block].codec == "stored";
      decoder.extents(unit.megablock).visit(unit.from, unit.size, [&](size_t offset, size_t /*done*/, size_t length) {
        visit({start + offset, length}, [&](Account& account, u64 count) {
          shares_.emplace_back(&account, static_cast<double>(count) * account.density);
          if (is_stored) account.stored += count;
          if (split != nullptr && split->name == "deflate") account.opened += count;
          if (!megablock.contents.empty()) account.by_model[megablock.contents.front()] += count;
        });
      });
      settle(split != nullptr ? megablock.packed_size : megablock.blocks[unit.block].packed.length);
    }
    for (const Repeat& repeat : decoder.repeats()) add_repeat(repeat, decoder.repeat_map(), open.window);
    settle(info.repeat_map_size);
  }

  void add_all_alike() {
    for (Account& account : accounts_)
      shares_.emplace_back(&account, static_cast<double>(account.data.length) * account.density);
    settle(1);
  }

  /// Plans and frames are spread over all in step.
  void scale_to(u64 total) {
    for (Account& account : accounts_) shares_.emplace_back(&account, std::exchange(account.packed, 0));
    settle(total);
  }

 private:
  /// Calls `use(account, how many of its bytes are in the range)`.
  template <class Use>
  void visit(ByteRange range, Use use) {
    const u64 end = range.offset + range.length;
    const auto end_of = [](const Account& account) { return account.data.offset + account.data.length; };
    auto account = std::ranges::upper_bound(accounts_, range.offset, {}, end_of);
    for (; account != accounts_.end() && account->data.offset < end; ++account)
      use(*account, std::min(end, end_of(*account)) - std::max(range.offset, account->data.offset));
  }

  void add_repeat(const Repeat& repeat, const RepeatMap& map, const StoredWindow& window) {
    const u64 position = window.original_offset + repeat.position;
    u64 source = repeat.is_far() ? map.address_of(repeat) : position - repeat.distance;
    const BaseReference* base = nullptr;
    if (repeat.is_far()) {
      for (const BaseReference& candidate : window.plan.history.bases) {
        if (base == nullptr && source < candidate.size) base = &candidate;
        source -= candidate.size;
      }
      source += window.original_offset - window.header.offset;
    }
    visit({position, repeat.length}, [&](Account& account, u64 count) {
      shares_.emplace_back(&account, 1);
      const Account* original = nullptr;
      const u64 middle = std::max(position, account.data.offset) - position + count / 2;
      if (base == nullptr) visit({source + middle, 1}, [&](const Account& found, u64 /*one*/) { original = &found; });
      if (base == nullptr && (original == nullptr || original == &account)) return;
      account.copied += count;
      if (count <= account.longest_copy) return;
      account.longest_copy = count;
      account.original = original;
      account.base = base != nullptr ? base->name : "";
    });
  }

  void settle(u64 packed) {
    double sum = 0;
    for (const auto& [account, weight] : shares_) sum += weight;
    for (const auto& [account, weight] : shares_)
      account->packed += sum == 0 ? 0 : static_cast<double>(packed) * weight / sum;
    shares_.clear();
  }

  std::span<Account> accounts_;
  std::vector<std::pair<Account*, double>> shares_;
};

}  // namespace

void share_out(Source& archive, const Options& options, std::span<Account> accounts) {
  Ledger ledger(accounts);
  u64 total = archive.size().value_or(0);
  SharedSource source(archive);
  const Budget budget(options);
  const auto places = source.at(0, [&](Input& in) { return locate_windows(in, index_allowance(budget.advised())); });
  if (!places) ledger.add_all_alike();
  for (const WindowPlace& place : places.value_or(std::vector<WindowPlace>())) {
    StoredWindow window = source.at(0, [&](Input& in) { return read_window_frame(in, place, UINT64_MAX); });
    const WindowInfo info = describe(window, 0);
    for (const Block& block : window.plan.header_list.blocks) total -= block.packed_size;
    const std::string where = window.place();
    ledger.add_window(OpenWindow(source, std::move(window), where, options.engine), info);
  }
  archive.seek(0);
  ledger.scale_to(total - (places ? inspect(archive).parity.size : 0));
}

}  // namespace kbzip::folder
