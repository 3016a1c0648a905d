#include "io/table/movielens.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/base/errors.h"
#include "engine/base/matrix.h"
#include "engine/table/labels.h"
#include "io/table/csv.h"
#include "io/table/reader.h"

namespace crosshatch::io {
namespace {

constexpr double kLiked = 3;  // a rating above this is positive
constexpr std::size_t kRecentRatings = 30;

enum Category : std::uint8_t { kChildren = 1, kComedy = 2, kDrama = 4, kAction = 8 };

/// In the order of the 100K layout's flags.
constexpr std::array<std::pair<std::string_view, unsigned>, 19> kGenres{{{"unknown", 0},
                                                                         {"Action", kAction},
                                                                         {"Adventure", kAction},
                                                                         {"Animation", kChildren},
                                                                         {"Children", kChildren},
                                                                         {"Comedy", kComedy},
                                                                         {"Crime", kDrama},
                                                                         {"Documentary", kDrama},
                                                                         {"Drama", kDrama},
                                                                         {"Fantasy", kAction},
                                                                         {"Film-Noir", kDrama},
                                                                         {"Horror", kAction},
                                                                         {"Musical", kDrama},
                                                                         {"Mystery", kDrama},
                                                                         {"Romance", kDrama},
                                                                         {"Sci-Fi", kAction},
                                                                         {"Thriller", kAction},
                                                                         {"War", kDrama},
                                                                         {"Western", kDrama}}};

struct FileLayout {
  std::string ratings;
  std::string movies;
  std::string rating_separator;  // empty for the layout that has headers
  std::string movie_separator;
};

class Download {
 public:
  explicit Download(const Path& path) : path_(path), is_folder_(std::filesystem::is_directory(path)) {
    if (!std::filesystem::exists(path)) refuse("'{}' does not exist.", path.string());
    files_ = zip_members(path);
    // Unzipping often leaves the files one folder further down.
    for (auto entry = is_folder_ ? Walker(path) : Walker(); entry != Walker(); ++entry) {
      if (entry.depth() > 0) entry.disable_recursion_pending();
      files_.push_back(entry->path());
    }
    std::sort(files_.begin(), files_.end(), [](const std::string& a, const std::string& b) {
      return std::pair(a.size(), a) < std::pair(b.size(), b);
    });
  }

  [[nodiscard]] std::vector<Path> files_on_disk() const {
    if (!is_folder_) return {path_};
    const FileLayout names = layout();
    return {find(names.ratings), find(names.movies)};
  }

  [[nodiscard]] FileLayout layout() const {
    for (const FileLayout& known :
         {FileLayout{"ratings.dat", "movies.dat", "::", "::"}, FileLayout{"u.data", "u.item", "\t", "|"},
          FileLayout{"ratings.csv", "movies.csv", "", ""}}) {
      if (!find(known.ratings).empty() && !find(known.movies).empty()) return known;
    }
    refuse(
        "'{}' is not a MovieLens folder or zip. It needs ratings.dat and movies.dat, u.data and u.item, or "
        "ratings.csv and movies.csv.",
        path_.string());
  }

  [[nodiscard]] Table read(const std::string& name, const std::string& separator, const Names& columns,
                           const std::vector<ColumnRequest>& requests) const {
    TableOptions options{.missing = {""}, .member = is_folder_ ? "" : find(name)};
    if (!separator.empty())
      options = {.columns = columns,
                 .separator = separator,
                 .quoting = "none",
                 .missing = {""},
                 .member = options.member};
    return read_table(is_folder_ ? Path(find(name)) : path_, requests, options).table;
  }

 private:
  using Walker = std::filesystem::recursive_directory_iterator;

  [[nodiscard]] std::string find(const std::string& name) const {
    const auto found = std::find_if(files_.begin(), files_.end(),
                                    [&](const std::string& file) { return Path(file).filename() == name; });
    return found == files_.end() ? "" : *found;
  }

