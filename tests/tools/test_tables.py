"""An ordinary file gives the clean file's result, or a message that names the cause."""

import bz2
import gzip
import lzma
import unicodedata
import zipfile
from pathlib import Path

import numpy
from program import ProgramTest, column, rows_of, write

MODEL = "y ~ x + (1|user) + (1|item)"
ROWS = 2400


class TableTest(ProgramTest):
    def setUp(self):
        super().setUp()
        random = numpy.random.default_rng(3)
        item, user = numpy.divmod(numpy.arange(ROWS), 400)
        x = random.normal(size=ROWS).round(2)
        y = (3 + 0.3 * x + random.normal(size=400)[user] + random.normal(size=6)[item] + random.normal(size=ROWS))
        self.columns = {"user": list(user + 1), "item": list(item + 1), "x": list(x), "y": list(y.round(1))}
        self.clean = self.estimates(self.table("clean.csv"))

    def table(self, name="t.csv", **changes):
        """Each change is a function of the row's number and, if there is one, the clean value."""
        changed = {key: [change(n, value) for n, value in enumerate(self.columns.get(key, self.columns["y"]))]
                   for key, change in changes.items()}
        return write(name, **{**self.columns, **changed})

    def estimate(self, table, *options, formula=MODEL):
        return self.json("estimate", table, "-f", formula, *options)

    def estimates(self, table, *options, formula=MODEL, warning=None):
        result = self.estimate(table, *options, formula=formula)
        if warning is None:
            self.assertEqual(result["warnings"], [])
        else:
            self.assertRegex(" ".join(result["warnings"]), warning)
        return {name: figures["estimate"] for name, figures in result["methods"]["reml"]["parameters"].items()}

    def fit(self, table, *options, formula=MODEL):
        return self.json("fit", table, "-f", formula, *options, "-o", "run", "--overwrite")

    def predictions(self, table, *options):
        return self.call("predict", "run", table, *options)


