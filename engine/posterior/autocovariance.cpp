#include "engine/posterior/autocovariance.h"

#include <bit>
#include <unsupported/Eigen/FFT>

#include "kernels/dense.h"

namespace crosshatch {

double Autocovariance::at(std::size_t lag) {
  constexpr std::size_t kLongestDirectLag = 256;
  const std::size_t length = centred_.columns();
  const auto count = static_cast<double>(centred_.entries().size());
  if (lag <= kLongestDirectLag) {
    double sum = 0;
    for (std::size_t chain = 0; chain < centred_.rows(); ++chain) {
      sum += kernels::dot(centred_.row(chain).first(length - lag), centred_.row(chain).subspan(lag));
    }
    return sum / count;
  }
  if (all_lags_.empty()) {
    Eigen::FFT<double> fft;
    Vector padded(std::bit_ceil(2 * length));
    std::vector<std::complex<double>> spectrum;
    std::vector<std::complex<double>> power(padded.size());
    for (std::size_t chain = 0; chain < centred_.rows(); ++chain) {
      std::copy_n(centred_.row(chain).begin(), length, padded.begin());
      fft.fwd(spectrum, padded);
      for (std::size_t k = 0; k < power.size(); ++k) power[k] += std::norm(spectrum[k]);
    }
    fft.inv(all_lags_, power);
  }
  return all_lags_[lag] / count;
}

}  // namespace crosshatch
