#include "api/tar_listing.hpp"

#include "api/reader_bytes.hpp"
#include "base/damaged_content.hpp"

namespace kbzip {
namespace {

char type_of(const tar::Record& record) {
  if (record.holes != tar::Record::Holes::kNone) return 'S';
  const bool is_plain = record.flag == '\0' || record.flag == '0' || record.flag == '7';
  return is_plain ? static_cast<char>(record.type) : record.flag;
}

}  // namespace

void for_each_member(const Reader& reader, tar::LaterTars later_tars,
                     const std::function<void(const TarMember&)>& visit,
                     const std::function<void(const std::string&)>& warn) {
  tar::ReaderBytes bytes(reader, tar::ReaderBytes::OnDamage::kThrow);
  std::string first_damage;
  tar::Walk walk(bytes, later_tars, [&](tar::Finding finding, const std::string& message) {
    if (finding != tar::Finding::kDamage) return warn(message);
    if (first_damage.empty()) first_damage = message;
  });
  while (const std::optional<tar::Record> record = walk.next())
    visit({record->name, type_of(*record), record->link, record->data});
  if (!first_damage.empty()) throw DamagedContent(first_damage);
}

void for_each_member(const Reader& reader, const std::function<void(const TarMember&)>& visit) {
  for_each_member(reader, tar::LaterTars::kMention, visit, [](const std::string& /*message*/) {});
}

}  // namespace kbzip
