// Trusts nothing but checksums: every frame is found by its marker, so neither the start nor the index is needed.
#include <optional>
#include <span>

#include "base/checksum.hpp"
#include "container/formats.hpp"
#include "container/kbz/archive_reader.hpp"
#include "container/kbz/frame_search.hpp"
#include "container/kbz/salvaged_history.hpp"
#include "container/kbz/window_gate.hpp"

namespace kbzip {
namespace {

struct Item {
  StoredWindow window;

  std::vector<Bytes> payloads;  // Where the frame has it, and where the mirror has it if bytes were dropped or added.
  Bytes bytes = {};
  Bytes lost = {};                                  // Not 0 for each byte that is unknown.
  std::optional<RepeatMap> repeats = std::nullopt;  // Nothing if the maps are lost, and all bytes with them.
};

class FoundWindows final : public WindowSource {
 public:
  FoundWindows(Source& archive, std::span<const FoundWindow> windows) : archive_(archive), windows_(windows) {}

  [[nodiscard]] const FoundWindow& latest() const { return windows_[count_ - 1]; }

  std::optional<StoredWindow> next() override {
    if (count_ == windows_.size()) return std::nullopt;
    ++count_;
    CorrectedSource source(archive_, latest().corrections);
    Input in(source);
    in.seek(latest().frame_position);
    StoredWindow window = read_window_frame(in);
    window.original_offset = latest().original_offset;
    return window;
  }

  void visit_rest(const StoredWindow& /*current*/, const Visit& visit) override {
    while (const std::optional<StoredWindow> window = next()) visit(*window);
  }

 private:
  Source& archive_;
  std::span<const FoundWindow> windows_;
  size_t count_ = 0;
};

Item read_item(Source& archive, StoredWindow window, const FoundWindow& found) {
  CorrectedSource source(archive, found.corrections);
  Input in(source);
  Item item{std::move(window), {}};
  for (const i64 position : found.payload_positions) {
    const u64 missing = std::min<u64>(std::max<i64>(-position, 0), item.window.header.payload_size);
    Bytes& payload = item.payloads.emplace_back(missing, 0);
    in.seek(std::max<i64>(position, 0));
    in.read(payload, item.window.header.payload_size - missing);
  }
  return item;
}

/// Each block from whichever placing of the payload has it intact.
std::vector<View> find_blocks(const Item& item) {
  std::vector<View> packed = cut_payload(item.window.plan, item.payloads.front());
  const std::vector<View> other = cut_payload(item.window.plan, item.payloads.back());
  size_t index = 0;
  for (const Megablock* megablock : item.window.plan.in_payload_order()) {
    for (const Block& block : megablock->blocks) {
      if (hash32(packed[index]) != block.checksum) packed[index] = other[index];
      ++index;
    }
  }
  return packed;
}

/// All but its repeats, which may have to wait for the windows before.
void salvage(Item& item, Engine engine, Executor& executor) {
  item.bytes = Bytes(item.window.header.size, 0);
  item.lost = Bytes(item.window.header.size, 0);
  survives([&] {
    const std::vector<View> packed = find_blocks(item);
    const WindowDecoder decoder(item.window, packed, engine, executor);
    const auto into = [](Bytes& all) {
      return [&all](size_t offset, View part) { std::copy(part.begin(), part.end(), &all[offset]); };
    };
    decoder.decode({.place = into(item.bytes), .lose = into(item.lost)});
    item.repeats = decoder.repeat_map();
  });
}

/// Fills in the repeats, and adds what is lost to the list.
void settle(Item& item, SalvagedHistory& history, std::vector<ByteRange>& lost) {
  if (item.repeats) {
    history.fill(item.window, far_copies_of(*item.repeats), item.bytes, item.lost);
    for (const Repeat& repeat : item.repeats->repeats) {
      if (repeat.is_far()) continue;
      replay(repeat, item.bytes.data());
      replay(repeat, item.lost.data());
    }
    if (hash64(item.bytes) == item.window.header.hash) return;
  }
  // With every block intact and the whole still wrong, no byte can be trusted.
  const bool is_located = item.repeats && std::ranges::any_of(item.lost, [](u8 flag) { return flag != 0; });
  for (size_t i = 0; i < item.bytes.size(); ++i) {
    if (is_located && item.lost[i] == 0) continue;
    item.bytes[i] = 0;
    add_range(lost, {item.window.original_offset + i, 1});
  }
}

/// Whether the frames are exactly as a writer left them.
bool frames_are_intact(Input& in) {
  in.seek(0);
  try {
    return survives([&] {
      ArchiveReader reader(in);
      while (const std::optional<StoredWindow> window = reader.next()) in.skip(window->header.payload_size);
      require(in.at_end(), kNoKbzFollows);
    });
  } catch (const Error& error) {
    // The frames were found and understood, so a strange version is damage.
    if (error.kind() != ErrorKind::kNewerFormat) throw;
    return false;
  }
}

}  // namespace

std::optional<Recovery> recover_kbz(Session& session) {
  u64 searched = 0;
  const std::optional<FoundFrames> found = search_frames(session.in, [&](u64 bytes) {
    session.budget.require(bytes);
    searched = bytes;
  });
  if (!found) return std::nullopt;
  Recovery recovery{.damaged = !frames_are_intact(session.in), .lost = {}, .end_missing = found->end_missing};
  const Bytes zeros(kMiB, 0);
  const auto fill_up_to = [&](u64 offset) {
    for (u64 at = session.result().bytes_out; at < offset; at = session.result().bytes_out) {
      const View gap = slice(View(zeros), 0, offset - at);
      add_range(recovery.lost, {at, gap.size()});
      session.write(gap);
    }
  };
  const auto has_corrections = [](const FoundWindow& window) { return !window.corrections.empty(); };
  recovery.damaged = recovery.damaged || std::ranges::any_of(found->windows, has_corrections);
  // Beside a window's bytes, there are the marks of what is lost and a second placing of the payload.
  constexpr u64 kMemoryScale = 3;
  SalvagedHistory history(session.options, recovery);
  FoundWindows(session.in.source(), found->windows).visit_rest({}, [&](const StoredWindow& window) {
    history.expect(window);
  });
  FoundWindows windows(session.in.source(), found->windows);
  WindowGate(session, windows, kMemoryScale, searched)
      .run([&](StoredWindow window) { return read_item(session.in.source(), std::move(window), windows.latest()); },
           [&](Item& item, Executor& executor) { salvage(item, session.options.engine, executor); },
           [&](Item& item) {
             session.reached(item.window.payload_position);
             fill_up_to(item.window.original_offset);
             settle(item, history, recovery.lost);
             history.keep(item.window, item.bytes);
             session.write(item.bytes);
             return true;
           });
  fill_up_to(found->original_size);
  return recovery;
}

}  // namespace kbzip
