// The Fisher information about one factor's covariance and log σe, with the other factors' effects given.
//
// A coordinate a changes ΛΛ' by D_a = e_j w' + w e_j'. With each level's P = G − GCG, the entries are
// ½ Σ tr(P D_a P D_b), Σ tr(P D_a) against log σe, and 2N for log σe itself.
#pragma once

#include <vector>

#include "engine/store/store.h"
#include "kernels/covariance_terms.h"

namespace crosshatch {

class EffectInformation {
 public:
  explicit EffectInformation(std::size_t columns)
      : columns_(columns), sums_(packed_size(columns)), products_(packed_size(sums_.size())) {}

  void add(const kernels::GramTiers& tiers, const Lanes* root) {
    kernels::add_information(tiers, root, sums_.data(), products_.data());
  }

  /// An entry of Σ P.
  [[nodiscard]] const Lanes& sum(std::size_t j, std::size_t k) const { return sums_[index(j, k)]; }

  /// For coordinates with these j and with the rows of `directions` as w, and last for log σe.
  [[nodiscard]] Matrix matrix(std::size_t lane, const std::vector<std::size_t>& columns,
                              const Matrix& directions, double observations) const;

 private:
  static std::size_t index(std::size_t j, std::size_t k) {
    return j < k ? packed_index(k, j) : packed_index(j, k);
  }

  std::size_t columns_;
  std::vector<Lanes> sums_;
  std::vector<Lanes> products_;
};

}  // namespace crosshatch
