#include "container/kbz/open_window.hpp"

#include "container/kbz/tracer.hpp"
#include "model/codec/bzip2/block_decoder.hpp"

namespace kbzip {
namespace {

std::vector<ByteRange> list_blocks(const StoredWindow& window) {
  std::vector<ByteRange> blocks;
  u64 position = window.payload_position;
  for (const Megablock* megablock : window.plan.in_payload_order()) {
    for (const Block& block : megablock->blocks) {
      blocks.push_back({position, block.packed_size});
      position += block.packed_size;
    }
  }
  return blocks;
}

/// Adds what a part of one window needs to a lookup.
class LookupTracer final : public Tracer {
 public:
  LookupTracer(std::shared_ptr<const OpenWindow> open, size_t key, u8* out)
      : open_(std::move(open)), key_(key), out_(out) {}

  Lookup lookup;
  Copies far;

 private:
  const WindowDecoder& decoder() override {
    if (decoder_ == nullptr) decoder_ = &open_->decoder();
    return *decoder_;
  }

  void on_header(const MemberHeader& header, Lookup::Copy copy) override {
    if (out_ == nullptr) return;
    const size_t zeros = std::min(copy.length, header.zeros - std::min<size_t>(header.zeros, copy.from));
    std::fill_n(out_ + copy.to, zeros, 0);
    std::ranges::copy(slice(header.bytes, copy.from + zeros - header.zeros, copy.length - zeros),
                      out_ + copy.to + zeros);
  }

  void on_repeat(const Repeat& repeat, Lookup::Copy copy) override {
    if (copy.length > repeat.distance)
      lookup.echoes.push_back({copy.to + repeat.distance, copy.length - repeat.distance, repeat.distance});
  }

  void on_far(Lookup::Copy copy, size_t /*position*/) override { far.push_back(copy); }

  void on_unit(size_t number, Lookup::Copy copy) override {
    const WindowDecoder::Unit& unit = decoder().units()[number];
    const auto [entry, is_new] = lookup.units.try_emplace({key_, number});
    if (is_new) {
      entry->second.memory = bzip2::kDecoderMemory + decoder().memory_for(unit);
      entry->second.decode = [open = open_, &unit](Executor& executor) {
        return at_place(open->place, [&] { return open->decoder().decode_unit(unit, executor); });
      };
    }
    entry->second.copies.push_back(copy);
  }

  std::shared_ptr<const OpenWindow> open_;
  const WindowDecoder* decoder_ = nullptr;
  size_t key_;
  u8* out_;
};

}  // namespace

OpenWindow::OpenWindow(SharedSource& source, StoredWindow stored, std::string place, Engine engine)
    : window(std::move(stored)),
      place(std::move(place)),
      source_(source),
      packed_(list_blocks(window)),
      decoder_(WindowDecoder::HeadersFirst(), window, fetch(), engine, in_turn()) {}

WindowDecoder::Fetch OpenWindow::fetch() const {
  return [this](size_t number, Bytes& storage) {
    storage = source_.read(packed_[number]);
    return View(storage);
  };
}

const WindowDecoder& OpenWindow::decoder() const {
  const std::lock_guard lock(opening_);
  if (!is_all_open_) at_place(place, [&] { decoder_.open_rest(); });
  is_all_open_ = true;
  return decoder_;
}

u64 OpenWindow::weight() const {
  constexpr u64 kPerHole = 48;
  constexpr u64 kPerPlanByte = 32;
  const u64 holes = most_repeats_in(window.plan.repeat_map.root.size) + member_headers().size();
  return kPerHole * holes + window.plan.header_list.root.size + kPerPlanByte * window.header.body_size;
}

bool trace_parts(const std::shared_ptr<const OpenWindow>& open, size_t key, std::span<const Lookup::Copy> parts,
                 u8* out, Lookup& lookup, Copies& far) {
  LookupTracer tracer(open, key, out);
  for (const Lookup::Copy part : parts) {
    if (!tracer.trace(open->member_headers(), part)) return false;
  }
  for (auto& [unit_key, unit] : tracer.lookup.units) {
    const auto known = lookup.units.find(unit_key);
    if (known == lookup.units.end()) {
      lookup.units.emplace(unit_key, std::move(unit));
    } else {
      std::ranges::copy(unit.copies, std::back_inserter(known->second.copies));
    }
  }
  std::ranges::copy(tracer.lookup.echoes, std::back_inserter(lookup.echoes));
  far = std::move(tracer.far);
  return true;
}

}  // namespace kbzip
