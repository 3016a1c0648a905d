// Formulas, design matrices and the models that are refused.
#include <fmt/format.h>

#include <cmath>

#include "engine/schedule/fit.h"
#include "engine/table/categories.h"
#include "tests/support/support.h"

namespace crosshatch::testing {
namespace {

/// 60 rows with a covariate x, text factors a and b, a number-coded factor k and groups g and h.
std::string example_csv() {
  std::string csv = "y,x,z,twice,a,b,k,g,h,one,id,my x\n";
  for (int i = 0; i < 60; ++i) {
    csv += fmt::format("{},{},{},{},{},{},{},g{},h{},1,u{},{}\n", std::sin(i), 1 + i % 7, 1 + i * i % 11,
                       2 + 2 * (i % 7), Names{"Mid", "low", "high"}[i % 3], Names{"no", "yes"}[i / 3 % 2],
                       Names{"10", "2", "2.0", "9"}[i % 4], i % 5, i / 10, i, i % 13);
  }
  return csv;
}

Dataset data_of(const ModelOptions& model, const std::string& csv = example_csv()) {
  return dataset_of(parse_table(csv, model), model);
}

std::string coefficients_of(const std::string& terms) {
  return join(data_of({.formula = "y ~ " + terms + " + (1|g)"}).layout[kCoefficients].labels, " ");
}

// The expected names are those that R's model.matrix gives.
TEST(Design, NamesAndContrastsFollowR) {
  EXPECT_EQ(coefficients_of("x + a"), "(Intercept) x alow aMid");
  EXPECT_EQ(coefficients_of("0 + x + a + b"), "x ahigh alow aMid byes");
  EXPECT_EQ(coefficients_of("a - 1"), "ahigh alow aMid");
  EXPECT_EQ(coefficients_of("a*b"), "(Intercept) alow aMid byes alow:byes aMid:byes");
  EXPECT_EQ(coefficients_of("x:a + z"), "(Intercept) z x:ahigh x:alow x:aMid");
  EXPECT_EQ(coefficients_of("a + a:b"), "(Intercept) alow aMid ahigh:byes alow:byes aMid:byes");
  EXPECT_EQ(coefficients_of("(x + z)*b - z:b"), "(Intercept) x z byes x:byes");
  EXPECT_EQ(coefficients_of("factor(k) + log(x) + scale(z) + `my x`"),
            "(Intercept) factor(k)9 factor(k)10 log(x) scale(z) `my x`");
  EXPECT_EQ(coefficients_of("0"), "");
}

TEST(Design, ColumnsHaveTheRightValues) {
  const ModelOptions model{.formula = "y ~ scale(z) + log(x):b + offset(x) + offset(log(z)) + (1|g)"};
  const Design design = make_design(parse_table(example_csv(), model), model);
  const DesignMatrix matrix(design.model, design.table);
  DesignBatch batch;
  matrix.fill(0, batch);
  const Vector z = numbers_of(design.table, "z");
  const Distribution spread(z);
  ASSERT_EQ(join(matrix.names(), " "), "(Intercept) scale(z) log(x):bno log(x):byes");
  for (std::size_t i = 0; i < 60; ++i) {
    const auto x = static_cast<double>(1 + i % 7);
    EXPECT_NEAR(batch.column(1)[i], (z[i] - spread.mean()) / spread.sd(), 1e-12);
    EXPECT_EQ(batch.column(3)[i], i / 3 % 2 == 1 ? std::log(x) : 0);
    EXPECT_DOUBLE_EQ(batch.column(matrix.offset_column())[i], x + std::log(z[i]));
  }
}

TEST(Design, GroupingTermsFollowLme4) {
  const Dataset data = data_of({.formula = "y ~ (1|h/b) + (1|g:a)"});
  EXPECT_EQ(data.layout[kVariances].labels, (Names{"h", "b:h", "g:a", "Residual"}));
  EXPECT_EQ(data.store.factors[1].levels(), 12);
  EXPECT_TRUE(find_name(data.level_labels[1], "yes:h3"));
  EXPECT_EQ(data.store.nestings.size(), 1);
  EXPECT_NE(combined_label({"a:b", "c"}), combined_label({"a", "b:c"}));
}

TEST(Design, RandomTermsNameTheirVariancesAndCorrelations) {
  const auto names = [](const std::string& terms) {
    return join(data_of({.formula = "y ~ 0 + " + terms}).layout.names(), " ");
  };
  EXPECT_EQ(names("(x|g)"), "sigma2[g] sigma2[x|g] sigma2[Residual] cor[(Intercept),x|g]");
  EXPECT_EQ(names("(x + b||g)"), "sigma2[g] sigma2[x|g] sigma2[byes|g] sigma2[Residual]");
  EXPECT_EQ(names("(0 + b|g) + (1|h) + (x - 1|g)"),
            "sigma2[bno|g] sigma2[byes|g] sigma2[x|g] sigma2[h] sigma2[Residual] cor[bno,byes|g]");
  EXPECT_EQ(names("(0 + x:z|h/b)"), "sigma2[x:z|h] sigma2[x:z|b:h] sigma2[Residual]");
}

TEST(Design, CategoriesThatAreCoarserThanAFactorMayGoWithIt) {
  EXPECT_EQ(data_of({.formula = "y ~ factor(z %/% 4) + (1|z)"}).summary.warnings, Names());
  EXPECT_TRUE(
      contains(refusal([] { data_of({.formula = "y ~ relevel(g, 'g2') + (1|g)"}); }), "both a covariate"));
}

TEST(Design, LikelySlipsAreWarnedOf) {
  EXPECT_TRUE(contains(join(data_of({.formula = "y ~ z + x**2 + (1|g)"}).summary.warnings), "write I(x^2)"));
  EXPECT_TRUE(contains(join(data_of({.formula = "y ~ (z|z)"}).summary.warnings), "not an ID"));
  EXPECT_EQ(data_of({.formula = "y ~ (x + z)^2 + I(x^2) + (1|g)"}).summary.warnings, Names());
}

TEST(Design, AValueThatLevelsLeavesOutIsMissing) {
  const Dataset data = data_of({.formula = "y ~ factor(a, levels = c('low', 'none', 'high')) + (1|g)"});
  EXPECT_EQ(data.layout[kCoefficients].labels.back(), R"(factor(a, levels = c("low", "none", "high"))high)");
  EXPECT_EQ(data.summary.observations, 40);
  EXPECT_TRUE(contains(join(data.summary.warnings), "(20 in 'factor(a, levels"));
}

TEST(Design, AliasedColumnsAreDroppedAndNamed) {
  const Dataset data = data_of({.formula = "y ~ x + one + twice + z + (1|g)"});
  EXPECT_EQ(data.layout[kCoefficients].labels, (Names{"(Intercept)", "x", "z"}));
  EXPECT_EQ(data.summary.aliased, (Names{"one", "twice"}));
}

TEST(Design, MissingRowsAreDroppedAndCountedByColumn) {
  const DataSummary data =
      data_of(
          {.formula = "y ~ x + (1|g)"},
          example_csv() + "NA,1,1,1,a,b,1,lost,h,1,u,1\n,.,1,1,a,b,1,g1,h,1,u,1\n1,1,NA,1,a,b,1,g1,h,1,u,1\n")
          .summary;
  EXPECT_EQ(data.observations, 61);
  EXPECT_EQ(data.dropped, 2);
  EXPECT_EQ(data.levels[0].count, 5);
  ASSERT_EQ(data.missing.size(), 2);
  EXPECT_EQ(data.missing[0].count, 2);
  EXPECT_EQ(data.missing[1].name, "x");
}

TEST(Design, MinCountRepeatsUntilNothingChanges) {
  // Dropping column q leaves row c with one rating.
  const std::string csv = "y,g,h\n1,a,m\n2,a,n\n4,b,m\n3,b,n\n5,c,m\n6,c,q\n";
  EXPECT_EQ(
      data_of({.formula = "y ~ (1|g) + (1|h)", .min_counts = {{"g", 2}, {"h", 2}}}, csv).summary.observations,
      4);
}

TEST(Design, UnfittableModelsAreExplained) {
  for (const auto& [formula, cause] : std::vector<std::pair<std::string, std::string>>{
           {"y ~ (1|one)", "only one level"},
           {"y ~ (1|id)", "one level for each"},
           {"one ~ (1|g)", "constant"},

           {"y ~ g + (1|g)", "both a covariate and a grouping factor"},
           {"y ~ id + (1|g)", "or factor(id) to insist"},
           {"y ~ factor(one) + (1|g)", "only one level"},
           {"twice ~ x + (1|g)", "exactly"},
           {"x ~ log(y) + (1|g)", "data row 1 (line 2) has 0"},
           {"y ~ scale(one) + (1|g)", "constant"},
           {"y ~ I(1/(x - 3)) + (1|g)",
            "1/(x - 3) needs a divisor other than 0, but data row 3 (line 4) has 0"},
           {"y ~ exp(sqrt(2 - x)) + (1|g)",
            "sqrt(2 - x) needs values of at least 0, but data row 3 (line 4) has -1"},
           {"y ~ poly(x, 7) + (1|g)", "needs more than 7 different values"},
           {"y ~ ns(x, knots = 9) + (1|g)", "beyond its boundary"},
           {"y ~ relevel(a, 'top') + (1|g)", "no category 'top'"},
           {"y ~ (one|g)", "is 1 in every row"},
           {"y ~ (x|g) + (0 + x|g)", "in two terms"},
           {"y ~ (factor(x):factor(z)|g)", "the limit is 32"},
           {"y ~ twise + (1|g)", "Did you mean 'twice'"},
           {"y ~ factor(x)*factor(z)*a + (1|g)", "only 60 observations"},
           {"y ~ factor(x):factor(z):factor(`my x`):a + (1|g)", "limit of 1,000"}}) {
    const ModelOptions model{.formula = formula};
    EXPECT_TRUE(contains(refusal([&] { data_of(model); }), cause)) << formula;
  }
  EXPECT_TRUE(
      contains(refusal([] { data_of({.formula = "y ~ (1|g)"}, "y,g\nNA,1\n2,\n"); }), "no rows are left"));
  EXPECT_TRUE(
      contains(refusal([] { data_of({.formula = "y ~ (1|g)"}, "y,g\n1e200,1\n2,1\n3,2\n"); }), "too large"));
}

TEST(Formula, FaultsAreShownWithTheirPosition) {
  for (const auto& [formula, message] : std::vector<std::pair<std::string, std::string>>{
           {"y ~ x + (0|g)", "position 11: nothing is left"},
           {"y ~ (x|g) + (z|g)", "Start its other terms with '0 +'"},
           {"y ~ s(x) + (1|g)", "position 5: s() is not supported here. For a smooth curve"},
           {"y ~ sin(x) + (1|g)", "Compute the column first"},
           {"y ~ x^0.5 + (1|g)", "position 7: '^' takes a whole number"},
           {"y ~ 2*x + (1|g)", "position 5: a number cannot be part"},
           {"y ~ ns(x, df = k) + (1|g)", "position 16: this must be a constant"},
           {"y ~ ns(x, d = 0) + (1|g)", "df must be a whole number from 1"},
           {"y ~ poly(x, 2, simple = T) + (1|g)", "takes each of x, degree, raw once"},
           {"y ~ log(poly(x, 2)) + (1|g)", "several columns"},
           {"y ~ C(a, contr.poly) + (1|g)", "position 10: the contrasts must be"},
           {"y ~ relevel(a) + (1|g)", "needs one ref"},
           {"y ~ I(factor(a) + 1) + (1|g)", "as.numeric()"},
           {"y ~ I(scale(x) > 0) + (1|g)", "Compute the column first"},
           {"y ~ I(x + 'a') + (1|g)", "a text can only be compared"},
           {"y ~ d$x + (1|g)", "position 6: write a column's name alone"},
           {"y ~ 2x + (1|g)", "backticks"},
           {"y ~ (1|log(g))", "cannot be transformed"},
           {"y ~ cbind(a, b) + (1|g)", "Only a binomial response"},
           {"cbind(a) ~ (1|g)", "successes and the failures"},
           {"~ x + (1|g)", "the response is missing"},
           {"y ~ (1|g) +", "ends too early"},
           {"y x", "position 3: expected '~'"},
           {"y ~ x + (1|g", "position 13"},
           {"y ~ `x + (1|g)", "never closed"},
           {"y ~ x + 1|g", "needs parentheses"},
           {"y ~ x", "no grouping factor"},
           {"y ~ (1|g:h) + (1|h:g)", "already"},
           {"y ~ x:(1|g)", "interaction"},
           {"y ~ y + (1|g)", "response"},
           {"y ~ . + (1|g)", "name them"},
           {"y ~ " + std::string(33, '(') + "x", "nested at most"},
           {"y ~ a*b*c*d*e*f*g*h*i*j*k + (1|u)", "too many terms"},
           {std::string(70'000, 'y'), "longer"}}) {
    const std::string& text = formula;
    EXPECT_TRUE(contains(refusal([&] { parse_formula(text); }), message)) << text.substr(0, 50);
  }
}

TEST(Formula, ParenthesesMayBeAsDeepAsTheLimit) {
  EXPECT_EQ(parse_formula("y ~ " + std::string(32, '(') + "x" + std::string(32, ')') + " + (1|g)")
                .fixed.terms.size(),
            1);
}

// The expected order is that of R's sort in an English locale.
TEST(Categories, AccentsAndCaseOnlyBreakTies) {
  EXPECT_EQ(
      sorted_categories(
          {"Zambia", "Éire", "Estonia", "Egypt", "Østfold", "Oslo", "Peru", "éte", "Ete", "ete"}, false),
      (Names{"Egypt", "Éire", "Estonia", "ete", "Ete", "éte", "Oslo", "Østfold", "Peru", "Zambia"}));
}

TEST(Categories, ResponsesAreOrderedOrTheOrderIsAskedFor) {
  const auto categories = [](const Names& labels, const std::string& family, const Names& listed = {}) {
    const Model model = make_model({"y ~ (1|g)", family, listed});
    return model.family->code_response(
        model, {{.rows = labels.size()}, text_column("y", labels), RowFlags(labels.size(), 1)});
  };
  EXPECT_EQ(categories({"10", "0.5", "4.0", "4", "3,5"}, "ordinal"), (Names{"0.5", "3.5", "4", "10"}));
  EXPECT_EQ(categories({"true", "FALSE", "TRUE"}, "probit"), (Names{"FALSE", "TRUE"}));
  EXPECT_EQ(categories({"yes", "no"}, "probit"), (Names{"no", "yes"}));
  EXPECT_EQ(categories({"ok", "good", "bad"}, "ordinal", {"bad", "ok", "good"}),
            (Names{"bad", "ok", "good"}));
  EXPECT_TRUE(contains(refusal([&] { categories({"ok", "good", "bad"}, "ordinal"); }), "--categories"));
  EXPECT_TRUE(contains(refusal([&] { categories({"1", "2", "3"}, "probit"); }), "--family ordinal"));
}

}  // namespace
}  // namespace crosshatch::testing
