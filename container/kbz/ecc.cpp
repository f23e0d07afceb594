#include "container/kbz/ecc.hpp"

#include <algorithm>
#include <utility>

#include "base/byte_io.hpp"
#include "base/checksum.hpp"

namespace kbzip {
namespace {

void xor_into(Sector& target, const u8* bytes) {
  // A copy cannot overlap the target, so the loop becomes a few vector instructions.
  const auto source = load<Sector>(bytes);
  for (size_t i = 0; i < kSectorSize; ++i) target[i] ^= source[i];
}

/// The number of the sector within its stripe that would explain both errors, if one does.
std::optional<u64> locate_error(const Stripe& stored, const Stripe& found, u64 sectors) {
  const u64 error = stored.hash_sum - found.hash_sum;
  const u64 weighted_error = stored.weighted_sum - found.weighted_sum;
  for (u64 number = 0; error != 0 && number < sectors; ++number) {
    if ((number + 1) * error == weighted_error) return number;
  }
  return std::nullopt;
}

std::vector<Stripe> sum_up(Input& in, u64 size, size_t stripes) {
  constexpr u64 kStep = 256 * kKiB;
  StripeSums sums(stripes);
  for (u64 done = 0; done < size; done += kStep) sums.add(in.read_exactly(std::min(kStep, size - done)));
  return sums.finish();
}

}  // namespace

void StripeSums::add_sector(const u8* sector) {
  Stripe& stripe = stripes_[next_stripe_];
  const u64 hash = hash64({sector, kSectorSize});
  xor_into(stripe.parity, sector);
  stripe.hash_sum += hash;
  stripe.weighted_sum += weight_ * hash;
  if (++next_stripe_ < stripes_.size()) return;
  next_stripe_ = 0;
  ++weight_;
}

void StripeSums::add(View bytes) {
  if (!partial_.empty()) {
    const View start = slice(bytes, 0, kSectorSize - partial_.size());
    partial_.append(start);
    bytes = bytes.subspan(start.size());
    if (partial_.size() < kSectorSize) return;
    add_sector(partial_.data());
    partial_.clear();
  }
  for (; bytes.size() >= kSectorSize; bytes = bytes.subspan(kSectorSize)) add_sector(bytes.data());
  partial_.append(bytes);
}

std::vector<Stripe> StripeSums::finish() {
  if (!partial_.empty()) add(Bytes(kSectorSize - partial_.size(), 0));
  return std::move(stripes_);
}

Bytes write_ecc(const Ecc& ecc) {
  Bytes body;
  put_varint(body, ecc.covered_size);
  put_varint(body, ecc.mirror_size);
  for (const Stripe& stripe : ecc.stripes) {
    body.append(stripe.parity);
    put_fixed(body, stripe.hash_sum);
    put_fixed(body, stripe.weighted_sum);
  }
  return body;
}

Ecc read_ecc(View body) {
  ByteReader in(body);
  Ecc ecc{in.varint(INT64_MAX), in.varint(INT64_MAX), {}};
  do {
    ecc.stripes.push_back({in.fixed<Sector>(), in.fixed<u64>(), in.fixed<u64>()});
  } while (!in.at_end());
  return ecc;
}

Corrections find_corrections(Input& in, u64 start, const Ecc& ecc) {
  const size_t count = ecc.stripes.size();
  in.seek(start);
  const std::vector<Stripe> found = sum_up(in, ecc.covered_size, count);
  Corrections corrections;
  for (size_t i = 0; i < count; ++i) {
    const Stripe& stored = ecc.stripes[i];
    const u64 sectors = (divide_up(ecc.covered_size, kSectorSize) + count - 1 - i) / count;
    const std::optional<u64> number = locate_error(stored, found[i], sectors);
    if (!number) continue;

    const u64 offset = (*number * count + i) * kSectorSize;
    Correction correction{start + offset, {}, std::min<size_t>(kSectorSize, ecc.covered_size - offset)};
    in.seek(correction.position);
    std::ranges::copy(in.read_exactly(correction.size), correction.bytes.begin());
    const u64 damaged_hash = hash64(correction.bytes);
    xor_into(correction.bytes, stored.parity.data());
    xor_into(correction.bytes, found[i].parity.data());
    const bool is_right = found[i].hash_sum - damaged_hash + hash64(correction.bytes) == stored.hash_sum;
    if (is_right) corrections.push_back(correction);
  }
  return corrections;
}

size_t CorrectedSource::read(MutableView buffer) {
  const size_t count = damaged_.read(buffer);
  for (const Correction& correction : corrections_) {
    const u64 end = std::min(position_ + count, correction.position + correction.size);
    for (u64 at = std::max(position_, correction.position); at < end; ++at)
      buffer[at - position_] = correction.bytes[at - correction.position];
  }
  position_ += count;
  return count;
}

void CorrectedSource::seek(u64 offset) {
  damaged_.seek(offset);
  position_ = offset;
}

}  // namespace kbzip
