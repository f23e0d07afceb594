// The one reader of tar headers. It knows ustar, pax, GNU's extensions, and the tars from before ustar.
#pragma once

#include "container/tar/pax.hpp"
#include "container/tar/tar_bytes.hpp"

namespace kbzip::tar {

/// As `is_header`, but also for the old programs that summed the bytes as signed ones.
bool has_right_checksum(View block);

class HeaderReader {
 public:
  explicit HeaderReader(TarBytes& bytes) : bytes_(bytes) {}

  /// Reads the member whose headers start at `offset`, and none of its data. Throws if they are damaged.
  /// Nothing if there is only a global header, and `offset` has then moved past that.
  std::optional<Record> read(u64& offset);

 private:
  Bytes read_extension(View header, u64& offset);
  void read_old_map(View header, Record& record, u64& offset);

  TarBytes& bytes_;
  PaxRecords global_;  // For all later members.
};

/// A stretch of a file that the tar stores.
struct Extent {
  ByteRange in_file;
  u64 in_tar;
};

/// In order. All else is holes. This reads the start of the data if the map is there.
std::vector<Extent> extents_of(const Record& record, TarBytes& bytes);

}  // namespace kbzip::tar
