#include <Bathmos_IulbfOptions.hpp>

#include <Bathmos_Errors.hpp>

namespace Bathmos::Details {
namespace {

namespace Keys = IulbfKeys;

Parameter toleranceFor(const char* key, const std::string& factor) {
  return Parameter::real(key, "auto", "The drop tolerance of " + factor + " alone.").within(0);
}

double toleranceAt(const Settings& settings, const char* key) {
  return settings.real(key).value_or(*settings.real(Keys::dropTolerance));
}

}  // namespace

const ParameterTable& iulbfParameters() {
  using P = Parameter;
  static const ParameterTable table{
      "IULBF",
      "An incomplete U D L factorisation with pivoting, for zero diagonals and wild scaling.",
      {P::real(Keys::dropTolerance, "0.001", "Smaller entries are dropped from L, U, Z and W.")
           .within(0),
       toleranceFor(Keys::toleranceL, "L"), toleranceFor(Keys::toleranceU, "U"),
       toleranceFor(Keys::toleranceZ, "Z"), toleranceFor(Keys::toleranceW, "W"),
       P::choice(Keys::dropping, {"published", "early"}, "early",
                 "published is the paper's Algorithm 1. early drops the multipliers before it uses "
                 "them."),
       P::choice(Keys::pivoting, {"none", "rook", "complete"}, "rook",
                 "How the pivots are searched for."),
       P::real(Keys::pivotThreshold, "0.1",
               "Rook pivoting accepts an entry that is this share of the largest in its row and "
               "column.")
           .within(0, 1),
       P::flag(Keys::scaling, "true", "Equilibrate the rows and columns."),
       P::flag(Keys::matching, "true", "Permute large entries to the diagonal."),
       P::choice(Keys::ordering, {"none", "AMD", "RCM"}, "auto",
                 "The order of elimination, before pivoting."),
       P::real(Keys::maxFill, "auto",
               "The most entries stored, as a multiple of the matrix's; 0 for no bound.")
           .within(0),
       P::choice(Keys::apply, {"factors", "inverse"}, "factors",
                 "Solve with U D L, or multiply by Z D^-1 W, which suits a GPU."),
       P::choice(Keys::distribution, {"gather", "Schwarz"}, "auto",
                 "Factor the whole matrix on one rank, or each rank's rows with an overlap."),
       P::integer(Keys::overlap, "1", "Layers of other ranks' rows, for Schwarz.").within(0)}};
  return table;
}

IulbfOptions::IulbfOptions(const Settings& settings)
    : rows{toleranceAt(settings, Keys::toleranceU), toleranceAt(settings, Keys::toleranceW)},
      columns{toleranceAt(settings, Keys::toleranceL), toleranceAt(settings, Keys::toleranceZ)},
      dropping(*settings.choice<Dropping>(Keys::dropping)),
      pivoting(*settings.choice<Pivoting>(Keys::pivoting)),
      pivotThreshold(*settings.real(Keys::pivotThreshold)),
      scaling(*settings.flag(Keys::scaling)),
      matching(*settings.flag(Keys::matching)),
      ordering(settings.choice<Ordering>(Keys::ordering)),
      application(*settings.choice<Application>(Keys::apply)),
      distribution(settings.choice<IulbfDistribution>(Keys::distribution)),
      overlap(*settings.integer(Keys::overlap)) {
  constexpr double usualBound = 20;
  const bool asPublished = dropping == Dropping::published || !dropsByTolerance();
  maxFill = settings.real(Keys::maxFill).value_or(asPublished ? 0 : usualBound);
  if (pivotThreshold == 0)
    throw InputError(
        R"(IULBF: "iulbf: pivot threshold" must be above 0; or set the pivoting to none)");
  if (maxFill > 0 && maxFill < 1)
    throw InputError(R"(IULBF: "iulbf: max fill" must be at least 1, or 0 for no bound)");
}

void IulbfOptions::resolve(Settings& settings) const {
  settings.resolve(Keys::toleranceU, rows.multiplier);
  settings.resolve(Keys::toleranceW, rows.inverse);
  settings.resolve(Keys::toleranceL, columns.multiplier);
  settings.resolve(Keys::toleranceZ, columns.inverse);
  settings.resolve(Keys::maxFill, maxFill);
}

}  // namespace Bathmos::Details
