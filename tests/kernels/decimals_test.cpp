// Numbers from text and in packed form, against the C library.
#include "kernels/decimals.h"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <regex>

#include "kernels/dense.h"
#include "kernels/instruction_set.h"
#include "kernels/random.h"
#include "kernels/text_fields.h"
#include "tests/support/kernel_support.h"

namespace crosshatch::testing {
namespace {

/// Mostly digits and points, so that many are numbers and many others nearly so.
std::vector<std::string> random_fields(std::size_t count) {
  constexpr std::string_view kCharacters = "0123456789012345678901234567890123456789.......-+e /:\xC3\x8A";
  Random random(Stream{});
  std::vector<std::string> fields(count);
  for (std::string& field : fields) {
    field = random.below(3) == 0 ? "-" : "";
    for (std::uint32_t length = random.below(12); length > 0; --length)
      field += kCharacters[random.below(kCharacters.size())];
  }
  return fields;
}

TEST(TextFields, ShortDecimalsAreReadExactlyAndNothingElseIs) {
  const std::vector<std::string> fields = random_fields(6001);
  const std::regex plain(R"(-?(?=.{1,8}$)\d+(\.\d+)?)");
  std::string text = fmt::format("{}\n", fmt::join(fields, ";"));
  const std::size_t size = text.size();
  text.append(kernels::kTextOverrun, ';');
  on_every_instruction_set([&] {
    std::vector<std::uint16_t> starts(1 + fields.size() + kernels::kTextOverrun);
    const auto [breaks, separators] = kernels::find_breaks({text.data(), size}, ';', &starts[1]);
    ASSERT_EQ(breaks, kernels::active_instruction_set() == "scalar" ? 0 : fields.size());
    EXPECT_EQ(separators, std::max<std::size_t>(breaks, 1) - 1);
    std::vector<double> numbers(breaks + kernels::kTextOverrun);
    const kernels::FieldColumn column{text.data(), starts.data(), 1, breaks};
    EXPECT_FALSE(kernels::read_decimals(column, ',', numbers.data()));
    EXPECT_EQ(kernels::read_decimals(column, '.', numbers.data()), breaks > 0);
    for (std::size_t i = 0; i < breaks; ++i) {
      ASSERT_EQ(column[i], fields[i]);
      ASSERT_EQ(std::isnan(numbers[i]), !std::regex_match(fields[i], plain)) << fields[i];
      if (std::isnan(numbers[i])) continue;
      ASSERT_EQ(std::bit_cast<std::uint64_t>(numbers[i]), std::bit_cast<std::uint64_t>(std::stod(fields[i])));
    }
  });
}

std::optional<std::vector<double>> round_trip(const std::vector<double>& values) {
  std::vector<std::int32_t> packed(values.size());
  const auto divisor = kernels::pack_decimals(values, kernels::extent_of(values).reach(0), packed.data());
  if (!divisor) return std::nullopt;
  std::vector<double> unpacked(values.size());
  kernels::unpack_decimals(packed, *divisor, unpacked.data());
  return unpacked;
}

TEST(PackedDecimals, ComeBackExactlyOrAreNotPacked) {
  on_every_instruction_set([] {
    Random random(Stream{});
    for (int exponent = -22; exponent <= 0; ++exponent) {
      std::vector<double> values(21);
      for (double& value : values)
        value = std::stod(fmt::format("{}e{}", 1e9 - random.below(2'000'000'000), exponent));
      EXPECT_EQ(round_trip(values), values);
      for (const std::size_t place : {3, 20}) {
        std::vector<double> spoiled = values;
        spoiled[place] = std::nan("");
        EXPECT_TRUE(std::isnan(round_trip(spoiled).value_or(values)[place]));
        for (const double other : {std::nextafter(values[place], 0), -0x1p31, 3e9, HUGE_VAL, 1e-300}) {
          spoiled[place] = other;
          EXPECT_FALSE(round_trip(spoiled)) << other;
        }
      }
    }
  });
}

TEST(Extent, PassesOverNan) {
  on_every_instruction_set([] {
    for (std::size_t place = 0; place < 19; ++place) {
      std::vector<double> values(21, std::nan(""));
      values[place] = 7;
      values[place + 2] = 3;
      const kernels::Extent extent = kernels::extent_of(values);
      EXPECT_EQ(std::pair(extent.least, extent.most), std::pair(3.0, 7.0));
    }
    EXPECT_EQ(kernels::extent_of({}).reach(5), 0);
  });
}

}  // namespace
}  // namespace crosshatch::testing
