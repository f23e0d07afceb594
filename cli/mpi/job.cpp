#include "cli/mpi/job.hpp"

#include <tuple>

#include "api/option_rules.hpp"
#include "base/byte_io.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::mpi {
namespace {

auto numbers_of(FileJob& job) { return std::tie(job.compress, job.input_size, job.input_modified); }

void put_text(Bytes& out, std::string_view text) {
  put_varint(out, text.size());
  out.append(as_view(text));
}

std::string read_text(ByteReader& in) {
  const View text = in.take(in.varint());
  return {text.begin(), text.end()};
}

}  // namespace

Bytes write_job(FileJob job) {
  Bytes out;
  for (const std::string_view text : {version(), {job.input}, {job.output}}) put_text(out, text);
  std::apply([&](auto... numbers) { (put_fixed(out, numbers), ...); }, numbers_of(job));
  for (const auto& [name, value] : settings_of(job.options)) {
    put_text(out, name);
    put_text(out, value);
  }
  return out;
}

FileJob read_job(View bytes) {
  ByteReader in(bytes);
  if (read_text(in) != version()) throw Error(ErrorKind::kInvalidOption, "the ranks run different releases");
  FileJob job;
  job.input = read_text(in);
  job.output = read_text(in);
  std::apply([&]<class... Number>(Number&... numbers) { ((numbers = in.fixed<Number>()), ...); }, numbers_of(job));
  while (!in.at_end()) {
    const std::string name = read_text(in);
    set_option(job.options, name, read_text(in));
  }
  return job;
}

Bytes write_report(const Report& report) {
  Bytes out(1, report.failure ? static_cast<u8>(report.failure->kind()) : 0);
  if (report.failure) put_text(out, report.failure->what());
  for (const Entry& entry : report.entries) put_fixed(out, entry);
  return out;
}

Report read_report(View bytes) {
  ByteReader in(bytes);
  Report report;
  if (const u8 kind = in.byte(); kind != 0) report.failure.emplace(static_cast<ErrorKind>(kind), read_text(in));
  while (!in.at_end()) report.entries.push_back(in.fixed<Entry>());
  return report;
}

}  // namespace kbzip::mpi
