// The start of a window, for the tar reader and all readers of headers. Zeros follow, since short files are not read.

#include <vector>

#include "fuzz/fuzzer.hpp"
#include "model/planner/detection.hpp"
#include "support/files.hpp"

namespace kbzip::test {

void fuzz(View input) {
  Data window = copy_of(input);
  window.resize(input.size() + 20 * kKiB);
  const Options options;
  const Planning planning{options, in_turn()};
  const Detection detection = detect(window, scan_for_signatures(window, planning), {}, planning);
  size_t end = 0;
  for (const Finding& finding : detection.findings) {
    insist(end <= finding.region.begin && finding.region.begin < finding.region.end && finding.region.unit != 0);
    end = finding.region.end;
  }
  insist(end <= window.size());
  const Bytes list = write_member_headers(detection.contents.member_headers);
  Data restored = window;
  insist(survives([&] {
    for (const MemberHeader& member_header : read_member_headers(list, window.size()))
      put_member_header(member_header, restored.data());
  }));
  insist(restored == window);
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (const char* name : {"tar", "png", "gzip", "sound", "photo", "weights", "elf-x86"})
    all.push_back(copy_of(View(sample(name, 12000)).first(1500)));
  for (const char* start : {"FORM....AIFFCOMM", "BM", "II*", "SIMPLE  = T", "CDF\x01",
                            "@.......{\"a\":{\"dtype\":\"F32\",\"data_offsets\":[0,9000]}}", "MZ", "\xCF\xFA\xED\xFE"})
    all.push_back(join({bytes_of(start), Data(200)}));
  all.push_back(zip_entry_of("a", sample("prose", 500)));
  all.push_back(tar_of({{"a", sample("sound", 600)}, {"b", {}}}));
  return all;
}

}  // namespace kbzip::test
