// Random patterns, distributions and settings. BATHMOS_SEEDS raises the number of trials.

#include "Distributed.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Types.hpp>

#include <cstdlib>

namespace Bathmos::Testing {
namespace {

using Details::Parameter;
using Teuchos::ParameterList;

/// One random case, the same on every rank.
class Trial {
 public:
  Trial(std::string type, int seed) : type_(std::move(type)), seed_(seed) {
    const int width = 1 + below(9);
    n_ = width * (1 + below(9));
    const int reach = below(3);
    const double density = std::array{0.0, 0.0, 0.02, 0.1}[below(4)];
    const int hub = below(4) == 0 ? below(n_) : -1;
    symmetric = below(2) == 0 || type_ == "MIC-SMW";
    coupled_ = [=, mirrored = symmetric](int i, int j) {
      if (mirrored && i < j) std::swap(i, j);
      const int steps = std::abs(i % width - j % width) + std::abs(i / width - j / width);
      return steps <= reach || i == hub || Details::seededUniform(i * 100 + j, seed) < density;
    };
    layout = awkwardLayouts()[below(Details::sizeOf(awkwardLayouts()))].second;
    if (below(2) == 0) layout.rows = Layout::Rows::random;
    layout.seed = seed;
    for (const Parameter& parameter : Details::findMethodTable(type_)->parameters) {
      if (below(3) == 0) draw(parameter);
    }
  }

  int below(int bound) { return static_cast<int>(Details::seededUniform(draws_++, seed_) * bound); }
  Dense matrix(unsigned values) const {
    return irregular(n_, coupled_, symmetric, 0.1, seed_ + values);
  }

  /// Null if the keys contradict each other, or lack an input.
  Teuchos::RCP<Ifpack2::Preconditioner<>> computed(const Teuchos::RCP<const RowMatrix>& A) const {
    auto M = Factory::create<RowMatrix>(type_, A);
    try {
      M->setParameters(keys);
      M->compute();
    } catch (const InputError&) {
      return Teuchos::null;
    }
    return M;
  }

  /// Sets the keys that keep blocks and orderings from following the values.
  void fixStructure() {
    if (type_ == "STAIR") keys.set("stair: block size", 1 + below(8));
    if (type_ == "IULBF") keys.set("iulbf: ordering", "none").set("iulbf: matching", false);
    if (type_ == "MULTISPLITTING") keys.set("multisplitting: parts", std::min(n_, 1 + below(4)));
    if (keys.isParameter("multisplitting: inner") &&
        keys.get<std::string>("multisplitting: inner") == "block ILU")
      keys.remove("multisplitting: inner");  // its order follows the stream, and has no key
    if (type_ == "AUTO") keys.set("auto: method", "STAIR").set("stair: block size", 4);
    if (type_ != "LOB") return;
    Teuchos::Array<int> parts;
    for (int row = 0, size = 1 + below(20); row < n_; ++row) parts.push_back(row / size);
    keys.set("lob: partition", "user").set("lob: parts", parts);
  }

  std::string description() const {
    return Details::concat("seed ", seed_, ": ", Details::oneLine(keys));
  }

  bool symmetric;
  Layout layout;
  ParameterList keys;

 private:
  void draw(const Parameter& parameter) {
    const std::string& key = parameter.name;
    const double usual = Details::numberIn(parameter.defaultValue).value_or(1);
    if (parameter.kind == Parameter::Kind::choice) {
      keys.set(key, parameter.choices[below(Details::sizeOf(parameter.choices))]);
    } else if (parameter.kind == Parameter::Kind::flag) {
      keys.set(key, below(2) == 0);
    } else if (parameter.kind == Parameter::Kind::integer) {
      keys.set(key, static_cast<int>(parameter.minimum) + below(4));
    } else if (parameter.kind == Parameter::Kind::real) {
      keys.set(key, usual * (0.5 + 0.1 * below(6)));
    }
  }

  std::string type_;
  int seed_;
  int draws_ = 0;
  int n_;
  std::function<bool(int, int)> coupled_;
};

class Properties : public testing::TestWithParam<const char*> {
 protected:
  /// `check` tells whether the trial's keys were valid.
  template <class Check>
  static void forEachTrial(const Check& check) {
    const char* const asked = std::getenv("BATHMOS_SEEDS");
    const int trials = asked == nullptr ? 40 : std::stoi(asked);
    int valid = 0;
    for (int seed = 1; seed <= trials; ++seed) {
      Trial trial(GetParam(), seed);
      SCOPED_TRACE(trial.description());
      const std::string failure = messageOf<SetupError>([&] { valid += check(trial) ? 1 : 0; });
      EXPECT_THAT(failure, testing::ContainsRegex("^nothing was thrown$|MIC-SMW: .*not symmetric"));
    }
    EXPECT_GT(valid, trials / 3);
  }
};

TEST_P(Properties, ApplyIsLinearAndItsTransposeIsTheAdjoint) {
  forEachTrial([](const Trial& trial) {
    const Layout& layout = trial.layout;
    const auto M = trial.computed(layout.matrix(trial.matrix(0)));
    if (M.is_null()) return false;
    const Dense columns = layout.dense(*M);
    const Dense X = Dense::random(columns.rows(), 2, 9);
    MultiVector x = layout.vectors(X);
    M->apply(x, x);
    EXPECT_LT(distance(layout.gathered(x), columns * X), 1e-10);
    EXPECT_LT(distance(layout.dense(*M, Teuchos::TRANS), columns.transposed()), 1e-10);
    if (summaryOf(dynamic_cast<const Details::LifeCycle<RowMatrix>&>(*M)).positiveDefinite) {
      EXPECT_LT(distance(columns.transposed(), columns), 1e-12);
    }
    return true;
  });
}

TEST_P(Properties, ComputeAfterNewValuesEqualsAFreshSetUp) {
  forEachTrial([](Trial& trial) {
    trial.fixStructure();
    const Layout& layout = trial.layout;
    const auto matrix = layout.matrix(trial.matrix(0));
    const auto M = trial.computed(matrix);
    if (M.is_null()) return false;
    layout.refill(*matrix, trial.matrix(1000));
    M->compute();
    EXPECT_LT(distance(layout.dense(*M), layout.dense(*trial.computed(matrix))), 1e-10);
    return true;
  });
}

INSTANTIATE_TEST_SUITE_P(Types, Properties,
                         testing::Values("AUTO", "STAIR", "LOB", "MIC-SMW", "IULBF",
                                         "MULTISPLITTING"));

}  // namespace

}  // namespace Bathmos::Testing
