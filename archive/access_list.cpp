#include "archive/access_list.hpp"

#include <vector>

#include "container/tar/pax.hpp"

namespace kbzip::folder {
namespace {

// The attribute is a version and then the entries, in the order of their tags and numbers.
constexpr u32 kVersion = 2;
constexpr u32 kNobody = UINT32_MAX;
enum Tag : u16 { kOwner = 1, kNamedUser = 2, kOwningGroup = 4, kNamedGroup = 8, kMask = 0x10, kOthers = 0x20 };
constexpr std::string_view kRights = "rwx";
constexpr u16 kRead = 4;

struct Entry {
  u16 tag;
  u16 rights;
  u32 number;
};

std::vector<Entry> entries_in(std::string_view attribute) {
  std::vector<Entry> entries;
  for (size_t at = sizeof kVersion; at + sizeof(Entry) <= attribute.size(); at += sizeof(Entry))
    entries.push_back(load<Entry>(&attribute[at]));
  return entries;
}

std::string word_for(u16 tag) {
  if (tag == kOwner || tag == kNamedUser) return "user";
  if (tag == kOwningGroup || tag == kNamedGroup) return "group";
  return tag == kMask ? "mask" : "other";
}

/// Takes what comes before the first of `ends` from the front of `text`.
std::string_view take_until(std::string_view& text, std::string_view ends) {
  const std::string_view part = text.substr(0, text.find_first_of(ends));
  text.remove_prefix(std::min(text.size(), part.size() + 1));
  return part;
}

std::optional<Entry> parse_entry(std::string_view text, Owners& owners) {
  const std::string_view word = take_until(text, ":");
  // The mask and the others may lack the empty name.
  const std::string name(text.find(':') == std::string_view::npos ? "" : take_until(text, ":"));
  const std::string_view rights = take_until(text, ":");
  Entry entry{0, 0, kNobody};
  for (size_t i = 0; i < kRights.size(); ++i) entry.rights |= rights.find(kRights[i]) != rights.npos ? kRead >> i : 0;
  if (word.starts_with('u')) entry.tag = name.empty() ? kOwner : kNamedUser;
  if (word.starts_with('g')) entry.tag = name.empty() ? kOwningGroup : kNamedGroup;
  if (word.starts_with('m')) entry.tag = kMask;
  if (word.starts_with('o')) entry.tag = kOthers;
  if (entry.tag == 0) return std::nullopt;
  if (entry.tag != kNamedUser && entry.tag != kNamedGroup) return entry;
  OwnerTable& table = entry.tag == kNamedUser ? owners.users : owners.groups;
  std::optional<u64> number = tar::decimal_in(name);
  if (const std::optional<u64> stated = tar::decimal_in(text)) number = table.local_number({*stated, name});
  if (!number) number = table.number_of(name);
  if (!number || *number >= kNobody) return std::nullopt;
  entry.number = *number;
  return entry;
}

}  // namespace

std::string access_list_text(std::string_view attribute, Owners& owners) {
  std::string text;
  for (const Entry entry : entries_in(attribute)) {
    const bool is_named = entry.tag == kNamedUser || entry.tag == kNamedGroup;
    const std::string number = is_named ? std::to_string(entry.number) : "";
    std::string name =
        is_named ? (entry.tag == kNamedUser ? owners.users : owners.groups).owner_of(entry.number).name : "";
    if (name.find_first_of(":,# \t\n\\") != std::string::npos) name.clear();
    text += (text.empty() ? "" : ",") + word_for(entry.tag) + ":" + (name.empty() ? number : name) + ":";
    for (size_t i = 0; i < kRights.size(); ++i) text += (entry.rights & kRead >> i) != 0 ? kRights[i] : '-';
    if (!name.empty()) text += ":" + number;
  }
  return text;
}

std::optional<std::string> access_list_attribute(std::string_view text, Owners& owners) {
  std::vector<Entry> entries;
  while (!text.empty()) {
    std::string_view line = take_until(text, ",\n");
    line = take_until(line, "#\t");
    if (line.empty()) continue;
    const std::optional<Entry> entry = parse_entry(line, owners);
    if (!entry) return std::nullopt;
    entries.push_back(*entry);
  }
  std::ranges::sort(entries, {}, [](Entry entry) { return std::pair(entry.tag, entry.number); });
  std::string attribute(sizeof kVersion + entries.size() * sizeof(Entry), '\0');
  store(attribute.data(), kVersion);
  for (size_t i = 0; i < entries.size(); ++i) store(&attribute[sizeof kVersion + i * sizeof(Entry)], entries[i]);
  return attribute;
}

u32 mode_under_access_list(u32 mode, std::string_view attribute) {
  constexpr u32 kAllRights = 7;
  for (const Entry entry : entries_in(attribute)) {
    if (entry.tag == kNamedUser || entry.tag == kNamedGroup) continue;
    // The mask comes after the owning group, and so has the last word.
    const unsigned shift = entry.tag == kOwner ? 6 : entry.tag == kOthers ? 0 : 3;
    mode = (mode & ~(kAllRights << shift)) | entry.rights << shift;
  }
  return mode;
}

}  // namespace kbzip::folder
