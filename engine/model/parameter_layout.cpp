#include "engine/model/parameter_layout.h"

#include <fmt/format.h>

#include <algorithm>

namespace crosshatch {

ParameterLayout::ParameterLayout() {
  for (const ParameterKind& kind : kParameterKinds) blocks_.push_back({.kind = kind});
}

void ParameterLayout::add(const ParameterKind& kind, const Names& labels) {
  std::size_t first = 0;
  for (ParameterBlock& block : blocks_) {
    if (block.kind == kind) block.labels.insert(block.labels.end(), labels.begin(), labels.end());
    block.first = first;
    first = block.end();
  }
}

const ParameterBlock& ParameterLayout::operator[](const ParameterKind& kind) const {
  return *std::ranges::find(blocks_, kind, &ParameterBlock::kind);
}

std::vector<ParameterBlock> ParameterLayout::blocks() const {
  std::vector<ParameterBlock> filled = blocks_;
  std::erase_if(filled, [](const ParameterBlock& block) { return block.labels.empty(); });
  return filled;
}

const ParameterBlock& ParameterLayout::block_of(std::size_t parameter) const {
  return *std::ranges::find_if(blocks_, [&](const ParameterBlock& block) { return parameter < block.end(); });
}

Names ParameterLayout::names() const {
  Names result;
  for (const ParameterBlock& block : blocks_) {
    for (const std::string& label : block.labels)
      result.push_back(block.kind.single ? std::string(block.kind.name)
                                         : fmt::format("{}[{}]", block.kind.name, label));
  }
  return result;
}

}  // namespace crosshatch
