// The index gives every window of a .kbz its place in both files, so the ranks need nothing from each other.
#include "codec/bzip2/block_decoder.hpp"
#include "formats/kbz/window_gate.hpp"
#include "mpi/share.hpp"

namespace kbzip::mpi {

void decompress_share(Share& share) {
  Input& in = share.session.in;
  const Options& options = share.session.options;
  const std::vector<WindowPlace> places = locate_windows(in);
  const RunSettings settings = share.session.settings(bzip2::kDecoderMemory, 0);
  run_ordered(
      settings,
      [&](Admission& admission) -> std::optional<LoadedWindow> {
        const std::optional<u64> number = share.next_piece(places.size());
        if (!number) return std::nullopt;
        LoadedWindow loaded = load_window(in, read_window_frame(in, places[*number]), settings, options, admission);
        const StoredWindow& window = loaded.window;
        at_place(window.place(), [&] { pass_mirror(in, window.header); });
        share.entries.push_back(
            {*number, window.header.size, in.position() - window.archive_position, window.header.hash});
        return loaded;
      },
      [&](LoadedWindow& loaded, Executor& executor) {
        StoppableExecutor stoppable(executor, share.mailbox);
        loaded.decode(0, loaded.window.header.size, options.engine, stoppable);
      },
      [&](const LoadedWindow& loaded) {
        const StoredWindow& window = loaded.window;
        if (share.output) share.output->write_at(window.original_offset, loaded.bytes);
        share.show_progress(
            {window.payload_position + window.header.payload_size, window.original_offset + window.header.size});
        return true;
      });
}

Result finish_decompressing(Share& share) {
  Input& in = share.session.in;
  const std::vector<WindowPlace> places = locate_windows(in);
  Result result{*share.input.size(), 0};
  IndexBuilder index;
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
