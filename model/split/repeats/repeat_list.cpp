#include "model/split/repeats/repeat_list.hpp"

#include "base/byte_io.hpp"

namespace kbzip {

namespace {

/// All but the third part.
std::vector<Bytes> write_places(const Repeats& repeats) {
  std::vector<Bytes> parts(3);
  put_varint(parts[0], repeats.size());
  Repeat before{};
  for (const Repeat& repeat : repeats) {
    put_varint(parts[0], repeat.position - before.end());
    put_varint(parts[1], repeat.length - kShortestRepeat);
    before = repeat;
  }
  return parts;
}

Repeats read_places(ByteReader& in, size_t size) {
  Repeats repeats(in.varint(std::min(size / kShortestRepeat, most_repeats_in(in.rest().size()))));
  for (Repeat& repeat : repeats) repeat.position = in.varint(size);
  for (Repeat& repeat : repeats) repeat.length = in.varint(size) + kShortestRepeat;
  Repeat before{};
  for (Repeat& repeat : repeats) {
    require(u64{before.end()} + repeat.position + repeat.length <= size, "a repeat runs past the end");
    repeat.position += before.end();
    before = repeat;
  }
  return repeats;
}

Repeats read_near(ByteReader& in, size_t size) {
  Repeats repeats = read_places(in, size);
  u32 distance = 0;
  for (Repeat& repeat : repeats) {
    distance += unzigzag<u32>(in.varint(UINT32_MAX));
    require(distance >= 1 && distance <= repeat.position, "a repeat has nothing to copy");
    repeat.distance = distance;
  }
  return repeats;
}

}  // namespace

std::vector<Bytes> write_repeats(const Repeats& repeats) {
  std::vector<Bytes> parts = write_places(repeats);
  u32 before = 0;
  // An edited copy of a file goes on at nearly the same distance.
  for (const Repeat& repeat : repeats)
    put_varint(parts[2], zigzag(repeat.distance - std::exchange(before, repeat.distance)));
  return parts;
}

Repeats read_repeats(View map, size_t size) { return read_repeat_map(map, size, 0, 0).repeats; }

bool is_within_one(const Repeats& repeats, size_t begin, size_t end) {
  const auto repeat = std::ranges::partition_point(repeats, [=](const Repeat& one) { return one.end() < end; });
  return repeat != repeats.end() && repeat->position <= begin;
}

void RepeatMap::add_far(u32 position, u32 length, i64 shift) {
  const bool has_shift = !shifts.empty() && shifts.back() == shift;
  if (!has_shift) shifts.push_back(shift);
  if (!has_shift || repeats.back().end() != position)
    repeats.push_back({position, 0, static_cast<u32>(Repeat::kFar + shifts.size() - 1)});
  repeats.back().length += length;
}

std::vector<Bytes> write_repeat_map(const RepeatMap& map) {
  Repeats near;
  Repeats far;
  for (const Repeat& repeat : map.repeats) (repeat.is_far() ? far : near).push_back(repeat);
  std::vector<Bytes> parts = write_repeats(near);
  if (far.empty()) return parts;
  std::ranges::move(write_places(far), std::back_inserter(parts));
  u64 before = 0;
  for (const Repeat& repeat : far) {
    const u64 shift = map.address_of(repeat) - repeat.position;
    put_varint(parts.back(), zigzag(shift - std::exchange(before, shift)));
  }
  return parts;
}

RepeatMap read_repeat_map(View bytes, size_t size, u64 far_size, u64 history_size) {
  ByteReader in(bytes);
  RepeatMap map{read_near(in, size), {}};
  const auto near_count = static_cast<std::ptrdiff_t>(map.repeats.size());
  u64 shift = 0;
  u64 covered = 0;
  for (Repeat repeat : far_size == 0 ? Repeats() : read_places(in, size)) {
    shift += unzigzag(in.varint());
    const u64 address = repeat.position + shift;
    require(address <= history_size && repeat.length <= history_size - address, "a far repeat has nothing to copy");
    repeat.distance = Repeat::kFar + map.shifts.size();
    map.shifts.push_back(static_cast<i64>(shift));
    map.repeats.push_back(repeat);
    covered += repeat.length;
  }
  require(covered == far_size, "the far repeats are not of their stated size");
  in.expect_end();
  std::ranges::inplace_merge(map.repeats, map.repeats.begin() + near_count, {}, &Repeat::position);
  const auto overlap = [](const Repeat& a, const Repeat& b) { return a.end() > b.position; };
  require(std::ranges::adjacent_find(map.repeats, overlap) == map.repeats.end(), "two repeats overlap");
  return map;
}

void replay(const Repeat& repeat, u8* data) {
  const u8* source = data + repeat.position - repeat.distance;
  for (size_t done = 0; done < repeat.length;) {
    const size_t count = std::min(repeat.length - done, repeat.distance + done);
    std::memcpy(data + repeat.position + done, source, count);
    done += count;
  }
}

}  // namespace kbzip
