// The index gives every window of a .kbz its place in both files, so the ranks need nothing from each other.
#include <optional>
#include <utility>
#include <vector>

#include "cli/mpi/share.hpp"
#include "container/kbz/loaded_window.hpp"
#include "container/kbz/window_gate.hpp"

namespace kbzip::mpi {

namespace {

std::vector<WindowPlace> places_in(Session& session) {
  std::optional<std::vector<WindowPlace>> places =
      locate_windows(session.in, index_allowance(session.budget.advised()));
  require(places.has_value(), "the index is damaged");
  return std::move(*places);
}

class OwnWindows final : public WindowSource {
 public:
  explicit OwnWindows(Share& share) : share_(share), places_(places_in(share.session)) {}

  [[nodiscard]] u64 latest() const { return latest_; }

  std::optional<StoredWindow> next() override {
    const std::optional<u64> number = share_.next_piece(places_.size());
    if (!number) return std::nullopt;
    latest_ = *number;
    return read(places_[latest_]);
  }

  /// Those of the other ranks too, since all get the same limit.
  void visit_rest(const StoredWindow& /*current*/, const Visit& visit) override {
    for (const WindowPlace& place : places_) visit(read(place));
  }

 private:
  StoredWindow read(const WindowPlace& place) {
    return read_window_frame(share_.session.in, place, share_.session.budget.allowed());
  }

  Share& share_;
  std::vector<WindowPlace> places_;
  u64 latest_ = 0;
};

}  // namespace

void decompress_share(Share& share) {
  Input& in = share.session.in;
  const Options& options = share.session.options;
  OwnWindows windows(share);
  FarFiller far(in, options, places_in(share.session));
  WindowGate(share.session, windows)
      .run(
          [&](StoredWindow stored) {
            LoadedWindow loaded(in, std::move(stored));
            const StoredWindow& window = loaded.window;
            far.begin_window(window);
            ParityInfo unused;
            at_place(window.place(), [&] { pass_trailing_frames(in, window.header, unused); });
            share.entries.push_back(
                {windows.latest(), window.header.size, in.position() - window.archive_position, window.header.hash});
            return loaded;
          },
          [&](LoadedWindow& loaded, Executor& executor) {
            StoppableExecutor stoppable(executor, share.mailbox);
            loaded.decode({0, loaded.window.header.size}, options.engine, stoppable, &far);
          },
          [&](const LoadedWindow& loaded) {
            const StoredWindow& window = loaded.window;
            if (share.output) share.output->write_at(window.original_offset, loaded.ready());
            share.show_progress(
                {window.payload_position + window.header.payload_size, window.original_offset + window.header.size});
            return true;
          });
}

Result finish_decompressing(Share& share) {
  Input& in = share.session.in;
  const std::vector<WindowPlace> places = places_in(share.session);
  Result result{*share.input.size(), 0};
  IndexChecker index;
  for (const Entry& entry : share.entries) {
    index.add(entry.size, entry.packed_size, entry.hash);
    result.bytes_out += entry.size;
    if (entry.number + 1 < places.size() && places[entry.number + 1].stored_offset != 0) continue;
    in.seek(places[entry.number].archive_position + entry.packed_size);
    at_place("at byte " + std::to_string(in.position()), [&] { std::exchange(index, {}).pass_end_frame(in); });
  }
  return result;
}

}  // namespace kbzip::mpi
