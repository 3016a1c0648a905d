"""The paper's predictors from each MovieLens layout, on a download small enough to check by hand."""

import math
from pathlib import Path

from program import ProgramTest, rows_of

# User u rates movie 1 at time 100 - u. The 30 latest ratings are those of users 1 to 30, of which 12 are high.
RATINGS = [(u, 1, 5 if u <= 12 or u > 30 else 3, 100 - u) for u in range(1, 36)]
RATINGS += [(u, 2, 4 if u == 1 else 2, 200) for u in range(1, 21)] + [(1, 3, 5, 300)]
MOVIES = [(1, "Café, The (1999)", ["Animation", "Children's", "Comedy", "Sci-Fi"]), (2, '"Quoted" Title', []),
          (3, "Rare", ["Drama"])]


def save(path, separator, rows, encoding="latin-1"):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("".join(separator.join(map(str, row)) + "\n" for row in rows), encoding)


class MovieLens(ProgramTest):
    def setUp(self):
        super().setUp()
        save("1m/ratings.dat", "::", RATINGS)
        save("1m/movies.dat", "::", [(number, title, "|".join(genres)) for number, title, genres in MOVIES])

    def test_predictors(self):
        rows = {(row["user"], row["movie"]): row for row in rows_of(self.call("movielens", "1m").stdout)}
        self.assertEqual(len(rows), 55)
        self.assertEqual([rows[user, "1"]["positive"] for user in ("1", "2", "25", "31")], ["1", "0", "0", "1"])
        genres = [[float(rows["1", movie][name]) for name in ("children", "comedy", "drama")] for movie in "12"]
        self.assertEqual(genres, [[0, 0, -1 / 3], [0, 0, 0]])
        self.assertAlmostEqual(float(rows["7", "1"]["popularity"]), math.log(12.5 / 18.5))

    def test_as_of_rating_uses_only_earlier_ratings(self):
        text = self.call("movielens", "1m", "--as-of-rating").stdout
        rows = {(row["user"], row["movie"]): row for row in rows_of(text)}
        self.assertAlmostEqual(float(rows["29", "1"]["popularity"]), math.log(5.5 / 1.5))
        self.assertEqual(float(rows["9", "2"]["popularity"]), 0)
        self.assertEqual([rows["2", movie]["positive"] for movie in "12"], ["0", "1"])

    def test_all_layouts_agree(self):
        save("100k/u.data", "\t", RATINGS)
        flags = {1: (3, 4, 5, 15), 2: (0,), 3: (8,)}
        save("100k/u.item", "|", [(number, title, "01-Jan-1999", "", "", *(int(g in flags[number]) for g in range(19)))
                                  for number, title, _ in MOVIES])
        save("csv/ratings.csv", ",", [("userId", "movieId", "rating", "timestamp"), *RATINGS])
        save("csv/movies.csv", ",", [("movieId", "title", "genres"), (1, '"Café, The"', "Children|Comedy|Sci-Fi|IMAX"),
                                     (2, "Title", "(no genres listed)"), (3, "Rare", "Drama")], "utf-8")
        expected = self.call("movielens", "1m").stdout
        for layout in ("1m", "100k", "csv"):
            self.shell("zip", "-r", f"{layout}.zip", layout)
            self.assertEqual(self.call("movielens", layout).stdout, expected, layout)
            self.assertEqual(self.call("movielens", f"{layout}.zip").stdout, expected, layout)
        Path("empty").mkdir()
        self.refused("not a MovieLens folder", "movielens", "empty")
