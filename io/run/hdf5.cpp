#include "io/run/hdf5.h"

#include <hdf5.h>
#include <hdf5_hl.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <numeric>

#include "engine/base/errors.h"
#include "io/run/seal.h"

namespace crosshatch::io::hdf5 {
namespace {

/// Holds the library for the calling thread.
class Turn {
 public:
  Turn() : lock_(mutex()) {
    // The library's own exit handler crashes on a file that could not be closed, as on a full disk.
    [[maybe_unused]] static const herr_t started = H5dont_atexit();
    thread_local const herr_t silenced = H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    static_cast<void>(silenced);
  }

 private:
  static std::recursive_mutex& mutex() {
    static std::recursive_mutex instance;
    return instance;
  }
  std::lock_guard<std::recursive_mutex> lock_;
};

std::vector<hsize_t> sizes(const Shape& shape) { return {shape.begin(), shape.end()}; }

std::uint64_t elements(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::uint64_t{1}, std::multiplies());
}

}  // namespace

class Object {
 public:
  struct Origin {
    Path path;
    bool writing;
    int closing_error = 0;  // the errno of the first object that failed to close
  };
  using Closer = herr_t (*)(hid_t);

  Object(std::shared_ptr<Origin> origin, hid_t id, Closer closer)
      : origin_(std::move(origin)), id_(check(id)), closer_(closer) {}
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  ~Object() {
    const Turn turn;
    if (id_ >= 0 && closer_(id_) < 0 && origin_->closing_error == 0)
      origin_->closing_error = errno != 0 ? errno : EIO;
  }

  [[nodiscard]] hid_t id() const { return id_; }
  /// Also reports the failures of the file's other objects, which may write as they close but cannot throw
  /// then.
  void close() {
    check(closer_(std::exchange(id_, -1)));
    errno = origin_->closing_error;
    check(errno == 0 ? 0 : -1);
  }
  /// Another object of the same file.
  [[nodiscard]] Handle own(hid_t id, Closer closer) const {
    return std::make_shared<Object>(origin_, id, closer);
  }

  template <class Status>
  Status check(Status status) const {
    if (status >= 0) return status;
    if (!origin_->writing) throw DamagedFile(origin_->path);
    if (errno == 0) errno = EIO;
    fail_on("write", origin_->path);
  }

  [[nodiscard]] Handle type(Type kind) const {
    const std::array plain{H5T_IEEE_F64LE, H5T_IEEE_F32LE, H5T_STD_I64LE, H5T_C_S1};
    Handle result = own(H5Tcopy(plain[static_cast<std::size_t>(kind)]), H5Tclose);
    if (kind == Type::kText) {
      check(H5Tset_size(result->id(), H5T_VARIABLE));
      check(H5Tset_cset(result->id(), H5T_CSET_UTF8));
    }
    return result;
  }
  [[nodiscard]] Handle space(const Shape& shape) const {
    return own(shape.empty() ? H5Screate(H5S_SCALAR)
                             : H5Screate_simple(static_cast<int>(shape.size()), sizes(shape).data(), nullptr),
               H5Sclose);
  }
  /// netCDF needs creation order to be tracked.
  [[nodiscard]] Handle creation_properties(hid_t kind) const {
    constexpr unsigned kOrdered = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
    Handle properties = own(H5Pcreate(kind), H5Pclose);
    check(H5Pset_attr_creation_order(properties->id(), kOrdered));
    check(H5Pset_obj_track_times(properties->id(), false));
    if (kind != H5P_DATASET_CREATE) check(H5Pset_link_creation_order(properties->id(), kOrdered));
    return properties;
  }
  [[nodiscard]] Handle selection(const Shape& start, const Shape& count) const {
    Handle result = own(H5Dget_space(id_), H5Sclose);
    check(H5Sget_simple_extent_ndims(result->id()) == static_cast<int>(start.size()) ? 0 : -1);
    check(H5Sselect_hyperslab(result->id(), H5S_SELECT_SET, sizes(start).data(), nullptr, sizes(count).data(),
                              nullptr));
    return result;
  }
  /// By default the library clears two buffers of 1 MB for each conversion, however small.
  [[nodiscard]] Handle transfer_properties(const Shape& count) const {
    constexpr std::uint64_t kLargestElement = 16;
    Handle properties = own(H5Pcreate(H5P_DATASET_XFER), H5Pclose);
    check(H5Pset_buffer(properties->id(),
                        kLargestElement * std::clamp<std::uint64_t>(elements(count), 1, 1U << 14U), nullptr,
                        nullptr));
    return properties;
  }
  void write(const Shape& start, const Shape& count, hid_t in_memory, const void* values) const {
    check(H5Dwrite(id_, in_memory, space(count)->id(), selection(start, count)->id(),
                   transfer_properties(count)->id(), values));
  }
  void read(const Shape& start, const Shape& count, hid_t in_memory, void* values) const {
    check(H5Dread(id_, in_memory, space(count)->id(), selection(start, count)->id(),
                  transfer_properties(count)->id(), values));
  }
  [[nodiscard]] Handle scalar_attribute(const std::string& name) const {
    Handle attribute = own(H5Aopen(id_, name.c_str(), H5P_DEFAULT), H5Aclose);
    check(H5Sget_simple_extent_npoints(own(H5Aget_space(attribute->id()), H5Sclose)->id()) == 1 ? 0 : -1);
    return attribute;
  }
  void write_attribute(const std::string& name, Type stored, hid_t in_memory, const void* value) const {
    const Handle attribute =
        own(H5Acreate2(id_, name.c_str(), type(stored)->id(), space({})->id(), H5P_DEFAULT, H5P_DEFAULT),
            H5Aclose);
    check(H5Awrite(attribute->id(), in_memory, value));
  }

