#!/usr/bin/env bash
# Fuzzes the table and formula parsers side by side, for the given number of seconds (default 600).
set -euo pipefail
cd "$(dirname "$0")/.."

tools/install-packages.sh build fuzz
cmake -S . -B build-fuzz -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only" -DCROSSHATCH_SANITIZE=address,undefined -DCROSSHATCH_BUILD_FUZZERS=ON \
  -DCROSSHATCH_BUILD_TESTS=OFF -DCROSSHATCH_BUILD_BENCHMARKS=OFF
cmake --build build-fuzz --parallel "$(nproc)" --target fuzz_table fuzz_formula

cd build-fuzz
mkdir -p corpus/table corpus/formula
printf '0a,b\n"x""y",1.5e3\r\nNA,"1,234.5"\n' >corpus/table/comma
printf '2sep=;\n# title\nb;a;\n1,5;"p\\"q";\n' >corpus/table/semicolon
printf '1007::TRUE\n7::-2\n' >corpus/table/headless
printf '0a,b\n1,2\n' | cat <(printf 0) <(tail -c +2 | gzip) >corpus/table/gzip
# shellcheck disable=SC2016  # the backticks belong to the formula
printf 'log(y) ~ 0 + (a + `b c`)*factor(d):scale(log(e)) - a + offset(o) + (1|g/h:i)' >corpus/formula/all
printf -- '-1e3/y ~ (-1) + (a + b)^2/I(c > 2 & !(d == "1")) + poly(x, 2):ns(z, df = 3) %%in%% a + (x + b||g)' >corpus/formula/terms
printf 'y ~ C(relevel(factor(a, levels = c(0:2, "3")), "1"), contr.sum) + (bs(x, knots = 4)|g/h)' >corpus/formula/categories
printf 'sqrt(abs(y)) ~ as.numeric(factor(a %%%% 3)) + I(b %%in%% 1:2) + scale(exp(x), F) + (0 + log(x + 9, 2)|g)' >corpus/formula/numbers
printf 'cbind(abs(s), 12 - s) ~ x + (1|g)' >corpus/formula/trials

for name in table formula; do
  "tests/fuzz/fuzz_$name" "corpus/$name" -max_total_time="${1:-600}" -max_len=2048 -timeout=10 2>"$name.log" &
done
status=0
for job in $(jobs -p); do wait "$job" || status=1; done
tail -n 3 table.log formula.log
exit "$status"
