#include "io/api/call.h"

namespace crosshatch::api {

void rethrow_spelled() {
  try {
    throw;
  } catch (const InputError& error) {
    throw InputError(spelled(error.what(), Spelling::kKeys));
  } catch (const MethodError& error) {
    throw std::runtime_error(spelled(error.what(), Spelling::kKeys));
  }
}

io::TableSource source_of(const TableView& view) {
  if (const auto* columns = std::get_if<Columns>(&view)) return {.columns = columns};
  return {.path = std::get<std::filesystem::path>(view)};
}

Frame with_keys(Frame frame) {
  frame.warnings = spelled(std::move(frame.warnings), Spelling::kKeys);
  return frame;
}

const io::TableSource& Call::table(const TableView& view) {
  table_ = source_of(view);
  if (table_.columns == nullptr) table_.declare(*this);
  return table_;
}

void Call::take(const Options& given) const {
  for (const auto& [key, value] : given) {
    const io::Option& option = find(key);
    Names items = value.items();
    if (value.is_list() && !items.empty() && option.kind == io::Option::kList) {
      for (std::string& item : items) item = '"' + replaced(item, "\"", "\"\"") + '"';
      items = {join(items, ",")};
    }
    if (items.size() > 1 && option.kind != io::Option::kRepeated)
      refuse("⟦{}⟧ takes one value, not a list.", key);
    for (const std::string& item : items) option.take(item);
  }
  for (const io::Option& option : options()) {
    if (option.kind == io::Option::kRequired && !given.contains(option.key()))
      refuse("the option ⟦{}⟧ is required.", option.key());
  }
}

void Call::advance(double share, bool /*restored*/) {
  if (!control_.progress) return;
  const std::lock_guard lock(mutex_);
  done_ = std::min(1.0, done_ + share);
  control_.progress(done_);
}

// Every task must see the request, even if the caller makes it only once.
bool Call::cancelled() const {
  if (!control_.cancelled) return false;
  const std::lock_guard lock(mutex_);
  if (std::isinf(cancelled_at_) && control_.cancelled()) cancelled_at_ = stopwatch_.seconds();
  return std::isfinite(cancelled_at_);
}

bool Call::abandoned() {
  constexpr double kSecondsBetweenQuestions = 0.05;
  constexpr double kSecondsToSave = 0.3;
  if (!control_.cancelled) return false;
  const double now = stopwatch_.seconds();
  if (now >= next_question_) {
    next_question_ = now + kSecondsBetweenQuestions;
    static_cast<void>(cancelled());
  }
  return now >= cancelled_at_ + kSecondsToSave;
}

}  // namespace crosshatch::api
