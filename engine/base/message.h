// Errors and warnings name an option as ⟦min_count⟧ or ⟦family=ordinal⟧, and a command as ⟦resume folder⟧.
// Each front end spells those its own way.
#pragma once

#include "engine/base/text.h"

namespace crosshatch {

enum class Spelling : std::uint8_t {
  kFlags,  // --min-count, --family ordinal, crosshatch resume folder
  kKeys    // `min_count`, `family = "…"`, resume "folder"
};

std::string spelled(std::string_view message, Spelling spelling);
Names spelled(Names messages, Spelling spelling);

/// Undoes the spelling as flags, in which messages are stored.
std::string unspelled(std::string_view message);
Names unspelled(Names messages);

}  // namespace crosshatch
