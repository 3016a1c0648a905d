"""The HTML report in a real browser, and labels that must stay text."""

import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from program import SHORT, ProgramTest, rows_of

HOSTILE = ["<script>document.title=1</script>", "=1+1", "a&b_c%", "</svg>"]


class Reports(ProgramTest):
    def in_browser(self, page):
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={Path('profile').resolve()}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        return self.shell("chromium", *flags, "--dump-dom", Path(page).resolve().as_uri(),
                          stdin=subprocess.DEVNULL).stdout

    def test_a_fit_with_hostile_labels(self):
        lines = [f"{(i * 37) % 11 + i % 4},{HOSTILE[i % 4]},{i % 9},{HOSTILE[i // 7 % 4]}" for i in range(400)]
        Path("t.csv").write_text("\n".join(["y,g,h,k", *lines]))
        self.call("fit", "t.csv", "-f", "y ~ k + (1|g) + (1|h)", "-m", "collapsed,gibbs", "-o", "run")
        self.call("report", "run", "--figures", "figures")
        page = self.in_browser("run/report.html")
        self.assertIn("<title>Crosshatch fit of t.csv</title>", page)
        self.assertNotIn("<script", page)
        self.assertIn("&lt;script&gt;", page)
        self.assertLess(page.index("has converged"), page.index("<table"))
        self.assertEqual(set(re.findall(r'(?:src|href)="([a-z]+):', page)), {"data"})
        figures = sorted(path.stem for path in Path("figures").iterdir())
        self.assertEqual(figures, ["boxplots", "densities", "effects", "model-check", "traces-collapsed",
                                   "traces-gibbs", "w2-against-time"])
        self.assertEqual(page.count("<svg"), len(figures))
        for path in Path("figures").iterdir():
            self.assertTrue(ElementTree.parse(path).getroot().tag.endswith("svg"))
            self.assertNotRegex(path.read_text(), r"\b(nan|inf)\b")
        self.assertIn("'=1+1", [row["level"] for row in rows_of(self.call("effects", "run").stdout)])
        self.assertIn(r"a\&b\_c\%", self.call("summary", "run", "--format", "latex").stdout)

    def test_a_sweep_marks_the_truth(self):
        self.call("sweep", "small", "--replications", 3, "-m", "collapsed,psgld,mom", *SHORT, "-o", "run")
        self.call("report", "run")
        page = self.in_browser("run/report.html")
        for part in ("true value", "psgld converged in 0 of 3", "W2 from psgld to collapsed", "CPU time (s)"):
            self.assertIn(part, page)
