// Threefry and the Box–Muller transform on sixteen counters at a time.
#include <numbers>

#include "kernels/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/random_vectors.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace crosshatch::kernels::HWY_NAMESPACE {

constexpr std::size_t kSlots = kRandomBatch / 4;  // counters in a batch; each gives four words
using Words = hn::CappedTag<std::uint32_t, kSlots>;
using Word = hn::Vec<Words>;
using Floats = hn::Rebind<float, Words>;
using Float = hn::Vec<Floats>;
constexpr Words kWords;
constexpr Floats kFloats;

/// Each round waits for the last, so two vectors of counters take their rounds in turn.
constexpr std::size_t kTogether = HWY_MIN(2, kSlots / hn::MaxLanes(kWords));
using Counters = Word[4][kTogether];

template <int kLeft>
HWY_INLINE void mix(Word (&a)[kTogether], Word (&b)[kTogether]) {
#pragma GCC unroll 2
  for (std::size_t k = 0; k < kTogether; ++k) {
    a[k] = hn::Add(a[k], b[k]);
    b[k] = hn::Xor(hn::RotateRight<32 - kLeft>(b[k]), a[k]);
  }
}

template <int kA, int kB, int kC, int kD>
HWY_INLINE void two_rounds(Counters& x) {
  mix<kA>(x[0], x[1]);
  mix<kB>(x[2], x[3]);
  mix<kC>(x[0], x[3]);
  mix<kD>(x[2], x[1]);
}

HWY_INLINE void inject(Counters& x, const std::uint32_t (&key)[5], std::uint32_t round) {
#pragma GCC unroll 4
  for (std::uint32_t i = 0; i < 4; ++i) {
    for (Word& word : x[i])
      word = hn::Add(word, hn::Set(kWords, key[(round + i) % 5] + (i == 3 ? round : 0)));
  }
}

HWY_INLINE void encrypt(Counters& x, const std::uint32_t (&key)[5]) {
  static_assert(kThreefryRounds == 12);
  inject(x, key, 0);
  two_rounds<10, 26, 11, 21>(x);
  two_rounds<13, 27, 23, 5>(x);
  inject(x, key, 1);
  two_rounds<6, 20, 17, 11>(x);
  two_rounds<25, 10, 18, 20>(x);
  inject(x, key, 2);
  two_rounds<10, 26, 11, 21>(x);
  two_rounds<13, 27, 23, 5>(x);
  inject(x, key, 3);
}

/// Slot s of a batch serves chain s % `chains`; the slots of one chain take consecutive positions.
void fill_words(const Stream stream, std::uint32_t chains, std::uint32_t position, std::uint32_t* out,
                std::size_t size) {
  constexpr std::uint32_t kWidth = hn::MaxLanes(kWords);
  const auto [k0, k1, k2, k3] = stream.key();
  const std::uint32_t key[5] = {k0, k1, k2, k3, 0x1BD11BDAU ^ k0 ^ k1 ^ k2 ^ k3};
  const int shift = chains == 1 ? 0 : 3;
  for (std::size_t batch = 0; batch < size; batch += kRandomBatch, position += kSlots / chains) {
    for (std::uint32_t first = 0; first < kSlots; first += kTogether * kWidth) {
      Counters x;
#pragma GCC unroll 2
      for (std::uint32_t k = 0; k < kTogether; ++k) {
        const Word slot = hn::Iota(kWords, first + k * kWidth);
        x[0][k] = hn::Add(hn::Set(kWords, position), hn::ShiftRightSame(slot, shift));
        x[1][k] = hn::Add(hn::Set(kWords, stream.chain), hn::And(slot, hn::Set(kWords, chains - 1)));
        x[2][k] = hn::Set(kWords, stream.iteration);
        x[3][k] = hn::Set(kWords, stream.stage);
      }
      encrypt(x, key);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < 4 * kTogether; ++i)
        hn::StoreU(x[i % 4][i / 4], kWords, out + batch + i % 4 * kSlots + first + i / 4 * kWidth);
    }
  }
}

HWY_INLINE Float to_float(Word x) {
  return hn::ConvertTo(kFloats, hn::BitCast(hn::RebindToSigned<Words>(), x));
}
HWY_INLINE Float constant(double x) { return hn::Set(kFloats, static_cast<float>(x)); }

/// Taylor's series, which on [−π/2, π/2] is exact to single precision by degree 12.
HWY_INLINE void sine_and_cosine(Float x, Float& sine, Float& cosine) {
  const Float square = hn::Mul(x, x);
  sine = constant(-1.0 / 39916800);
  for (const double term : {1.0 / 362880, -1.0 / 5040, 1.0 / 120, -1.0 / 6, 1.0}) {
    sine = hn::MulAdd(sine, square, constant(term));
  }
  sine = hn::Mul(sine, x);
  cosine = constant(1.0 / 479001600);
  for (const double term : {-1.0 / 3628800, 1.0 / 40320, -1.0 / 720, 1.0 / 24, -0.5, 1.0}) {
    cosine = hn::MulAdd(cosine, square, constant(term));
  }
}

