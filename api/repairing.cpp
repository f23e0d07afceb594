#include "api/repairing.hpp"

#include "api/option_rules.hpp"
#include "base/fail.hpp"
#include "base/null_sink.hpp"
#include "base/spool.hpp"
#include "container/formats.hpp"
#include "container/parity/repaired_source.hpp"

namespace kbzip {
namespace {

using parity::RepairedSource;

/// Lets a second attempt write only what the first has not.
class ResumingSink final : public Sink {
 public:
  explicit ResumingSink(Sink& out) : out_(out) {}

  void write(View bytes) override {
    const View fresh = slice(bytes, written_ - position_, bytes.size());
    if (!fresh.empty()) out_.write(fresh);
    position_ += bytes.size();
    written_ += fresh.size();
  }
  void start_again() { position_ = 0; }

 private:
  Sink& out_;
  u64 position_ = 0;
  u64 written_ = 0;
};

/// Damage may also look like another format, or a later one.
bool may_be_damage(const Error& error) {
  const ErrorKind kind = error.kind();
  return kind == ErrorKind::kDamaged || kind == ErrorKind::kUnknownFormat || kind == ErrorKind::kNewerFormat;
}

/// A file of no known format may be an archive that has lost its start. It may also be huge, so only its end is
/// searched.
std::vector<parity::FoundGroup> groups_near_end(Source& in, u64 searched) {
  const u64 size = in.size().value_or(0);
  return parity::find_groups(in, size - std::min(size, searched)).groups;
}

/// For every plain file that kbzgrep reads, so it looks at little. A tar may well end with another archive.
bool ends_with_own_parity(Source& in) {
  const std::vector<parity::FoundGroup> groups = groups_near_end(in, 256 * kKiB);
  return !groups.empty() && groups[0].archive_start == 0;
}

std::string why_beyond_repair(const RepairedSource& repaired) {
  if (!repaired.has_parity()) return "it has no parity, so it cannot be repaired";
  const std::string start = "it cannot be repaired, since ";
  if (repaired.dropped_size() != 0)
    return start + std::to_string(repaired.dropped_size()) +
           " bytes are missing from it, as when a piece is left out; with as many zeros in their place, its parity may "
           "reach them";
  if (repaired.missing_size() != 0)
    return start + std::to_string(repaired.missing_size()) + " bytes are missing that its parity does not reach";
  return start + "the parity for that place is missing too";
}

/// Throws if it stays damaged.
Result decode_repaired(RepairedSource& repaired, Sink& out, Options options) {
  options.copy_unknown = false;
  Session session(repaired, out, options);
  try {
    decompress_all(session);
  } catch (const Error& error) {
    if (!may_be_damage(error) || (error.kind() == ErrorKind::kNewerFormat && repaired.missing_size() == 0)) throw;
    if (error.kind() == ErrorKind::kUnknownFormat && !repaired.has_parity()) throw;
    throw Error(ErrorKind::kDamaged, error.what() + ("; " + why_beyond_repair(repaired)));
  }
  Result result = session.result();
  result.repaired_size = repaired.repaired_size();
  return result;
}

}  // namespace

Result decompress_repairing(Source& in, Sink& out, const Options& options, bool copies_short_input) {
  ResumingSink sink(out);
  std::exception_ptr damage;
  try {
    Session session(in, sink, options);
    const View start = session.in.peek(kSignatureSize);
    if (copies_short_input && start.size() < kSignatureSize) {
      session.write(start);
      return session.result();
    }
    if (options.copy_unknown && in.size() && !format_of(start)) {
      require(!ends_with_own_parity(in), "its start is damaged");
      session.in.seek(0);
    }
    decompress_all(session);
    return session.result();
  } catch (const Error& error) {
    if (!may_be_damage(error) || !in.size()) throw;
    if (error.kind() == ErrorKind::kUnknownFormat && groups_near_end(in, 4 * kMiB).empty()) throw;
    damage = std::current_exception();
  }
  RepairedSource repaired(in, Budget(options));
  if (!repaired.has_parity()) std::rethrow_exception(damage);
  sink.start_again();
  return decode_repaired(repaired, sink, options);
}

Result decompress_or_copy(Source& in, Sink& out, Options options, std::string_view name) {
  options.copy_unknown = true;
  return decompress_repairing(in, out, checked(options), !suffix_of(name));
}

Result repair_into(Source& in, const Options& options, const std::function<Sink*(bool is_damaged)>& open) {
  Spool spool(in);
  RepairedSource repaired(spool.source(), Budget(checked(options)));
  NullSink nowhere;
  Result result = decode_repaired(repaired, nowhere, options);
  result.bytes_out = 0;
  Sink* const out = open(result.repaired_size != 0);
  repaired.seek(0);
  Bytes buffer(kMiB);
  while (const size_t count = out == nullptr ? 0 : repaired.read(buffer)) {
    out->write(View(buffer).first(count));
    result.bytes_out += count;
  }
  return result;
}

Result repair(Source& in, Sink& out, const Options& options) {
  return repair_into(in, options, [&](bool /*is_damaged*/) { return &out; });
}

}  // namespace kbzip
