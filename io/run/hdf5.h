// A thin layer over HDF5 that writes and reads groups which are also valid netCDF-4: every axis of every
// array is attached to a dimension scale of its own group, and labels are variable-length UTF-8. Calls from
// several threads take turns, because the library is not thread-safe.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "engine/base/matrix.h"
#include "engine/base/text.h"
#include "io/system/file.h"

namespace crosshatch::io::hdf5 {

using Shape = std::vector<std::uint64_t>;

/// Owns one HDF5 identifier, and knows which file to blame for a failure.
class Object;
using Handle = std::shared_ptr<Object>;

enum class Type { kDouble, kFloat, kInteger, kText };

class Array {
 public:
  explicit Array(Handle dataset) : dataset_(std::move(dataset)) {}

  [[nodiscard]] Shape shape() const;
  void write(const Shape& start, const Shape& count, std::span<const double> values) const;
  void write(const Shape& start, const Shape& count, std::span<const float> values) const;
  void write(const Vector& values) const;
  void write(std::span<const char* const> labels) const;
  [[nodiscard]] Vector read(const Shape& start, const Shape& count) const;
  void read(const Shape& start, const Shape& count, std::span<float> out) const;
  [[nodiscard]] Vector read() const;
  [[nodiscard]] Names read_labels() const;

 private:
  friend class Group;
  Handle dataset_;
};

class Group {
 public:
  /// The root of a new file. `shown_as` is the name to use in messages.
  static Group create_file(const Path& path, const Path& shown_as);
  /// The root of an existing file. Failures to read it throw DamagedFile.
  static Group open_file(const Path& path);
  /// Closes a new file, reporting any failure. Its groups and arrays must be gone.
  void close_file();

  [[nodiscard]] Group create_group(const std::string& name) const;
  [[nodiscard]] Group group(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const;

  void add_dimension(const std::string& name, const Vector& coordinates, Type type = Type::kInteger);
  void add_dimension(const std::string& name, const Names& labels);
  /// With the coordinates 0, 1, ….
  void add_dimension(const std::string& name, std::uint64_t size);
  /// An array with a `chunk` shape is stored in pieces, each with a checksum.
  [[nodiscard]] Array create_array(const std::string& name, const Names& dimensions,
                                   Type type = Type::kDouble, const Shape& chunk = {}) const;
  [[nodiscard]] Array array(const std::string& name) const;

  void set(const std::string& attribute, const std::string& text) const;
  void set(const std::string& attribute, double number, Type type = Type::kDouble) const;
  [[nodiscard]] bool has_attribute(const std::string& attribute) const;
  [[nodiscard]] std::string text(const std::string& attribute) const;
  [[nodiscard]] double number(const std::string& attribute) const;

 private:
  explicit Group(Handle handle) : handle_(std::move(handle)) {}
  [[nodiscard]] Array create_dataset(const std::string& name, const Shape& shape, Type type,
                                     const Shape& chunk) const;
  Array create_scale(const std::string& name, std::uint64_t size, Type type);

  Handle handle_;
  std::map<std::string, Array> scales_;
};

}  // namespace crosshatch::io::hdf5
