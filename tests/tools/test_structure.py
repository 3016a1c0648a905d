"""The shape of the source: includes point one way, and each front end spells options itself."""

import re
import unittest
from pathlib import Path

from program import ROOT

# A folder may include only those before it.
ORDER = """
    kernels
    engine/include/crosshatch engine/base engine/table engine/model engine/family engine/design engine/posterior
    engine/store engine/linear engine/methods engine/methods/point engine/methods/exact engine/methods/slopes
    engine/methods/glmm engine/methods/subset
    engine/schedule engine/study
    io/include/crosshatch io/system io/table io/scenario io/run io/report io/operations io/api
    tools/cli tools/cli/commands
""".split()


def sources(*tops):
    return [path for top in tops for path in sorted((ROOT / top).rglob("*")) if path.suffix in (".h", ".cpp")]


def folder_of(path):
    return str(path.parent.relative_to(ROOT))


def included_folders(path):
    for name in re.findall(r'^#include ["<]((?:kernels|engine|io|tools|crosshatch)/.*)[">]', path.read_text(), re.M):
        places = (ROOT / base / name for base in (".", "engine/include", "io/include"))
        found, = filter(Path.exists, places)
        yield folder_of(found)


class Structure(unittest.TestCase):
    def test_includes_point_one_way(self):
        paths = sources("kernels", "engine", "io", "tools/cli")
        self.assertEqual({folder_of(path) for path in paths}, set(ORDER))
        self.assertEqual([(str(path), folder) for path in paths for folder in included_folders(path)
                          if ORDER.index(folder) > ORDER.index(folder_of(path))], [])

    def test_the_command_line_includes_at_most_four_other_folders(self):
        folders = {folder for path in sources("tools/cli") for folder in included_folders(path)}
        self.assertLessEqual({folder for folder in folders if not folder.startswith("tools/cli")},
                             {"engine/base", "io/system", "io/report", "io/operations"})

    def test_the_packages_use_only_the_installed_headers(self):
        paths = sources("tools/binding", "tools/python", "tools/r/src")
        self.assertEqual({folder for path in paths for folder in included_folders(path)},
                         {"tools/binding", "io/include/crosshatch"})

    def test_installed_headers_include_only_each_other_and_the_standard_library(self):
        for path in sources("engine/include", "io/include"):
            for name in re.findall(r"^#include (.*)", path.read_text(), re.M):
                self.assertRegex(name, r'^(<\w+>|"crosshatch/\w+\.h")$', path)

    def test_only_families_know_their_names(self):
        others = "(binomial|logit|probit|ordinal|poisson|negbinomial)"
        naming = [path for path in sources("engine", "io", "tools/cli") if folder_of(path) != "engine/family"
                  and re.search(rf'{others}_(family|link)|"{others}"|[=!]= *("gaussian"|&gaussian)', path.read_text())]
        self.assertEqual(naming, [])

    def test_the_engine_names_no_flag(self):
        self.assertEqual([path for path in sources("engine") if re.search(r'"[^"\n]*--[a-z]{2}', path.read_text())], [])

    def test_the_architecture_page_lists_every_folder(self):
        page = Path(ROOT, "docs/architecture.md").read_text()
        self.assertEqual([name for name in ORDER if f"`{'/'.join(name.split('/')[:2])}/`" not in page], [])
