// Saves a task's state to bytes, or loads it back. A class lists its state once, for both directions.
#pragma once

#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>

namespace crosshatch {

class Archive {
 public:
  /// An archive to save into.
  Archive() = default;
  /// An archive to load from, into objects that already have their sizes.
  explicit Archive(std::string bytes) : bytes_(std::move(bytes)), loading_(true) {}

  template <class... Items>
  void operator()(Items&... items) {
    (transfer(items), ...);
  }
  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  template <class Item>
  void transfer(Item& item) {
    if constexpr (std::is_trivially_copyable_v<Item>) {
      transfer_bytes(&item, sizeof item);
    } else if constexpr (requires { item.entries(); }) {
      transfer_bytes(item.entries().data(), item.entries().size_bytes());
    } else if constexpr (std::is_trivially_copyable_v<typename Item::value_type>) {
      transfer_bytes(item.data(), std::span(item).size_bytes());
    } else {
      for (auto& element : item) transfer(element);
    }
  }

  void transfer_bytes(void* place, std::size_t size) {
    if (size == 0) return;
    if (!loading_) {
      bytes_.append(static_cast<const char*>(place), size);
      return;
    }
    if (size > bytes_.size() - position_) throw std::runtime_error("a checkpoint does not match this run");
    std::memcpy(place, bytes_.data() + position_, size);
    position_ += size;
  }

  std::string bytes_;
  std::size_t position_ = 0;
  bool loading_ = false;
};

}  // namespace crosshatch
