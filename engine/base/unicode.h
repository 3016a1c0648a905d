// Comparing and ordering UTF-8 text. Text that is not valid UTF-8 is treated as bytes.
#pragma once

#include <string>
#include <string_view>

namespace crosshatch {

bool is_ascii(std::string_view text);

/// Unicode's form C, in which "é" has one spelling whichever way it was typed.
std::string composed(std::string_view text);
/// The same, without distinctions of case or of form, such as full-width digits.
std::string case_folded(std::string_view text);

/// Orders as R does in an English locale: by letters, then by accents, then with lower case first.
class SortKey {
 public:
  explicit SortKey(std::string_view text);
  bool operator<(const SortKey& other) const;

 private:
  std::string letters_;
  std::string accented_;
  std::string text_;
};

}  // namespace crosshatch
