"""The shell examples in the docs. The tutorial, the library's page and the packages' have tests of their own."""

import os
import re
import shlex
import shutil
from pathlib import Path

from program import BUILD, DATA, ROOT, SANITIZED, ProgramTest, needs_data, write

# Added to a command that would take minutes as it stands.
SHORT = "--draws 20 --warmup 20 --thin 1 --batch-rows 30 --batch-cols 30"
SHORTER = {" sweep ": f"--scale 0.01 --replications 2 {SHORT}", "psgld,collapsed -o": "--draws 20 --thin 1",
           " throughput": "--scale 0.01 --repeats 1"}


def examples(page):
    return re.findall(r"^(?:    |srun -c \S+ )((?:mpirun -n 2 )?crosshatch .*)", page.read_text(), re.M)


@needs_data
class Docs(ProgramTest):
    def run_example(self, line):
        line = " ".join([line, *(more for start, more in SHORTER.items() if start in line)])
        if " -o run" in line:
            shutil.rmtree("run", ignore_errors=True)
        slurm = {} if "mpirun" in line else {"SLURM_PROCID": "0", "SLURM_NTASKS": "1"}
        self.shell("sh", "-c", line, env={
            **os.environ, **slurm, "PATH": f"{BUILD}:{os.defpath}", "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_rmaps_base_oversubscribe": "1"})

    def test_every_command_runs(self):
        pages = [page for page in sorted(ROOT.glob("docs/*.md")) if examples(page)]
        self.assertGreater(len(pages), 4)
        for name in ("insteval.csv", "sleepstudy.csv"):
            shutil.copy(DATA / name, ".")
        shutil.copy("insteval.csv", "new.csv")
        rows = range(600)
        write("likes.csv", liked=[k * k % 7 < 3 for k in rows], x=[k % 5 for k in rows], user=[k % 20 for k in rows],
              item=[k % 13 for k in rows])
        for page in pages:
            for seed, run in enumerate(["run", "run-1", "run-2", "run-3"]):
                shutil.rmtree(run, ignore_errors=True)
                self.call("fit", "insteval.csv", "-f", "y ~ service + (1|s) + (1|d)", "--seed", seed, "-o", run)
            for line in examples(page):
                if not (SANITIZED and "mpirun" in line):
                    with self.subTest(line):
                        self.run_example(line)

    def test_the_scenario_and_the_step_sizes_are_sound(self):
        Path("mine.toml").write_text(re.search(r"```toml\n(.*?)```", (ROOT / "docs/sweeps.md").read_text(), re.S)[1])
        self.assertEqual(self.json("sweep", "mine.toml", "--replications", 1, "--draws", 20, "--thin",
                                   1)["replications"], 1)
        self.call("simulate", "small", "-o", "small.csv")
        lines = re.findall(r"^    (--step-size .*)", (ROOT / "docs/usage.md").read_text(), re.M)
        self.assertGreater(len(lines), 2)
        for line in lines:
            self.call("fit", "small.csv", "-f", "y ~ x1 + (1|row) + (1|col)", "-m", "psgld", *SHORT.split(),
                      *shlex.split(line, comments=True))