 private:
  std::shared_ptr<Origin> origin_;
  hid_t id_;
  Closer closer_;
};

namespace {

Handle access_properties(const Path& path, bool writing) {
  auto access = std::make_shared<Object>(std::make_shared<Object::Origin>(Object::Origin{path, writing}),
                                         H5Pcreate(H5P_FILE_ACCESS), H5Pclose);
  if (writing) access->check(H5Pset_libver_bounds(access->id(), H5F_LIBVER_V18, H5F_LIBVER_V18));
  if (writing) {
    // Without a chunk cache or a sieve buffer each write reaches the file at once, and fails where it is
    // checked.
    access->check(H5Pset_cache(access->id(), 0, 0, 0, 0));
    access->check(H5Pset_sieve_buf_size(access->id(), 0));
    // Otherwise an object that was still open would put off the file's closing, and its failure, until later.
    access->check(H5Pset_fclose_degree(access->id(), H5F_CLOSE_SEMI));
  }
  // A finished file never changes, and cluster file systems often refuse these locks.
  access->check(H5Pset_file_locking(access->id(), false, true));
  return access;
}

std::string take_text(char* text) {
  std::string result = text != nullptr ? text : "";
  H5free_memory(text);
  return result;
}

}  // namespace

Shape Array::shape() const {
  const Turn turn;
  const Handle space = dataset_->own(H5Dget_space(dataset_->id()), H5Sclose);
  std::vector<hsize_t> extent(dataset_->check(H5Sget_simple_extent_ndims(space->id())));
  dataset_->check(H5Sget_simple_extent_dims(space->id(), extent.data(), nullptr));
  return {extent.begin(), extent.end()};
}

void Array::write(const Shape& start, const Shape& count, std::span<const double> values) const {
  const Turn turn;
  dataset_->write(start, count, H5T_NATIVE_DOUBLE, values.data());
}

void Array::write(const Shape& start, const Shape& count, std::span<const float> values) const {
  const Turn turn;
  dataset_->write(start, count, H5T_NATIVE_FLOAT, values.data());
}

void Array::write(const Vector& values) const {
  const Shape whole = shape();
  write(Shape(whole.size()), whole, values);
}

void Array::write(std::span<const char* const> labels) const {
  const Turn turn;
  dataset_->write({0}, {labels.size()}, dataset_->type(Type::kText)->id(),
                  static_cast<const void*>(labels.data()));
}

Vector Array::read(const Shape& start, const Shape& count) const {
  Vector values(elements(count));
  const Turn turn;
  dataset_->read(start, count, H5T_NATIVE_DOUBLE, values.data());
  return values;
}

void Array::read(const Shape& start, const Shape& count, std::span<float> out) const {
  const Turn turn;
  dataset_->read(start, count, H5T_NATIVE_FLOAT, out.data());
}

Vector Array::read() const {
  const Shape whole = shape();
  return read(Shape(whole.size()), whole);
}

Names Array::read_labels() const {
  std::vector<char*> pointers(elements(shape()));
  const Turn turn;
  dataset_->read({0}, {pointers.size()}, dataset_->type(Type::kText)->id(),
                 static_cast<void*>(pointers.data()));
  Names labels;
  for (char* pointer : pointers) labels.push_back(take_text(pointer));
  return labels;
}

Group Group::create_file(const Path& path, const Path& shown_as) {
  const Turn turn;
  const Handle access = access_properties(shown_as, true);
  return Group(access->own(H5Fcreate(path.c_str(), H5F_ACC_TRUNC,
                                     access->creation_properties(H5P_FILE_CREATE)->id(), access->id()),
                           H5Fclose));
}

