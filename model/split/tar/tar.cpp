// A list of member headers that are tar headers, as columns. Padding, the distance to the next header and checksums are
// computed. What is left of a header without its names and numbers is its template, of which an archive has few.
#include <algorithm>
#include <array>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>
#include "model/split/split.hpp"
#include "model/split/tar/tar_header.hpp"
#include "model/split/tar/tar_members.hpp"

namespace kbzip {
namespace {

using tar::Field;
using tar::kBlock;
using Header = std::array<u8, kBlock>;

enum Stream : u8 { kFlags, kNames, kSizes, kTimes, kTemplateNumbers, kVerbatim, kStreamCount };

enum Flag : u8 {
  kIsHeader = 1,
  kOddGap = 2,
  kOddZeros = 4,
  kOddChecksum = 8,
  kHasLinkName = 16,
  kHasPrefix = 32,
  kIsTheRest = 64,  // The remaining bytes are no list of member headers.
};

struct Name {
  Field field;
  u8 flag;  // That says it is not empty. The first is stored even then.
};
constexpr std::array<Name, 3> kNameFields{
    {{tar::kName, kIsHeader}, {tar::kLinkName, kHasLinkName}, {tar::kPrefix, kHasPrefix}}};

/// What both directions know from the member headers so far.
struct Past {
  std::array<std::string, kNameFields.size()> names;
  u64 time = 0;
  u64 size = 0;          // That the member header before states, if it is a header.
  u64 since_header = 0;  // Bytes of the archive.

  [[nodiscard]] u64 expected_gap(bool is_header) const { return is_header ? size : 0; }
  [[nodiscard]] u64 expected_zeros(u64 gap) const { return (0 - since_header - gap) % kBlock; }
  void pass_other(u64 length) {
    size = 0;
    since_header += length;
  }
};

/// Leaves a '0' for each digit.
u64 take_number(Header& header, Field field) {
  const MutableView bytes = field.of(MutableView(header));
  const u64 value = tar::octal_value(bytes);
  std::ranges::replace_if(bytes, tar::is_octal, '0');
  return value;
}

void put_number(Header& header, Field field, u64 value) {
  for (size_t i = field.offset + field.length; i-- > field.offset;) {
    if (header[i] != '0') continue;
    header[i] += value % 8;
    value /= 8;
  }
}

class Encoder {
 public:
  Parts run(View list) {
    for (ByteReader in(list); !in.at_end();) {
      const View rest = in.rest();
      if (survives([&] { add_member_header(in); })) continue;
      streams_[kFlags].push_back(kIsTheRest);
      streams_[kVerbatim].append(rest);
      break;
    }
    return {{}, std::move(streams_)};
  }

 private:
  /// A number with a needless last byte would come back shorter.
  static u64 read_shortest(ByteReader& in) {
    const View before = in.rest();
    const u64 value = in.varint();
    const size_t length = before.size() - in.rest().size();
    require(length == 1 || before[length - 1] != 0, "a number is padded");
    return value;
  }

  void add_member_header(ByteReader& in) {
    const u64 gap = read_shortest(in);
    const u64 zeros = read_shortest(in);
    const View bytes = in.take(read_shortest(in));
    const bool is_header = bytes.size() == kBlock;
    u8 flags = gap != past_.expected_gap(is_header) ? kOddGap : 0;
    flags |= zeros != past_.expected_zeros(gap) ? kOddZeros : 0;
    if (is_header) {
      flags |= add_header(bytes);
    } else {
      streams_[kVerbatim].append(bytes);
      past_.pass_other(gap + zeros + bytes.size());
    }
    streams_[kFlags].push_back(flags);
    if ((flags & kOddGap) != 0) put_varint(streams_[kFlags], gap);
    if ((flags & kOddZeros) != 0) put_varint(streams_[kFlags], zeros);
    if (!is_header) put_varint(streams_[kSizes], bytes.size());
  }

  /// Returns its flags.
  u8 add_header(View bytes) {
    Header header;
    std::ranges::copy(bytes, header.begin());
    u8 flags = kIsHeader;
    for (size_t i = 0; i < kNameFields.size(); ++i) {
      const MutableView field = kNameFields[i].field.of(MutableView(header));
      const MutableView name = field.first(find_byte(field, 0, 0));
      if (!name.empty()) flags |= kNameFields[i].flag;
      if ((flags & kNameFields[i].flag) != 0) add_name(name, past_.names[i]);
      std::ranges::fill(name, 0);
    }
    past_.size = take_number(header, tar::kSize);
    past_.since_header = 0;
    put_varint(streams_[kSizes], past_.size);
    const u64 time = take_number(header, tar::kTime);
    put_varint(streams_[kTimes], zigzag(time - std::exchange(past_.time, time)));
    if (tar::octal_value(tar::kChecksum.of(bytes)) == tar::checksum_of(bytes)) {
      take_number(header, tar::kChecksum);
    } else {
      flags |= kOddChecksum;
    }

    add_template(header);
    return flags;
  }