  Path path_;
  bool is_folder_;
  Names files_;
};

struct Movies {
  Names ids;
  std::vector<unsigned> categories;
};

Movies read_movies(const Download& download, const FileLayout& layout) {
  const bool flags = layout.movies == "u.item";
  Names columns =
      flags ? Names{"movieId", "title", "released", "video", "address"} : Names{"movieId", "title", "genres"};
  std::vector<ColumnRequest> requests{{"movieId", ColumnKind::kText}};
  if (!flags) requests.push_back({"genres", ColumnKind::kText});
  for (std::size_t g = 0; flags && g < kGenres.size(); ++g) {
    columns.emplace_back(kGenres[g].first);
    requests.push_back({columns.back(), ColumnKind::kText});
  }
  const Table table = download.read(layout.movies, layout.movie_separator, columns, requests);
  const auto text = [&](std::size_t column, std::uint64_t row) {
    const std::uint32_t code = table.columns[column].codes[row];
    return code == kMissingCode ? std::string() : table.columns[column].labels[code];
  };
  Movies movies;
  for (std::uint64_t row = 0; row < table.rows; ++row) {
    movies.ids.push_back(text(0, row));
    unsigned& categories = movies.categories.emplace_back(0);
    const Names listed = split(text(1, row), '|');
    for (std::size_t g = 0; g < kGenres.size(); ++g) {
      const std::string name(kGenres[g].first);
      if (flags ? text(1 + g, row) == "1" : find_name(listed, name) || find_name(listed, name + "'s"))
        categories |= kGenres[g].second;
    }
  }
  return movies;
}

struct Rating {
  std::uint32_t user;
  std::uint32_t movie;
  double value;
  double time;
  double positive = 0;
  double popularity = 0;
};

std::vector<Rating> kept_ratings(const Table& table, std::uint32_t least) {
  for (const Column& column : table.columns) {
    if (column.missing > 0)
      refuse("the ratings file has {} missing values in {}.", with_commas(column.missing),
             in_quotes(column.name));
  }
  std::vector<std::uint64_t> counts(table.columns[1].labels.size());
  for (std::uint64_t row = 0; row < table.rows; ++row) ++counts[table.columns[1].codes[row]];
  std::vector<Rating> ratings;
  Vector values(kBatchRows);
  Vector times(kBatchRows);
  for (std::uint64_t row = 0; row < table.rows; ++row) {
    if (row % kBatchRows == 0) {
      table.columns[2].numbers.read(row / kBatchRows, values.data());
      table.columns[3].numbers.read(row / kBatchRows, times.data());
    }
    const std::uint32_t movie = table.columns[1].codes[row];
    if (counts[movie] >= least)
      ratings.push_back(
          {table.columns[0].codes[row], movie, values[row % kBatchRows], times[row % kBatchRows]});
  }
  if (ratings.empty()) refuse("no movie has {} ratings or more. Lower ⟦min_ratings⟧.", least);
  return ratings;
}

/// Sets `result` for each rating from the latest `window` ratings with the same `key`: all of them, or only
/// those with an earlier time. Returns the number of keys.
template <class Statistic>
std::uint64_t summarise_history(std::vector<Rating>& ratings, std::uint32_t Rating::* key,
                                double Rating::* result, std::size_t window, bool earlier_only,
                                const Statistic& statistic) {
  std::vector<Rating*> order;
  for (Rating& rating : ratings) order.push_back(&rating);
  std::stable_sort(order.begin(), order.end(), [&](const Rating* a, const Rating* b) {
    return std::pair(a->*key, a->time) < std::pair(b->*key, b->time);
  });
  std::vector<std::uint64_t> liked_before{0};
  for (const Rating* rating : order)
    liked_before.push_back(liked_before.back() + (rating->value > kLiked ? 1 : 0));
  std::uint64_t keys = 0;
  for (std::size_t first = 0, end = 0; first < order.size(); first = end, ++keys) {
    while (end < order.size() && order[end]->*key == order[first]->*key) ++end;
    for (std::size_t i = first, known = earlier_only ? first : end; i < end; ++i) {
      while (earlier_only && order[known]->time < order[i]->time) ++known;
      const std::size_t count = std::min(window, known - first);
      order[i]->*result = statistic(static_cast<double>(liked_before[known] - liked_before[known - count]),
                                    static_cast<double>(count));
    }
  }
  return keys;
}

/// Action is coded (−1, −1, −1), and a movie takes the mean over its categories.
double genre_code(unsigned categories, Category category) {
  const int own = (categories & category) != 0 ? 1 : 0;
  const int action = (categories & kAction) != 0 ? 1 : 0;
  return categories == 0 ? 0 : static_cast<double>(own - action) / std::popcount(categories);
}

}  // namespace

std::vector<Path> movielens_files(const Path& folder_or_zip) {
  return Download(folder_or_zip).files_on_disk();
}

MovieLensCounts convert_movielens(const Path& folder_or_zip, const MovieLensOptions& options,
                                  TextOutput& output) {
  const Download download(folder_or_zip);
  const FileLayout layout = download.layout();
  const Movies movies = read_movies(download, layout);
  const Table table =
      download.read(layout.ratings, layout.rating_separator, {"userId", "movieId", "rating", "timestamp"},
                    {{"userId", ColumnKind::kText},
                     {"movieId", ColumnKind::kText},
                     {"rating", ColumnKind::kNumbers},
                     {"timestamp", ColumnKind::kNumbers}});
  std::vector<Rating> ratings = kept_ratings(table, options.least_ratings);
  const MovieLensCounts counts{
      .ratings = ratings.size(),
      .users = summarise_history(ratings, &Rating::user, &Rating::positive, SIZE_MAX, options.as_of_rating,
                                 [](double liked, double count) { return liked > count / 2 ? 1.0 : 0.0; }),
      .movies = summarise_history(
          ratings, &Rating::movie, &Rating::popularity, kRecentRatings, options.as_of_rating,
          [](double liked, double count) { return std::log((liked + 0.5) / (count - liked + 0.5)); })};

  const Names& movie_ids = table.columns[1].labels;
  const std::vector<std::uint32_t> places = match_labels(movie_ids, movies.ids, false);
  output.write("user,movie,rating,positive,children,comedy,drama,popularity\n");
  for (const Rating& rating : ratings) {
    if (places[rating.movie] == kMissingCode)
      refuse("movie {} has ratings but is not in {}.", in_quotes(movie_ids[rating.movie]), layout.movies);
    const unsigned categories = movies.categories[places[rating.movie]];
    std::string line =
        csv_text(table.columns[0].labels[rating.user]) + ',' + csv_text(movie_ids[rating.movie]);
    for (const double value :
         {rating.value, rating.positive, genre_code(categories, kChildren), genre_code(categories, kComedy),
          genre_code(categories, kDrama), rating.popularity}) {
      append_number(value, line += ',');
    }
    output.write(line += '\n');
  }
  return counts;
}

}  // namespace crosshatch::io
