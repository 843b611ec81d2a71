#include "Program.hpp"

#include <Bathmos_MumpsFactors.hpp>

#include <map>

namespace Bathmos::Testing {
namespace {

using nlohmann::json;

json compared(const Words& words, int status = 0) {
  const Outcome outcome = bathmos(Words{"compare", "--json", "-", "--quiet"} + words);
  EXPECT_EQ(outcome.status, status) << outcome.err;
  return json::parse(outcome.out);
}

std::map<std::string, json> byName(const json& ranking) {
  std::map<std::string, json> results;
  for (const json& result : ranking["results"]) results[result["name"]] = result;
  return results;
}

TEST(Compare, RanksByTimeAndSavesAListThatRepeatsTheWinner) {
  const Scratch scratch;
  const json ranking = compared(
      {"--problem", "convection2:30", "--save-xml", scratch.path("best.xml"), "--budget", "60"});
  const json& results = ranking["results"];
  const auto merit = [](const json& run) {
    if (run["converged"] == false) return HUGE_VAL;
    return run["setup_seconds"].get<double>() + run["solve_seconds"].get<double>();
  };
  for (std::size_t k = 1; k < results.size(); ++k)
    EXPECT_LE(merit(results[k - 1]), merit(results[k]));
  EXPECT_EQ(ranking["winner"], results[0]["name"]);
  EXPECT_EQ(solved({scratch.path("best.xml")})["history"], results[0]["history"]);

  auto named = byName(ranking);
  const std::string chosen =
      "AUTO (" + solved({"--problem", "convection2:30"})["method"].get<std::string>() + ")";
  for (const char* name : {chosen.c_str(), "STAIR", "LOB", "RILUK(0)", "ILUT(2)", "Jacobi"})
    EXPECT_LE(named[name]["residual"].get<double>(), 1e-8) << name;
  EXPECT_THAT(named["MIC-SMW"]["reason"], HasSubstr("symmetric"));
}

TEST(Compare, FailuresDoNotStopTheRest) {
  const Scratch scratch;
  const Dense grid = irregularGrid(9, 10, 1, false);
  const Dense noDiagonal(90, 90, [&](int i, int j) { return grid((i + 45) % 90, j); });
  const Words system{scratch.matrixFile("A", noDiagonal), "--max-iters", "40"};
  auto named = byName(compared(system));
  EXPECT_EQ(named["IULBF"]["converged"], true);
  EXPECT_THAT(named["STAIR"]["reason"], HasSubstr("zero pivot"));
  EXPECT_EQ(named["RILUK(0)"]["converged"], false);
  const Outcome outcome = bathmos(Words{"compare"} + system);
  EXPECT_THAT(
      outcome.out,
      testing::ContainsRegex(
          "^rank +preconditioner +solver +set-up/s +solve/s +iterations +memory +residual"));
  EXPECT_THAT(outcome.out, HasSubstr("\nwinner "));
}

TEST(Compare, TheBudgetEndsEachRunAndNoWinnerLeavesNoList) {
  const Scratch scratch;
  const json ranking = compared({"--problem", "poisson2d:40", "--prec", "none", "--prec", "iulbf",
                                 "--budget", "1e-9", "--save-xml", scratch.file("best.xml", "old")},
                                1);
  EXPECT_EQ(ranking["results"].size(), 2);
  EXPECT_TRUE(ranking["winner"].is_null());
  for (const json& result : ranking["results"])
    EXPECT_THAT(result["reason"], HasSubstr("time budget"));
  EXPECT_EQ(contentOf(scratch.path("best.xml")), "old");
}

TEST(Compare, AListsOwnSettingTakesPart) {
  const std::string list = projectFile("ParameterLists/stair-biharmonic.xml");
  auto named = byName(compared({list, "--prec", "STAIR", "--budget", "100"}));
  EXPECT_EQ(named.size(), 2);
  EXPECT_EQ(named["STAIR as in the list"]["iterations"], solved({list})["iterations"]);
}

TEST(Compare, APageStaysSmallWhateverTheRowsAndIterations) {
  const Scratch scratch;
  bathmos({"solve", "--problem", "biharmonic:70", "--prec", "NONE", "--rhs", "ones", "--report",
           scratch.path("long.html")});
  bathmos({"solve", "--problem", "poisson2d:400", "--report", scratch.path("large.html")});
  for (const char* name : {"long.html", "large.html"}) {
    const std::string page = contentOf(scratch.path(name));
    EXPECT_THAT(page, HasSubstr("<polyline"));
    EXPECT_LT(page.size(), 30000);
  }
}

}  // namespace

}  // namespace Bathmos::Testing