class Reading(TableTest):
    def test_stray_quotes_cannot_swallow_rows(self):
        for last, status in ((21, 0), (900, 2), (ROWS - 1, 2)):
            text = Path(self.table(note=lambda n, _: {20: '"Fine', last: 'a 12"'}.get(n, "ok"))).read_text()
            Path("t.tsv").write_text(text.replace(",", "\t"))
            self.refused(f"ines 22 to {last + 2} look like rows", "estimate", "t.tsv", "-f", MODEL, status=status)
            self.assertEqual(self.estimates("t.tsv", "--quoting", "none"), self.clean)
        self.refused("the 21 observations", "estimate", "t.tsv", "-f", MODEL, "--quoting", "doubled")
        self.assertEqual(self.estimates(self.table(note=lambda *_: '"One, two, three, four,\nfive, 6, 7, 8, 9"')),
                         self.clean)

    def test_decimal_commas_are_not_taken_for_row_names(self):
        def commas(**changes):
            self.table(x=lambda *_: "a", y=lambda _, y: str(y).replace(".", ","), **changes)
            return ["estimate", "t.csv", "-f", "y ~ (1|item)"]

        for users in (lambda _, user: user, lambda _, user: f"person {user}", lambda n, _: n % 7):
            self.refused("decimal commas", *commas(user=users))
        commas(user=lambda n, _: n + 1)
        self.estimates("t.csv", formula="y ~ (1|user)", warning="decimal commas")
        header, *lines = Path("clean.csv").read_text().splitlines()
        Path("r.csv").write_text("\n".join([header, *(f'"{ROWS - n}",{line}' for n, line in enumerate(lines))]))
        self.assertEqual(self.estimates("r.csv"), self.clean)

    def test_a_numeric_code_matches_by_value(self):
        expected = self.estimates(self.table(x=lambda n, x: "NA" if n == 7 else x), warning="Dropped 1 ")
        for column_name, cell, code in (("x", "-99.0", "-99"), ("x", "-99", "-99.00"), ("y", "-9.9e1", "-99"),
                                        ("user", "-99.0", "-99"), ("x", '"9,999"', "9999")):
            table = self.table(**{column_name: lambda n, value: cell if n == 7 else value})
            self.assertEqual(self.estimates(table, f"--missing={code}", warning="Dropped 1 "), expected)

    def test_words_for_missing_ids(self):
        for word, warning in (("\\N", "Dropped 48"), ("<NA>", "Dropped 48"), ("nan", "label 'nan'"),
                              ("null", "label 'null'"), ("None", "label 'None'"), ("inf", "label 'inf'"),
                              ("#DIV/0!", "label '#DIV/0!'"), ("#VALUE!", "label '#VALUE!'")):
            self.estimates(self.table(user=lambda n, user: word if n % 50 == 0 else user), warning=warning)
        self.estimates("t.csv", "--missing", "")
        self.estimates(self.table(user=lambda n, user: "NA" if n < 9 else user), "--missing=-99", warning="label 'NA'")
        self.estimates(self.table(x=lambda n, x: "\\N" if n == 7 else x), warning="Dropped 1 ")
        self.estimates(self.table(dose=lambda n, _: ["None", "low"][n % 7 // 4]), formula=MODEL + " + dose")

    def test_unicode_forms_are_one_level(self):
        table = self.table(user=lambda n, user: unicodedata.normalize("NFD" if n % 3 else "NFC", f"é{user}"))
        self.assertEqual(self.estimates(table), self.clean)
        Path("t.csv").write_text(Path("clean.csv").read_text().replace("user", unicodedata.normalize("NFD", "Élève")))
        self.assertEqual(list(self.estimates("t.csv", formula=MODEL.replace("user", "élève")).values()),
                         list(self.clean.values()))

    def test_levels_that_look_alike_get_a_warning(self):
        for first, second in (("{}", "{}.0"), ("{}", "{}e+00"), ("{}", "00{}"), ("é{}", "É{}"), ("u{}", "U{}"),
                              ("9{}", "９{}")):
            table = self.table(user=lambda n, user: (first if n < 1200 else second).format(user))
            self.estimates(table, warning=f"'{first}' and '{second}' .400 pairs".format(1, 1).replace("+", r"\+"))
        self.estimates(self.table(k=lambda n, _: ["Male", "male", "female"][n % 7 % 3]), formula=MODEL + " + k",
                       warning="'male' and 'Male'")
        self.estimates(self.table(user=lambda _, user: f"{1.2e15 + user * 3e9:.5E}"), warning="long ID")

    def test_values_far_from_the_rest_are_named(self):
        total = f"Total,Total,0.5,{sum(self.columns['y']):.1f}\n"
        Path("t.csv").write_text("A title\n" + Path("clean.csv").read_text() + "\n" + total)
        self.estimates("t.csv", warning=r"'y' is .* in data row 2401 \(line 2404\),")
        self.estimates(self.table(x=lambda n, x: -999 if n % 40 == 5 else x), warning=r"'x' is -999 .*line 7.* 59 more")
        self.estimates(self.table(x=lambda n, x: 1e9 + x + 300 * (n == 2300)), warning="line 2302")
        # Long tails, rare dummies and rows that are not used are no cause.
        for change in (lambda _, x: numpy.exp(2 * x), lambda n, _: int(n == 9), lambda n, x: max(0, x - 2)):
            self.estimates(self.table(x=change))
        result = self.estimate(self.table(x=lambda n, x: x if n else 1e6, y=lambda n, y: y if n else "NA"))
        self.assertEqual(len(result["warnings"]), 1)

    def test_a_repeated_header_is_skipped(self):
        header, *lines = Path("clean.csv").read_text().splitlines(keepends=True)
        for again in (header, "\ufeff" + header, '\ufeff"user","item","x","y"\r\n'):
            Path("t.csv").write_text("".join([header, *lines[:9], again, *lines[9:2000], again, *lines[2000:]]))
            self.assertEqual(self.estimates("t.csv", warning="repeats of the header.*: 2"), self.clean)
        Path("t.csv").write_text("".join([header, *lines, "item,user,y,x\n"]))
        self.refused("second header", "estimate", "t.csv", "-f", MODEL)
        self.fit("clean.csv", formula="y ~ (1|user) + (1|item)")
        Path("ids.csv").write_text("user,item\n1,1\nuser,item\n2,2\n")
        self.assertEqual(len(rows_of(self.predictions("ids.csv").stdout)), 2)

    def test_dates_times_and_percentages_as_categories_get_a_warning(self):
        for kind, pattern in (("dates", "2024-03-0{}"), ("dates", "3/{}/24 10:00"), ("dates", "{} Mar 2024"),
                              ("dates", "2024-0{}"), ("times", "{}:30"), ("percentages", "{}.5%"), ("money", "${}")):
            table = self.table(k=lambda n, _: pattern.format(n % 9 + 1))
            self.estimates(table, formula=MODEL + " + k", warning=f"{kind}, such as .* 9 categories")
            self.estimates(table, formula=MODEL + " + factor(k)")
        for pattern in ("{}8-24", "May{}x", "week {}", "1:{}"):
            self.estimates(self.table(k=lambda n, _: pattern.format(n % 9 + 1)), formula=MODEL + " + k")
        self.table(k=lambda n, _: f"{1900 + n % 151}-01-01")
        self.refused("holds dates", "estimate", "t.csv", "-f", MODEL + " + k")

    def test_encodings(self):
        for encoding, name in (("cp1251", "зритель"), ("shift_jis", "表ソ"), ("utf-32", "é")):
            Path("t.txt").write_text(Path(self.table(user=lambda _, user: f"{name}{user}")).read_text(), encoding)
            self.assertEqual(self.fit("t.txt", "--encoding", encoding)["warnings"], [])
            self.assertIn(f"user,{name}1,", self.call("effects", "run").stdout)
            Path("new.txt").write_bytes(Path("t.txt").read_bytes())
            for table in ("t.txt", "new.txt", "t.csv"):
                self.assertIn("0 (0.0%) for user", self.predictions(table).stderr)
        Path("t.txt").write_text(Path("t.csv").read_text(), "cp1252")
        self.estimates("t.txt", warning="Windows-1252. If 'é1' is garbled")
        self.refused("line 2 is not valid utf-8", "estimate", "t.txt", "-f", MODEL, "--encoding", "utf-8")
        self.refused("iconv -l", "estimate", "t.txt", "-f", MODEL, "--encoding", "klingon")

    def test_labels_cannot_drive_a_terminal_or_a_spreadsheet_unless_asked_for(self):
        marks = ["@", "\x1b[2J", "\x9b2J", "\x7f"]
        self.table(user=lambda _, user: f"{marks[user % 4]}{user}", k=lambda n, _: marks[n % 7 % 4])
        Path("t.csv").write_text(Path("t.csv").read_text().replace("item", "\x1b]0;item"))
        fit = ["fit", "t.csv", "-f", "y ~ k + (1|user) + (1|`\x1b]0;item`)", "--draws", 9, "-o", "run"]
        for words, status in ((fit, 0), (["effects", "run"], 0), (["predict", "run", "t.csv"], 0),
                              *((["summary", "run", "--format", form], 0) for form in ("json", "csv", "latex")),
                              (["effects", "run", "--group", "z"], 2), (["predict", "run", "clean.csv"], 2)):
            result = self.call(*words, status=status)
            self.assertNotRegex(result.stdout + result.stderr, "[\x1b\x9b\x7f]", words)
        self.assertIn("b[k\x9b2J]", self.json("summary", "run")["methods"]["collapsed"]["parameters"])
        self.assertIn("user,'@4,", self.call("effects", "run").stdout)
        levels = {row["level"] for row in rows_of(self.call("effects", "run", "--raw-labels").stdout)}
        self.assertLessEqual({"@4", "\x1b[2J1"}, levels)


class Archives(TableTest):
    def test_valid_archives_are_read(self):
        data = Path("clean.csv").read_bytes()
        Path("a.gz").write_bytes(gzip.compress(data) + bytes(100_000))
        Path("a.bz2").write_bytes(bz2.compress(b"") + bz2.compress(data[:999]) + bz2.compress(data[999:]))
        Path("a.xz").write_bytes(lzma.compress(data[:999]) + bytes(8) + lzma.compress(data[999:]))
        self.shell("zstd", "--long=31", "-o", "a.zst", input=data.decode())
        with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.mkdir("données")
            archive.writestr("données/評価.csv", data)
        for name in ("a.gz", "a.bz2", "a.xz", "a.zst", "a.zip"):
            self.assertEqual(self.estimates(name), self.clean, name)
        with zipfile.ZipFile("a.zip", "a") as archive:
            archive.writestr("другое.csv", "")
        self.refused("другое.csv", "estimate", "a.zip", "-f", MODEL)
        self.assertEqual(self.estimates("a.zip", "--member", "評価.csv"), self.clean)

    def test_damage_to_a_later_stream_is_never_taken_for_the_end(self):
        data = Path("clean.csv").read_bytes()
        cut = data.index(b"\n", len(data) // 2) + 1

        def zstd(part):
            self.shell("zstd", "-f", "-o", "part.zst", input=part.decode())
            return Path("part.zst").read_bytes()

        for compress in (gzip.compress, bz2.compress, lzma.compress, zstd):
            first, second = compress(data[:cut]), compress(data[cut:])
            for damaged in (b"x" + second[1:], bytes(16) + second[16:], second[:50] + b"xx" + second[52:], second[:3],
                            second[:-1]):
                Path("bad").write_bytes(first + damaged)
                self.assertRegex(self.call("estimate", "bad", "-f", MODEL, status=2).stderr, "damaged|truncated")

    def test_deflate64_and_encryption_are_named(self):
        with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write("clean.csv")
        data = bytearray(Path("a.zip").read_bytes())
        data[8] = data[data.rindex(b"PK\1\2") + 10] = 9  # the method, in both of its places
        Path("a.zip").write_bytes(data)
        self.refused("Deflate64", "estimate", "a.zip", "-f", MODEL)
        self.shell("zip", "-P", "word", "b.zip", "clean.csv")
        self.refused("encrypted", "estimate", "b.zip", "-f", MODEL)


class Models(TableTest):
    def test_a_logical_column_gives_rs_model(self):
        self.table(flag=lambda n, _: ["FALSE", "TRUE", "True"][n % 7 % 3], word=lambda n, _: "ab"[n % 7 % 3 > 0],
                   k=lambda n, _: "pq"[n % 11 % 2])
        for terms, names in (("flag + flag:x", ["(Intercept)", "flag", "flagFALSE:x", "flagTRUE:x"]),
                             ("0 + flag", ["flagFALSE", "flagTRUE"]),
                             ("flag * x", ["(Intercept)", "flag", "x", "flag:x"]),
                             ("0 + k + flag", ["kp", "kq", "flag"])):
            ours, theirs = (self.estimates("t.csv", formula=f"y ~ {terms.replace('flag', name)} + (1|user) + (1|item)")
                            for name in ("flag", "word"))
            self.assertEqual(list(ours)[:-3], [f"b[{name}]" for name in names])
            self.assertEqual(list(ours.values()), list(theirs.values()))
        self.fit("t.csv", formula="y ~ flag + flag:x + (1|user)")
        write("one.csv", flag=[0], x=[2], user=[1])
        write("two.csv", flag=["FALSE", "TRUE"], x=[2, 2], user=[1, 1])
        one, two = (rows_of(self.predictions(table).stdout) for table in ("one.csv", "two.csv"))
        self.assertEqual([row == one[0] for row in two], [True, False])

    def test_scale_uses_rows_that_are_then_dropped(self):
        x = numpy.array(self.columns["x"])
        self.table(y=lambda n, y: "NA" if x[n] > 0.5 else y, z=lambda n, _: (x[n] - x.mean()) / x.std(ddof=1))
        scaled, by_hand = (list(self.estimates("t.csv", formula=MODEL.replace("x", term), warning="Dropped").values())
                           for term in ("scale(x)", "z"))
        numpy.testing.assert_allclose(scaled, by_hand, rtol=1e-6)

    def test_logarithms_are_checked_only_on_rows_that_are_used(self):
        self.table(x=lambda n, x: 0 if n in (4, 8, 9) else 5 + x, y=lambda n, y: "NA" if n == 4 else y)
        formula = MODEL.replace("x", "log(x)")
        self.refused("data row 9 (line 10) has 0. It has none for 2 rows", "fit", "t.csv", "-f", formula)
        self.table(x=lambda n, x: 0 if n == 4 else 5 + x, y=lambda n, y: "NA" if n == 4 else y)
        self.assertEqual(self.fit("t.csv", formula=formula)["data"]["dropped"], 1)
        result = self.predictions("t.csv")
        self.assertEqual([n for n, row in enumerate(rows_of(result.stdout)) if not row["mean"]], [4])
        self.assertIn("a function cannot take", result.stderr)

    def test_the_success_label_is_named(self):
        self.table(y=lambda _, y: "correct" if y > 3 else "incorrect")
        for options, label in (([], "incorrect"), (["--categories", "incorrect,correct"], "correct")):
            self.assertEqual(self.fit("t.csv", "--family", "probit", "--draws", 9, *options)["data"]["success"], label)
            self.assertIn(f"success is '{label}'", self.call("summary", "run").stdout)
            self.call("report", "run")
            self.assertIn(f"success is &#39;{label}&#39;", Path("run/report.html").read_text())

    def test_lists_take_quotes_and_an_unused_category_is_named(self):
        bands = ['"(0,2]"', '"[2,4)"', '"4 or ""more"""']
        fit = ["fit", self.table(y=lambda _, y: bands[int(y > 2) + int(y > 4)]), "-f", MODEL, "--family", "ordinal",
               "--draws", 9, "--categories"]
        for listed in (",".join(bands), """'(0,2]', '[2,4)', 4 or "more\""""):
            self.assertIn("cutpoint[(0,2]|[2,4)]", self.json(*fit, listed)["methods"]["collapsed"]["parameters"])
        self.refused("double quotes", *fit, "(0,2],[2,4)")
        self.refused("'top', but no row", *fit, ",".join([*bands, "top"]))
        self.refused("'(0,2]' twice.", *fit, ",".join([*bands, bands[0]]))

    def test_separation_in_a_baseline_is_found(self):
        def warnings(terms, response):
            table = self.table(k=lambda n, _: "abc"[n % 7 % 3], h=lambda n, _: "pq"[n % 11 % 2], y=response)
            return " ".join(self.fit(table, "--family", "probit", "--draws", 9,
                                     formula=f"y ~ {terms} + (1|user)")["warnings"])

        self.assertIn("Separation: ka can", warnings("k + x", lambda n, y: int(y > 3 and n % 7 % 3 > 0)))
        self.assertIn("Separation: ka:hq can", warnings("k * h", lambda n, y: int(y > 3 or n % 7 % 3 < n % 11 % 2)))
        self.assertIn("Separation: ka:x can",
                      warnings("k * x", lambda n, y: int(y > 3 if n % 7 % 3 else self.columns["x"][n] > 0)))
        self.assertNotIn("Separation", warnings("k * h * x", lambda _, y: int(y > 3)))

    def test_a_factor_with_few_levels_gets_a_word(self):
        self.assertIn("'item' has only 4 levels", self.fit(self.table(item=lambda _, item: item % 4))["warnings"][0])
        self.estimates(self.table(item=lambda _, item: item % 5))


class Predicting(TableTest):
    def test_the_fits_options_carry_over(self):
        def continental(name, code):
            self.table(x=lambda n, x: code if n == 7 else f"{abs(x) % 9 + 1:.3f}", y=lambda _, y: round(y))
            Path(name).write_text(Path("t.csv").read_text().replace(",", "~").replace(".", ","))

        continental("fitted.txt", -99)
        continental("new.txt", -99)
        self.fit("fitted.txt", "--missing=-99", "--decimal", ",", "--separator", "~")
        expected = self.predictions("new.txt", "--missing=-99", "--decimal", ",", "--separator", "~").stdout
        self.assertEqual(rows_of(expected)[7]["mean"], "")
        for table in ("fitted.txt", "new.txt"):
            self.assertEqual(self.predictions(table).stdout, expected)
        self.assertNotEqual(rows_of(self.predictions("new.txt", "--missing", "NA").stdout)[7]["mean"], "")
        # A table that shows its own decimal mark keeps it.
        write("points.csv", user=[1, 1], item=[1, 1], x=["0.5", "1.250"])
        write("plain.csv", user=[1, 1], item=[1, 1], x=["5e-1", "125e-2"])
        self.assertEqual(self.predictions("points.csv").stdout, self.predictions("plain.csv").stdout)

    def test_ids_are_found_by_value_and_new_ones_are_counted(self):
        formula = "y ~ x + (1|user) + (1|item:k)"
        self.fit(self.table("fitted.csv", k=lambda n, _: n % 3), formula=formula)
        expected = self.predictions("fitted.csv")
        self.assertIn("of 2,400: 0 (0.0%) for user, 0 (0.0%) for item:k", expected.stderr)
        for pattern in ("{}.0", "{:e}"):
            table = self.table(user=lambda _, user: pattern.format(user), k=lambda n, _: pattern.format(n % 3))
            self.assertEqual(self.predictions(table).stdout, expected.stdout)
        result = self.predictions(self.table(user=lambda n, user: f"0{user}" if n < 24 else user, k=lambda *_: 9), "-q")
        self.assertRegex(result.stderr, "(?s)such as '01' and '1'.*2,400 of 2,400 rows have a level of 'item:k'")
        self.assertIn("24 (1.0%) for user", self.predictions("t.csv").stderr)

    def test_the_fitted_table_can_be_predicted_whatever_was_dropped(self):
        for options, changes in (([], {"y": lambda n, y: y if n else "NA"}),
                                 (["--min-count", "user=2"], {"user": lambda n, user: user if n else 999})):
            table = self.table(k=lambda n, _: "ab"[n % 7 % 2] if n else "lost", **changes)
            self.fit(table, *options, formula=MODEL + " + k")
            result = self.predictions(table)
            self.assertEqual([n for n, row in enumerate(rows_of(result.stdout)) if not row["mean"]], [0])
            self.assertRegex(result.stderr, r"category that the fit did not have.* 1 of 2,400, first data row 1 ")

    def test_what_the_fit_could_not_estimate_is_not_predicted(self):
        cells = [(a, b) for a in "ab" for b in "pqr"]
        for absent in cells:
            seen = [cell for cell in cells if cell != absent]
            self.fit(self.table(a=lambda n, _: seen[n % 7 % 5][0], b=lambda n, _: seen[n % 7 % 5][1]), "--draws", 20,
                     formula=MODEL + " + a * b")
            a, b = zip(*cells)
            result = self.predictions(write("new.csv", user=[1] * 6, item=[1] * 6, x=[9] * 6, a=a, b=b))
            self.assertEqual([cell for cell, row in zip(cells, rows_of(result.stdout)) if not row["sd"]], [absent])
            self.assertIn("could not estimate", result.stderr)
        self.fit(self.table(z=lambda n, _: 1e6 + 3 * self.columns["x"][n]), formula=MODEL + " + z")
        self.assertTrue(numpy.isfinite(column(rows_of(self.predictions("t.csv").stdout), "mean")).all())
        write("new.csv", user=[1, 1], item=[1, 1], x=[500, 0], z=[1e6 + 1500, 1e6 + 1])
        self.assertEqual([bool(row["mean"]) for row in rows_of(self.predictions("new.csv").stdout)], [True, False])