constexpr std::size_t kBuffer = 8 * kRandomBatch;

// 31 bits of a pair's first word give the radius, and its last bit the half-plane. The logarithms have a loop
// of their own, because the processor can overlap more of a short loop's rounds.
void normals(const Stream& stream, std::uint32_t chains, std::uint32_t position, std::span<float> out) {
  HWY_ALIGN std::uint32_t words[kBuffer];
  for (std::size_t done = 0; done < out.size(); done += kBuffer, position += kBuffer / 4 / chains) {
    const std::size_t size = HWY_MIN(kBuffer, out.size() - done);
    float* pairs = out.data() + done;
    fill_words(stream, chains, position, words, size);
    for (std::size_t pair = 0; pair < size; pair += 2 * kSlots) {
      for (std::size_t at = pair; at < pair + kSlots; at += hn::Lanes(kWords)) {
        const Float uniform = hn::MulAdd(to_float(hn::ShiftRight<1>(hn::Load(kWords, words + at))),
                                         constant(0x1p-31), constant(0x1p-32));
        hn::StoreU(hn::Abs(hn::Mul(constant(2), hn::Log(kFloats, uniform))), kFloats, pairs + at);
      }
    }
    for (std::size_t pair = 0; pair < size; pair += 2 * kSlots) {
      for (std::size_t at = pair; at < pair + kSlots; at += hn::Lanes(kWords)) {
        const Float radius = hn::Xor(hn::Sqrt(hn::LoadU(kFloats, pairs + at)),
                                     hn::BitCast(kFloats, hn::ShiftLeft<31>(hn::Load(kWords, words + at))));
        const Float turn = to_float(hn::Load(kWords, words + at + kSlots));
        Float sine;
        Float cosine;
        sine_and_cosine(hn::Mul(turn, constant(std::numbers::pi * 0x1p-32)), sine, cosine);
        hn::StoreU(hn::Mul(radius, cosine), kFloats, pairs + at);
        hn::StoreU(hn::Mul(radius, sine), kFloats, pairs + at + kSlots);
      }
    }
  }
}

void added_normals(const Stream& stream, std::uint32_t position, const Lanes& scale, std::span<Lanes> items) {
  HWY_ALIGN float buffer[kBuffer];
  for (std::size_t done = 0; done < items.size();
       done += kBuffer / kLanes, position += kBuffer / 4 / kLanes) {
    const std::size_t count = HWY_MIN(kBuffer / kLanes, items.size() - done);
    normals(stream, kLanes, position, {buffer, round_up(count * kLanes, kRandomBatch)});
    for (std::size_t i = 0; i < count; ++i)
      add_to(load(scale) * promote(buffer + i * kLanes), items[done + i]);
  }
}

void uniforms(const Stream& stream, std::uint32_t position, std::span<double> out) {
  HWY_ALIGN std::uint32_t words[kBuffer];
  const hn::Rebind<std::int32_t, Doubles> integers;
  for (std::size_t done = 0; done < out.size(); done += kBuffer, position += kBuffer / 4 / kLanes) {
    const std::size_t size = HWY_MIN(kBuffer, out.size() - done);
    fill_words(stream, kLanes, position, words, size);
    for (std::size_t at = 0; at < size; at += kStep) {
      const auto word = hn::BitCast(integers, hn::LoadU(hn::Rebind<std::uint32_t, Doubles>(), words + at));
      const Vector uniform = hn::MulAdd(hn::PromoteTo(kDoubles, word), hn::Set(kDoubles, 0x1p-32),
                                        hn::Set(kDoubles, 0.5 + 0x1p-33));
      hn::StoreU(uniform, kDoubles, out.data() + done + at);
    }
  }
}

}  // namespace crosshatch::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crosshatch::kernels {

HWY_EXPORT(normals);
HWY_EXPORT(added_normals);
HWY_EXPORT(uniforms);

void fill_normals(const Stream& stream, std::span<float> out, std::size_t first) {
  HWY_DYNAMIC_DISPATCH(normals)(stream, 1, static_cast<std::uint32_t>(first / 4), out);
}

// A batch takes two positions, however few of its eight items are wanted.
void fill_lane_normals(const Stream& stream, std::uint32_t first_item, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(normals)(stream, kLanes, 2 * first_item, out);
}

void add_lane_normals(const Stream& stream, std::uint32_t first_item, const Lanes& scale,
                      std::span<Lanes> items) {
  HWY_DYNAMIC_DISPATCH(added_normals)(stream, 2 * first_item, scale, items);
}

void fill_lane_uniforms(const Stream& stream, std::uint32_t first_item, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(uniforms)(stream, 2 * first_item, out);
}

}  // namespace crosshatch::kernels
#endif