Group Group::open_file(const Path& path) {
  File::open_for_reading(path);  // for a message with the cause
  const Turn turn;
  const Handle access = access_properties(path, false);
  return Group(access->own(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access->id()), H5Fclose));
}

void Group::close_file() {
  const Turn turn;
  handle_->close();
}

Group Group::create_group(const std::string& name) const {
  const Turn turn;
  return Group(handle_->own(H5Gcreate2(handle_->id(), name.c_str(), H5P_DEFAULT,
                                       handle_->creation_properties(H5P_GROUP_CREATE)->id(), H5P_DEFAULT),
                            H5Gclose));
}

Group Group::group(const std::string& name) const {
  const Turn turn;
  return Group(handle_->own(H5Gopen2(handle_->id(), name.c_str(), H5P_DEFAULT), H5Gclose));
}

bool Group::has(const std::string& name) const {
  const Turn turn;
  return handle_->check(H5Lexists(handle_->id(), name.c_str(), H5P_DEFAULT)) > 0;
}

Array Group::create_dataset(const std::string& name, const Shape& shape, Type type,
                            const Shape& chunk) const {
  const Handle properties = handle_->creation_properties(H5P_DATASET_CREATE);
  if (!chunk.empty()) {
    handle_->check(H5Pset_chunk(properties->id(), static_cast<int>(chunk.size()), sizes(chunk).data()));
    handle_->check(H5Pset_fletcher32(properties->id()));
  }
  return Array(
      handle_->own(H5Dcreate2(handle_->id(), name.c_str(), handle_->type(type)->id(),
                              handle_->space(shape)->id(), H5P_DEFAULT, properties->id(), H5P_DEFAULT),
                   H5Dclose));
}

Array Group::create_scale(const std::string& name, std::uint64_t size, Type type) {
  const Turn turn;
  Array scale = create_dataset(name, {size}, type, {});
  handle_->check(H5DSset_scale(scale.dataset_->id(), name.c_str()));
  scales_.emplace(name, scale);
  return scale;
}

void Group::add_dimension(const std::string& name, const Vector& coordinates, Type type) {
  create_scale(name, coordinates.size(), type).write(coordinates);
}

void Group::add_dimension(const std::string& name, const Names& labels) {
  std::vector<const char*> pointers;
  for (const std::string& label : labels) pointers.push_back(label.c_str());
  create_scale(name, labels.size(), Type::kText).write(pointers);
}

void Group::add_dimension(const std::string& name, std::uint64_t size) {
  Vector coordinates(size);
  std::iota(coordinates.begin(), coordinates.end(), 0);
  add_dimension(name, coordinates);
}

Array Group::create_array(const std::string& name, const Names& dimensions, Type type,
                          const Shape& chunk) const {
  const Turn turn;
  Shape shape;
  for (const std::string& dimension : dimensions) shape.push_back(scales_.at(dimension).shape().front());
  Array result = create_dataset(name, shape, type, chunk);
  for (unsigned axis = 0; axis < dimensions.size(); ++axis) {
    handle_->check(
        H5DSattach_scale(result.dataset_->id(), scales_.at(dimensions[axis]).dataset_->id(), axis));
  }
  return result;
}

Array Group::array(const std::string& name) const {
  const Turn turn;
  return Array(handle_->own(H5Dopen2(handle_->id(), name.c_str(), H5P_DEFAULT), H5Dclose));
}

void Group::set(const std::string& attribute, const std::string& text) const {
  const Turn turn;
  const char* pointer = text.c_str();
  handle_->write_attribute(attribute, Type::kText, handle_->type(Type::kText)->id(),
                           static_cast<const void*>(&pointer));
}

void Group::set(const std::string& attribute, double number, Type type) const {
  const Turn turn;
  handle_->write_attribute(attribute, type, H5T_NATIVE_DOUBLE, &number);
}

bool Group::has_attribute(const std::string& attribute) const {
  const Turn turn;
  return handle_->check(H5Aexists(handle_->id(), attribute.c_str())) > 0;
}

std::string Group::text(const std::string& attribute) const {
  const Turn turn;
  char* pointer = nullptr;
  handle_->check(H5Aread(handle_->scalar_attribute(attribute)->id(), handle_->type(Type::kText)->id(),
                         static_cast<void*>(&pointer)));
  return take_text(pointer);
}

double Group::number(const std::string& attribute) const {
  const Turn turn;
  double value = 0;
  handle_->check(H5Aread(handle_->scalar_attribute(attribute)->id(), H5T_NATIVE_DOUBLE, &value));
  return value;
}

}  // namespace crosshatch::io::hdf5
