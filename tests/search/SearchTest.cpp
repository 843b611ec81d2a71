// The search by itself, on methods that exist only as their rates.

#include "Testing.hpp"

#include <Bathmos_Search.hpp>

namespace Bathmos::Testing {
namespace {

using namespace Details;
using testing::ElementsAre;

constexpr Work step = 1e7;
constexpr double target = 1e-8;

Proposal iterative(const char* name, Work setUp, double iterations) {
  return {{name}, "", setUp, step, iterations};
}

Proposal factor(Work setUp) {
  Proposal proposal{{"factor"}, "", setUp, 5 * step, 1};
  proposal.sure = true;
  return proposal;
}

/// The residual of a method after so many iterations.
using Behaviour = std::function<double(const std::string& name, int iteration)>;

struct Played {
  std::vector<std::string> names;
  Work work = 0;
};

void runToTheEnd(Search& search, const Behaviour& residualOf, Played& played) {
  for (bool solved = false; !solved;) {
    const Proposal choice = search.current();
    std::vector<double> residuals{1};
    Course course{residuals, 0, target};
    do {
      residuals.push_back(
          choice.sure ? 0 : residualOf(choice.plan.type, static_cast<int>(++course.applies)));
      solved = residuals.back() <= target;
    } while (!solved && search.goesOn(course));
    search.ran(course);
    played.work += (course.applies + (choice.sure ? 2 : 1)) * (choice.apply + step);
    played.names.push_back(choice.plan.type);
    if (solved) return search.solved(1, 8, false);
    ASSERT_TRUE(search.choose());
    search.setUp(search.current().apply);
    played.work += search.current().setUp;
  }
}

Played play(Search& search, const Behaviour& residualOf,
            const Search::LookCloser& lookCloser = nullptr) {
  search.begin(1, 8, lookCloser);
  search.choose();
  search.setUp(search.current().apply);
  Played played{{}, search.current().setUp};
  runToTheEnd(search, residualOf, played);
  return played;
}

Behaviour taking(double iterations) {
  return [=](const std::string& /*name*/, int k) { return std::pow(target, k / iterations); };
}

TEST(Search, NoCourseCostsMoreThanTwiceTheSureRival) {
  const std::vector<Behaviour> courses{
      taking(10),
      taking(60),
      taking(150),
      taking(400),
      taking(1e4),
      [](auto&&, int k) { return std::max(std::pow(0.5, k), 1e-6); },  // it stalls near the end
      [](auto&&, int k) { return std::pow(k + 1.0, -3); },             // it slows down for ever
      [](auto&&, int k) { return std::pow(1.1, k); },
      [](auto&&, int k) { return std::min(1.0, std::pow(0.1, k - 90)); }};
  for (int k = 0; k < 22; ++k) {
    const Work setUp = 20 * step * std::pow(1.3, k);
    for (const Behaviour& course : courses) {
      Search search({iterative("a", 10 * step, 20), iterative("b", 15 * step, 30),
                     iterative("c", 5 * step, 60), factor(setUp)},
                    step);
      EXPECT_LE(play(search, course).work, 2 * search.expected(factor(setUp))) << setUp;
    }
  }
}

TEST(Search, AHumpOrAPlateauAtTheStartIsBorne) {
  for (const Behaviour& course : std::vector<Behaviour>{
           [](auto&&, int k) { return std::min(std::pow(4.0, k), std::pow(0.4, k - 14)); },
           [](auto&&, int k) { return std::min(1.0, std::pow(0.5, k - 15)); }}) {
    Search search({iterative("a", 20 * step, 30), factor(300 * step)}, step);
    EXPECT_THAT(play(search, course).names, ElementsAre("a"));
  }
}

TEST(Search, AStalledMethodIsLeftForTheNextCheapest) {
  Search search({factor(1e4 * step), iterative("b", 20 * step, 30), iterative("a", 10 * step, 20)},
                step);
  const Played played = play(
      search, [](const std::string& name, int k) { return name == "a" ? 1 : taking(30)(name, k); });
  EXPECT_THAT(played.names, ElementsAre("a", "b"));
  EXPECT_LT(played.work, 250 * step);
  EXPECT_THAT(search.log(),
              ElementsAre(testing::AllOf(HasSubstr("a was left for b"), HasSubstr("rate of 1"))));
}

TEST(Search, ItReturnsToASlowMethodIfTheOthersAreWorse) {
  Search search({iterative("a", 10 * step, 20), iterative("b", 10 * step, 25)}, step);
  const Played played = play(search, [](const std::string& name, int k) {
    return taking(name == "a" ? 400 : 1e5)(name, k);
  });
  EXPECT_THAT(played.names, ElementsAre("a", "b", "a"));
}

TEST(Search, ItLooksCloserOnlyWhereThatCouldChangeTheChoice) {
  for (const auto& [iterations, expectedLooks] : {std::pair(20, 0), {300, 1}}) {
    Proposal rough = factor(100 * step);
    rough.closerLook = 20 * step;
    Search search({iterative("a", 10 * step, 20), rough}, step);
    int looks = 0;
    const auto lookCloser = [&](int /*index*/, Proposal& proposal) {
      ++looks;
      proposal = factor(1e4 * step);
    };
    EXPECT_THAT(play(search, taking(iterations), lookCloser).names, ElementsAre("a"));
    EXPECT_EQ(looks, expectedLooks);
  }
}

TEST(Search, ManySolvesEarnTheFactorOnceTheyWouldHavePaidForIt) {
  constexpr Work setUp = 300 * step;
  Search search({iterative("a", 10 * step, 20), factor(setUp)}, step);
  Played played = play(search, taking(20));
  while (!search.regrets() && played.names.size() < 100) runToTheEnd(search, taking(20), played);
  const double spared = 21 * 2 * step - 2 * 6 * step;
  EXPECT_NEAR(played.names.size(), setUp / spared, 1.5);
  ASSERT_TRUE(search.choose());
  EXPECT_EQ(search.current().plan.type, "factor");
}

TEST(Search, ATrialIsNotConvincedByAGoodStretchWithoutAGain) {
  Search search({iterative("a", step, 50)}, step);
  search.choose();
  const auto isConvincedBy = [&](const std::vector<double>& residuals) {
    return search.isConvinced({residuals, static_cast<double>(residuals.size() - 1), target});
  };
  EXPECT_FALSE(isConvincedBy({1, 1, 1, 0.8, 0.5, 0.3}));
  EXPECT_FALSE(isConvincedBy({1, 1e3, 1e5, 1e4, 1e3, 1e2}));
  EXPECT_TRUE(isConvincedBy({1, 0.5, 0.3, 0.2, 0.1, 0.05}));
}

TEST(Search, OneThatCreepsIsTheLastResort) {
  Search search({iterative("a", step, 20), factor(1e4 * step)}, step);
  search.choose();
  search.giveUp("it stagnated", true);
  ASSERT_TRUE(search.choose());
  search.giveUp("it does not fit", false);
  ASSERT_TRUE(search.choose());
  EXPECT_EQ(search.current().plan.type, "a");
  EXPECT_TRUE(search.isLastResort());
  search.giveUp("it stagnated", true);
  EXPECT_FALSE(search.choose());
}

}  // namespace
}  // namespace Bathmos::Testing
