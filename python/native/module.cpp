// kbzip._native: the little that python/kbzip/ cannot do itself. python/kbzip/_native.pyi describes it.

#include <pybind11/stl.h>

#include <algorithm>
#include <exception>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "api/json/archive_json.hpp"
#include "api/option_rules.hpp"
#include "container/seeker.hpp"
#include "kbzip/kbzip.hpp"
#include "python/native/bridge.hpp"
#include "python/native/folders.hpp"
#include "python/native/stream.hpp"

namespace kbzip::python {
namespace {

/// Collects output in pieces, since growing one buffer would copy it again and again.
class PieceSink final : public Sink {
 public:
  void write(View bytes) override {
    pieces_.emplace_back(bytes);
    size_ += bytes.size();
  }

  py::bytes join() {
    py::bytes joined(nullptr, size_);
    char* next = PyBytes_AsString(joined.ptr());
    const WithoutGil no_gil;
    for (Bytes& piece : pieces_) {
      next = std::copy(piece.begin(), piece.end(), next);
      piece = {};
    }
    return joined;
  }

 private:
  std::vector<Bytes> pieces_;
  size_t size_ = 0;
};

template <Result (*kCode)(Source&, Sink&, const Options&)>
py::bytes code_all(const py::object& data, const Settings& settings) {
  const Buffer buffer(data);
  MemorySource source(buffer.bytes());
  PieceSink sink;
  Detour detour;
  detour.run([&] { kCode(source, sink, interruptible(settings, detour)); });
  return sink.join();
}

class SeekingReader {
 public:
  SeekingReader(py::object read_at, u64 size, const py::object& index, const Settings& settings)
      : source_(std::move(read_at), size, detour_), reader_(open(Buffer(index), settings)) {}

  [[nodiscard]] u64 size() const { return reader_.size(); }
  [[nodiscard]] bool ignored_index() const { return reader_.ignored_index(); }

  size_t read_into(u64 offset, const py::object& target) {
    const Buffer buffer(target, PyBUF_WRITABLE);
    return detour_.run([&] { return reader_.read(offset, buffer.bytes()); });
  }

 private:
  Reader open(const Buffer& index, const Settings& settings) {
    return detour_.run([&] { return Reader(source_, interruptible(settings, detour_), index.bytes()); });
  }

  Detour detour_;
  ObjectSource source_;
  Reader reader_;
};

bool lists_its_parts(py::object read_at, u64 size) {
  Detour detour;
  ObjectSource source(std::move(read_at), size, detour);
  return detour.run([&] { return has_starting_places(source); });
}

std::string info(py::object read_at, std::optional<u64> size, const py::bytes& name, const Settings& settings) {
  Detour detour;
  ObjectSource source(std::move(read_at), size, detour);
  const std::string label = name;
  return detour.run([&] { return archive_json(label, inspect_any(source, interruptible(settings, detour))); });
}

py::bytes index_of(py::object read_at, std::optional<u64> size, const Settings& settings) {
  Detour detour;
  ObjectSource source(std::move(read_at), size, detour);
  PieceSink sink;
  detour.run([&] { sink.write(make_index(source, interruptible(settings, detour))); });
  return sink.join();
}

/// kbzip._errors.error_of. It is looked up once, since nothing can be imported while Python ends.
PyObject* error_of = nullptr;

void raise_typed(std::exception_ptr failure) {  // NOLINT(performance-unnecessary-value-param): pybind11's signature.
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const Error& error) {
    const py::tuple arguments = py::make_tuple(static_cast<int>(error.kind()), py::bytes(error.what()));
    const auto raised =
        py::reinterpret_steal<py::object>(or_sleep([&] { return PyObject_CallObject(error_of, arguments.ptr()); }));
    if (raised) PyErr_SetObject(py::type::of(raised).ptr(), raised.ptr());
  }
}

void define(py::module_& module) {
  error_of = py::object(py::module_::import("kbzip._errors").attr("error_of")).release().ptr();
  py::register_local_exception_translator(raise_typed);
  module.def("version", [] { return std::string(version()); });
  module.def("switches", [] {
    std::vector<std::string> names;
    for (const OptionRule& rule : option_rules()) {
      if (rule.value.empty()) names.emplace_back(rule.name);
    }
    return names;
  });
  module.def("compress", code_all<compress>);
  module.def("decompress", code_all<decompress>);
  module.def("needs_kbz", [](const Settings& settings) { return option_that_needs_kbz(options_from(settings)); });
  module.def("format_by_suffix", [](const std::string& path) {
    const std::optional<Suffix> suffix = suffix_of(path);
    return suffix ? std::optional(format_name(suffix->format)) : std::nullopt;
  });
  define_folders(module);
  module.def("info", info);
  module.def("lists_its_parts", lists_its_parts);
  module.def("make_index", index_of);
  py::class_<Stream>(module, "Stream")
      .def(py::init<int, const Settings&>())
      .def("pump", &Stream::pump)
      .def("offer", &Stream::offer)
      .def("offered", &Stream::offered)
      .def("drain", &Stream::drain)
      .def("advance", &Stream::advance)
      .def("copy", &Stream::copy)
      .def("end", &Stream::end);
  py::class_<SeekingReader>(module, "Reader")
      .def(py::init<py::object, u64, const py::object&, const Settings&>())
      .def("size", &SeekingReader::size)
      .def("ignored_index", &SeekingReader::ignored_index)
      .def("read_into", &SeekingReader::read_into);
}

}  // namespace

}  // namespace kbzip::python

PYBIND11_MODULE(_native, module) { kbzip::python::define(module); }  // NOLINT
