#include "engine/linear/lane_algebra.h"

namespace crosshatch {

Vector in_lane(std::span<const Lanes> x, std::size_t lane) {
  Vector values(x.size());
  for (std::size_t j = 0; j < x.size(); ++j) values[j] = x[j][lane];
  return values;
}

void set_lane(std::span<const double> values, std::size_t lane, std::span<Lanes> x) {
  for (std::size_t j = 0; j < values.size(); ++j) x[j][lane] = values[j];
}

LaneVector negatives_of(LaneVector x) {
  for (Lanes& value : x) value = -value;
  return x;
}

LaneVector times(double sign, const Matrix& matrix, const LaneVector& padded) {
  LaneVector result(padded.size());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    for (std::size_t j = 0; j < matrix.columns(); ++j) result[i] += sign * matrix(i, j) * padded[j];
  }
  return result;
}

LaneVector lower_root(LaneVector covariance, std::size_t q) {
  LaneVector& root = covariance;
  for (std::size_t j = 0; j < q; ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      Lanes rest = root[j * q + k];
      for (std::size_t m = 0; m < k; ++m) rest -= root[j * q + m] * root[k * q + m];
      root[k * q + j] = 0;
      root[j * q + k] = k < j ? rest / root[k * q + k] : square_root(rest);
    }
  }
  return covariance;
}

LaneVector inverse_of_root(const LaneVector& root, std::size_t q) {
  LaneVector inverse(q * q);
  for (std::size_t j = 0; j < q; ++j) {
    for (std::size_t k = 0; k <= j; ++k) {
      Lanes rest = j == k ? 1 : 0;
      for (std::size_t m = k; m < j; ++m) rest -= root[j * q + m] * inverse[m * q + k];
      inverse[j * q + k] = rest / root[j * q + j];
    }
  }
  return inverse;
}

LaneVector precision_of_root(const LaneVector& root, std::size_t q) {
  const LaneVector inverse = inverse_of_root(root, q);
  LaneVector precision(q * q);
  for (std::size_t e = 0; e < q * q; ++e) {
    for (std::size_t m = 0; m < q; ++m) precision[e] += inverse[m * q + e / q] * inverse[m * q + e % q];
  }
  return precision;
}

Matrix covariance_of_root(const LaneVector& root, std::size_t q, std::size_t lane) {
  Matrix own(q, q);
  for (std::size_t e = 0; e < q * q; ++e) own.entries()[e] = root[e][lane];
  return own * transpose(own);
}

}  // namespace crosshatch
