// JSON whose keys keep their order. This header is heavy, so no other header includes it.
#pragma once

#include <nlohmann/json.hpp>

#include "engine/model/model.h"

namespace crosshatch::io {

using Json = nlohmann::ordered_json;

/// Indented, with a final newline. NaN becomes null.
inline std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

inline Json to_json(const std::vector<NamedCount>& counts) {
  Json object = Json::object();
  for (const NamedCount& entry : counts) object[entry.name] = entry.count;
  return object;
}

inline Json to_json(const DataSummary& data) {
  return {{"observations", data.observations},       {"dropped", data.dropped},
          {"levels", to_json(data.levels)},          {"missing", to_json(data.missing)},
          {"below_min_count", data.below_min_count}, {"aliased", data.aliased}};
}

}  // namespace crosshatch::io
