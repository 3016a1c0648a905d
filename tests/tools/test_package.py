"""Installation, the Debian package, and the library used from outside the checkout."""

import os
import shutil
from pathlib import Path

from program import BUILD, FORMULA, RELEASED, ROOT, ProgramTest, rows_of

CONSUMER = ROOT / "tests/package/consumer"


class Package(ProgramTest):
    def run_example(self, *definitions):
        shutil.copytree(CONSUMER, "consumer")
        self.shell("cmake", "-S", "consumer", "-B", "consumer/build", "-G", "Ninja", *definitions)
        self.shell("cmake", "--build", "consumer/build", "--parallel", os.cpu_count())
        output = self.shell("consumer/build/example").stdout
        slope = self.json("summary", "run")["methods"]["collapsed"]["parameters"]["b[price]"]
        self.assertAlmostEqual(slope["mean"], -0.5, delta=4 * slope["sd"])
        self.assertIn(self.call("summary", "run").stdout, output)
        best, = rows_of(self.call("effects", "run", "--group", "item", "--top", 1).stdout)
        self.assertTrue(output.endswith(f"Best item: {best['level']}\nCancelled\n"), output)
        self.assertRegex(output, r"First prediction: \d\.\d")

    def test_the_installed_program_and_library_stand_alone(self):
        self.shell("cmake", "--install", BUILD, "--prefix", "staged")
        prefix = Path("staged").rename("moved").resolve()
        program = prefix / "bin/crosshatch"
        for path in [program, *prefix.rglob("*.so"), *prefix.rglob("*.cmake")]:
            text = path.read_text() if path.suffix == ".cmake" else self.shell("readelf", "-d", path).stdout
            self.assertNotIn(str(ROOT), text)
            self.assertNotIn(str(BUILD), text)
        self.shell(program, "simulate", "small", "-o", "small.csv", env={})
        self.assertIn("sigma2[row]", self.shell(program, "fit", "small.csv", "-f", FORMULA, env={}).stdout)
        self.run_example(f"-DCMAKE_PREFIX_PATH={prefix}")

    def test_a_program_for_the_first_release_builds_and_runs(self):
        self.shell("cmake", "--install", BUILD, "--prefix", "prefix")
        self.shell("cmake", "-S", RELEASED / "0.1", "-B", "old", f"-DCMAKE_PREFIX_PATH={Path('prefix').resolve()}")
        self.shell("cmake", "--build", "old", "--parallel", os.cpu_count())
        for program in ("old/rebuilt", "old/not_rebuilt"):
            self.assertEqual("crosshatch " + self.shell(program).stdout, self.call("--version").stdout)
            self.assertIn("[libcrosshatch.so.0.1]", self.shell("readelf", "-d", program).stdout)

    def test_the_build_script_makes_all_that_is_installed(self):
        Path("cmake").write_text('#!/bin/sh\necho "$@"\n')
        Path("cmake").chmod(0o755)
        words = self.shell(ROOT / "tools/build.sh", env={**os.environ, "PATH": f"{os.getcwd()}:{os.environ['PATH']}"})
        targets = words.stdout.split("--target")[1].split()
        Path("cmake").unlink()  # the real one would take it for itself
        self.shell("cmake", "-S", ROOT, "-B", "build", "-G", "Ninja", "-DCROSSHATCH_BUILD_TESTS=OFF")
        made = self.shell("ninja", "-C", "build", "-t", "commands", *targets).stdout
        self.assertRegex(made, r"-o crosshatch ")
        self.assertRegex(made, r"-o io/libcrosshatch\.so")

    def test_fetch_content_from_a_git_url(self):
        for part in ("engine", "io", "kernels"):
            shutil.copytree(ROOT / part, f"source/{part}")
        Path("source/tools").mkdir()
        for part in ("CMakeLists.txt", "tools/dependencies.cmake"):
            shutil.copy(ROOT / part, f"source/{part}")
        git = ["git", "-C", "source", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "The library"]):
            self.shell(*git, *words)
        self.run_example(f"-DCROSSHATCH_URL={Path('source').resolve().as_uri()}", "-DCMAKE_BUILD_TYPE=None")

    def test_the_debian_package_names_its_dependencies(self):
        self.shell("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path().resolve())
        package, = Path().glob("crosshatch_*.deb")
        depends = self.shell("dpkg-deb", "--field", package, "Depends").stdout
        for library in ("libtbb12", "libhwy1", "libarchive13"):
            self.assertIn(library, depends)
        self.shell("dpkg-deb", "--extract", package, "unpacked")
        self.assertIn("crosshatch 0.", self.shell("unpacked/usr/bin/crosshatch", "--version").stdout)

    def test_missing_libraries_are_named_by_their_packages(self):
        hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("TBB", "HDF5")]
        message = self.shell("cmake", "-S", ROOT, "-B", "build", *hidden, status=1).stderr
        self.assertIn("apt-get install libtbb-dev libhdf5-dev\n", message)

    def test_the_docs_show_the_tested_example(self):
        self.assertIn((CONSUMER / "example.cpp").read_text(), (ROOT / "docs/library.md").read_text())
