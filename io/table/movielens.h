// Zhang and Li's predictors from a MovieLens download in the 1M, 100K or CSV layout.
#pragma once

#include <vector>

#include "io/system/text_output.h"

namespace crosshatch::io {

struct MovieLensOptions {
  std::uint32_t least_ratings = 20;  // of a movie that is kept
  bool as_of_rating = false;         // `positive` and `popularity` use only earlier ratings
};

struct MovieLensCounts {
  std::uint64_t ratings = 0;
  std::uint64_t users = 0;
  std::uint64_t movies = 0;
};

/// The zip itself, or the files that are read from the folder.
std::vector<Path> movielens_files(const Path& folder_or_zip);

MovieLensCounts convert_movielens(const Path& folder_or_zip, const MovieLensOptions& options,
                                  TextOutput& output);

}  // namespace crosshatch::io
