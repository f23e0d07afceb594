// kbzip._native: the little that python/kbzip/ cannot do itself. python/kbzip/_native.pyi describes it.

#include <pybind11/stl.h>

#include <algorithm>
#include <exception>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "api/relay.hpp"
#include "kbzip/kbzip.hpp"
#include "python/bridge.hpp"
#include "report/archive_json.hpp"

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
    const py::gil_scoped_release no_gil;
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
  {
    const py::gil_scoped_release no_gil;
    kCode(source, sink, interruptible(options_from(settings)));
  }
  return sink.join();
}

/// The Python side lets one thread at a time use it.
class Stream {
 public:
  Stream(int direction, const Settings& settings)
      : relay_(static_cast<Relay::Direction>(direction), options_from(settings)) {}

  std::pair<py::bytes, size_t> pump(const py::object& data, int goal) {
    const Buffer buffer(data);
    View input = buffer.bytes();
    View output;
    {
      const py::gil_scoped_release no_gil;
      output = relay_.pump(input, static_cast<Relay::Goal>(goal), check_signals);
    }
    return {py::bytes(as_text(output).data(), output.size()), buffer.bytes().size() - input.size()};
  }

  [[nodiscard]] std::optional<u64> end() const {
    return relay_.result() ? std::optional(relay_.result()->bytes_in) : std::nullopt;
  }

 private:
  Relay relay_;
};

class SeekingReader {
 public:
  SeekingReader(py::object read_at, u64 size, const py::object& index, const Settings& settings)
      : source_(std::move(read_at), size), reader_(open(Buffer(index), settings)) {}

  [[nodiscard]] u64 size() const { return reader_.size(); }
  [[nodiscard]] bool ignored_index() const { return reader_.ignored_index(); }

  [[nodiscard]] size_t read_into(u64 offset, const py::object& target) const {
    const Buffer buffer(target, PyBUF_WRITABLE);
    const py::gil_scoped_release no_gil;
    return reader_.read(offset, buffer.bytes());
  }

 private:
  Reader open(const Buffer& index, const Settings& settings) {
    const py::gil_scoped_release no_gil;
    return Reader(source_, interruptible(options_from(settings)), index.bytes());
  }

  ObjectSource source_;
  Reader reader_;
};

std::string info(py::object read_at, std::optional<u64> size, const py::bytes& name, const Settings& settings) {
  ObjectSource source(std::move(read_at), size);
  const std::string label = name;
  const py::gil_scoped_release no_gil;
  return cli::archive_json(label, inspect_any(source, interruptible(options_from(settings))));
}

py::bytes index_of(py::object read_at, std::optional<u64> size, const Settings& settings) {
  ObjectSource source(std::move(read_at), size);
  PieceSink sink;
  {
    const py::gil_scoped_release no_gil;
    sink.write(make_index(source, interruptible(options_from(settings))));
  }
  return sink.join();
}

void raise_typed(std::exception_ptr failure) {  // NOLINT(performance-unnecessary-value-param): pybind11's signature.
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const Error& error) {
    const py::object raised =
        py::module_::import("kbzip._errors").attr("error_of")(static_cast<int>(error.kind()), py::bytes(error.what()));
    PyErr_SetObject(py::type::of(raised).ptr(), raised.ptr());
  }
}

void define(py::module_& module) {
  py::register_local_exception_translator(raise_typed);
  module.def("version", [] { return std::string(version()); });
  module.def("compress", code_all<compress>);
  module.def("decompress", code_all<decompress>);
  module.def("check", [](const Settings& settings) { options_from(settings); });
  module.def("info", info);
  module.def("make_index", index_of);
  py::class_<Stream>(module, "Stream")
      .def(py::init<int, const Settings&>())
      .def("pump", &Stream::pump)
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