  void add_template(const Header& header) {
    // Most are as the one before, which is quicker to compare than to look up.
    if (latest_number_ != 0 && header == latest_template_)
      return put_varint(streams_[kTemplateNumbers], latest_number_);
    const auto [entry, is_new] = templates_.try_emplace(std::string(as_text(header)), templates_.size() + 1);
    put_varint(streams_[kTemplateNumbers], is_new ? 0 : entry->second);
    if (is_new) streams_[kVerbatim].append(header);
    latest_template_ = header;
    latest_number_ = entry->second;
  }

  /// As the length of what it shares with the name before, and the rest.
  void add_name(View name, std::string& before) {
    const size_t shared = common_prefix(name.data(), as_view(before).data(), std::min(name.size(), before.size()));
    streams_[kNames].push_back(shared);
    streams_[kNames].append(name.subspan(shared));
    streams_[kNames].push_back(0);
    before = as_text(name);
  }

  std::vector<Bytes> streams_ = std::vector<Bytes>(kStreamCount);
  std::unordered_map<std::string, size_t> templates_;
  Header latest_template_{};
  size_t latest_number_ = 0;
  Past past_;
};

class Decoder {
 public:
  explicit Decoder(Streams streams) : in_(readers_of(streams)) {}

  void write_member_header(ByteWriter& out) {
    const u8 flags = in_[kFlags].byte();
    if (flags == kIsTheRest) return out.put(in_[kVerbatim].take(out.room()));
    require(flags < kIsTheRest, "a tar header has unknown flags");
    const bool is_header = (flags & kIsHeader) != 0;
    const u64 gap = (flags & kOddGap) != 0 ? in_[kFlags].varint() : past_.expected_gap(is_header);
    const u64 zeros = (flags & kOddZeros) != 0 ? in_[kFlags].varint() : past_.expected_zeros(gap);
    const View bytes = is_header ? read_header(flags) : in_[kVerbatim].take(in_[kSizes].varint());
    if (!is_header) past_.pass_other(gap + zeros + bytes.size());
    numbers_.clear();
    for (const u64 number : {gap, zeros, u64{bytes.size()}}) put_varint(numbers_, number);
    out.put(numbers_);
    out.put(bytes);
  }

 private:
  View read_header(u8 flags) {
    const size_t number = in_[kTemplateNumbers].varint(templates_.size());
    if (number == 0) templates_.push_back(in_[kVerbatim].take(kBlock));
    std::ranges::copy(number == 0 ? templates_.back() : templates_[number - 1], header_.begin());
    for (size_t i = 0; i < kNameFields.size(); ++i) {
      if ((flags & kNameFields[i].flag) == 0) continue;
      std::string& name = past_.names[i];
      const size_t shared = in_[kNames].byte();
      const View rest = in_[kNames].take(find_byte(in_[kNames].rest(), 0, 0) + 1);
      require(shared <= name.size() && shared + rest.size() - 1 <= kNameFields[i].field.length,
              "a name does not fit its tar header");
      name.resize(shared);
      name += as_text(rest.first(rest.size() - 1));
      std::ranges::copy(name, &header_[kNameFields[i].field.offset]);
    }
    past_.size = in_[kSizes].varint();
    past_.since_header = 0;
    past_.time += unzigzag(in_[kTimes].varint());
    put_number(header_, tar::kSize, past_.size);
    put_number(header_, tar::kTime, past_.time);
    if ((flags & kOddChecksum) == 0) put_number(header_, tar::kChecksum, tar::checksum_of(header_));
    return header_;
  }

  std::vector<ByteReader> in_;
  std::vector<View> templates_;
  Header header_{};
  Bytes numbers_;
  Past past_;
};

Parts apply(View list) { return Encoder().run(list); }

std::vector<Transform> propose(const Sample& /*sample*/) { return {Transform(apply)}; }

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  for (Decoder decoder(streams); out.room() > 0;) decoder.write_member_header(out);
}

}  // namespace

Split tar_split() {
  return {.use = Use::kDetected,
          .makes = {Kind::kMap, Kind::kMap},
          .propose = propose,
          .undo = undo,
          .explain = [](View) { return std::string("tar headers"); },
          .detector = {.signatures = {"ustar"}, .open = tar::find_members}};
}

}  // namespace kbzip
