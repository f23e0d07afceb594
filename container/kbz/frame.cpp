#include "container/kbz/frame.hpp"

#include <algorithm>
#include <array>

#include "base/checksum.hpp"
#include "container/kbz/plan.hpp"

namespace kbzip {
namespace {

constexpr size_t kMaxIndexSize = size_t{1} << 30U;

/// No more than the header, since nothing may follow it yet in a pipe.
View peek_header(Input& input) {
  constexpr size_t kVarints = 4;
  constexpr size_t kHashAndCheck = sizeof(u64) + sizeof(u32);
  size_t length = kFrameMarker.size() + 1;
  for (size_t ended = 0; ended < kVarints && length + kHashAndCheck < kLongestFrameHeader; ++length) {
    const View ahead = input.peek(length + kVarints - ended + kHashAndCheck);
    if (ahead.size() <= length) return ahead;
    ended += ahead[length] < 0x80 ? 1 : 0;
  }
  return input.peek(length + kHashAndCheck);
}

FrameHeader read_header(Input& input) {
  // Zeros stand in past the end, so that a header that is cut short can be told from one that is wrong.
  std::array<u8, kLongestFrameHeader> bytes{};
  const View present = peek_header(input);
  std::copy(present.begin(), present.end(), bytes.begin());
  require(starts_with(as_view(kFrameMarker), slice(present, 0, kFrameMarker.size())), "a frame's marker is missing");
  ByteReader in(View(bytes).subspan(kFrameMarker.size()));
  const FrameHeader header{
      static_cast<FrameKind>(in.byte()), in.varint(), in.varint(), in.varint(), in.varint(), in.fixed<u64>()};
  const size_t length = bytes.size() - in.rest().size();
  input.skip(length + sizeof(u32));
  require(checksums_agree(in.fixed<u32>(), hash32(View(bytes).first(length))), "a frame's header fails its checksum");
  return header;
}

void check_limits(const FrameHeader& header) {
  require(header.offset <= u64{INT64_MAX} / 2, "a frame's offset is beyond the format's limit");
  if (header.kind == FrameKind::kEnd)
    return require(header.body_size <= kMaxIndexSize, "the index is beyond the format's limit");
  if (is_skippable(header.kind))
    return require(header.body_size <= kMaxIndexSize && header.payload_size == 0,
                   "a skippable frame is beyond the format's limit");
  if (header.kind != FrameKind::kWindow && header.kind != FrameKind::kMirror) {
    throw Error(ErrorKind::kNewerFormat,
                "frame kind " + std::to_string(static_cast<int>(header.kind)) + " needs a newer kbzip");
  }
  require(header.size >= 1 && header.size <= kMaxWindowSize, "a window's size is beyond the format's limit");
  require(header.body_size <= kMaxPlanSize, "a plan is beyond the format's limit");
  require(header.payload_size <= largest_payload(header.size), "a payload is beyond the format's limit");
}

}  // namespace

Bytes write_file_header(FormatVersion version) {
  Bytes out(as_view(kKbzSignature));
  out.push_back(static_cast<u8>(version));
  return out;
}

FormatVersion read_file_header(Input& in) {
  const View start = in.peek(kKbzSignature.size());
  require(starts_with(as_view(kKbzSignature), start), kNoKbzFollows);
  const u8 version = in.read_exactly(kFileHeaderSize)[kFileHeaderSize - 1];
  require(version != 0, "the format version is 0");
  if (version > kFormatVersion) {
    throw Error(ErrorKind::kNewerFormat, ".kbz format version " + std::to_string(version) +
                                             " needs a newer kbzip; this one reads up to version " +
                                             std::to_string(kFormatVersion));
  }
  return FormatVersion{version};
}

Bytes write_frame_header(const FrameHeader& header) {
  Bytes out(as_view(kFrameMarker));
  out.push_back(static_cast<u8>(header.kind));
  for (const u64 value : {header.offset, header.size, header.body_size, header.payload_size}) put_varint(out, value);
  put_fixed(out, header.hash);
  put_fixed(out, hash32(out));
  return out;
}

Bytes write_frame(FrameHeader header, View body) {
  header.body_size = body.size();
  Bytes out = write_frame_header(header);
  out.append(body);
  put_fixed(out, hash32(body));
  return out;
}

FrameHeader read_frame_header(Input& in) {
  const FrameHeader header = read_header(in);
  check_limits(header);
  return header;
}

Frame read_frame(Input& in, u64 longest_body) {
  Frame frame{read_frame_header(in), {}};
  if (frame.header.body_size <= longest_body) {
    frame.body = in.read_exactly(frame.header.body_size);
    frame.body_hash = hash64(frame.body);
  } else {
    constexpr u64 kStep = 256 * kKiB;
    Hasher hasher;
    constexpr size_t kKept = 16;
    for (u64 done = 0; done < frame.header.body_size; done += kStep) {
      const Bytes step = in.read_exactly(std::min(kStep, frame.header.body_size - done));
      if (done == 0) frame.body.append(slice(View(step), 0, std::min<size_t>(kKept, step.size() - 1)));
      hasher.add(step);
    }
    frame.body_hash = hasher.hash();
  }
  require(checksums_agree<u32>(load<u32>(in.read_exactly(sizeof(u32)).data()), frame.body_hash),
          "a frame's plan or index fails its checksum");
  return frame;
}

bool next_frame_is(Input& in, FrameKind kind) {
  const View start = in.peek(kFrameMarker.size() + 1);
  return start.size() > kFrameMarker.size() && start.back() == static_cast<u8>(kind);
}

void pass_skippable_frames(Input& in, ParityInfo& parity) {
  for (;;) {
    const View start = in.peek(kFrameMarker.size() + 1);
    if (start.size() <= kFrameMarker.size() || !is_skippable(FrameKind{start.back()})) return;
    const u64 position = in.position();
    const Frame frame = read_frame(in, 0);
    if (frame.header.kind == FrameKind::kParity && !frame.body.empty())
      parity = {frame.body[0], parity.size + in.position() - position};
  }
}

}  // namespace kbzip
