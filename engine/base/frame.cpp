#include "crosshatch/frame.h"

#include "engine/base/errors.h"
#include "engine/base/text.h"

namespace crosshatch {
namespace {

template <class Values>
const Values& column_of(const Frame& frame, std::string_view name, std::string_view kind) {
  Names known;
  for (const auto& [heading, values] : frame.columns) {
    if (!std::holds_alternative<Values>(values)) continue;
    if (heading == name) return std::get<Values>(values);
    known.push_back(heading);
  }
  refuse("there is no column of {} named {}. {}", kind, in_quotes(name), suggest(name, known));
}

}  // namespace

std::size_t Frame::rows() const {
  return columns.empty()
             ? 0
             : std::visit([](const auto& values) { return values.size(); }, columns.front().second);
}

const std::vector<double>& Frame::numbers(std::string_view name) const {
  return column_of<std::vector<double>>(*this, name, "numbers");
}

const Names& Frame::texts(std::string_view name) const { return column_of<Names>(*this, name, "text"); }

void Frame::append(const Frame& more) {
  for (std::size_t c = 0; c < columns.size(); ++c) {
    const auto extend = [&]<class Column>(Column& values) {
      const auto& added = std::get<Column>(more.columns.at(c).second);
      values.insert(values.end(), added.begin(), added.end());
    };
    std::visit(extend, columns[c].second);
  }
}

}  // namespace crosshatch
