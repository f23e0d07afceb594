#include "api/option_rules.hpp"
#include "base/null_sink.hpp"
#include "container/formats.hpp"
#include "container/kbz/archive_reader.hpp"

namespace kbzip {

ArchiveInfo inspect(Source& source) {
  NullSink nowhere;
  const Options options;
  Session session(source, nowhere, options);
  if (detect_format(session.in) != Format::kKbz) throw Error(ErrorKind::kUnknownFormat, "not a .kbz file");
  ArchiveInfo info;
  describe_kbz(session, info);
  require(!session.another_part_follows, kNoKbzFollows);
  info.packed_size = session.in.position();
  return info;
}

ArchiveInfo inspect_any(Source& in, const Options& options) {
  NullSink nowhere;
  Session session(in, nowhere, checked(options));
  std::optional<Format> format = detect_format(session.in);
  if (!format) fail_unknown_format();
  ArchiveInfo info;
  info.format = *format;
  while (format) {
    session.another_part_follows = false;
    driver_of(*format).describe(session, info);
    if (!session.another_part_follows) break;
    format = detect_format(session.in);
    require(format.has_value(), kNoKbzFollows);
  }
  info.packed_size = in.size().value_or(session.in.position());
  return info;
}

}  // namespace kbzip
