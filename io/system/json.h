// JSON whose keys keep their order. This header is heavy, so no other header includes it.
#pragma once

#include <nlohmann/json.hpp>

#include "engine/model/data_summary.h"

namespace crosshatch::io {

using Json = nlohmann::ordered_json;

/// Indented, with a final newline. NaN becomes null.
inline std::string to_text(const Json& json) {
  const auto dump = [&](bool ascii) {
    return json.dump(2, ' ', ascii, Json::error_handler_t::replace) + "\n";
  };
  // JSON lets some control characters through, but none if everything beyond ASCII is escaped.
  const std::string text = dump(false);
  return visible(text) == text ? text : dump(true);
}

inline Json to_json(const std::vector<NamedCount>& counts) {
  Json object = Json::object();
  for (const NamedCount& entry : counts) object[entry.name] = entry.count;
  return object;
}

inline Json to_json(const DataSummary& data) {
  Json json{{"observations", data.observations},       {"dropped", data.dropped},
            {"levels", to_json(data.levels)},          {"missing", to_json(data.missing)},
            {"below_min_count", data.below_min_count}, {"aliased", data.aliased}};
  if (!data.success.empty()) json["success"] = data.success;
  return json;
}

}  // namespace crosshatch::io
