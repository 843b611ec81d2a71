#include <Bathmos_MultisplittingOptions.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Hints.hpp>
#include <Bathmos_Text.hpp>

#include <algorithm>

namespace Bathmos::Details {
namespace {

namespace Keys = MultisplittingKeys;

constexpr double million = 1e6;

void requirePositive(const char* key, const std::vector<double>& values) {
  if (*std::min_element(values.begin(), values.end()) > 0) return;
  throw InputError(concat("MULTISPLITTING: ", inQuotes(key), " must be above 0"));
}

void requireOneForEachPart(const char* key, const Numbers& numbers, std::optional<int>& parts) {
  if (numbers.rows() == 1) return;
  if (!parts) parts = numbers.rows();
  if (numbers.rows() == *parts) return;
  throw InputError(concat("MULTISPLITTING: ", inQuotes(key), " has values for ", numbers.rows(),
                          " parts, but there are ", *parts));
}

}  // namespace

const ParameterTable& multisplittingParameters() {
  using P = Parameter;
  static const ParameterTable table{
      "MULTISPLITTING",
      "Relaxed sweeps on overlapping parts, with a relaxation parameter for each.",
      {P::choice(Keys::method, {"one-stage", "two-stage"}, "two-stage",
                 "A sweep corrects the residual of the whole matrix, or that of the part's block."),
       P::choice(Keys::extent, {"block", "whole"}, "block",
                 "A splitting factors its part's block, or all of the matrix on one rank, as in "
                 "the paper."),
       P::integer(Keys::parts, "auto",
                  "K, on all ranks together. Row i of n is in part floor(i K / n).")
           .within(1, million),
       P::real(Keys::omega, "1", "The relaxation of an outer step.").within(0),
       P::real(Keys::partOmegas, "auto",
               "The relaxation of each part's sweeps. A smoother's default is 1.")
           .within(0)
           .upTo(P::Shape::list),
       P::integer(
           Keys::sweeps, "2",
           "Sweeps of each part. A table has a row for each part and a column for each outer step.")
           .within(1, million)
           .upTo(P::Shape::table),
       P::integer(Keys::outerSteps, "1", "Outer steps in one application.").within(1, million),
       P::choice(Keys::inner, {"ILU", "exact", "Gauss-Seidel", "Jacobi", "block ILU"}, "ILU",
                 "What a sweep solves with. block ILU works on the blocks between nodes, and "
                 "pivots within each node."),
       P::integer(Keys::levelOfFill, "0", "The k of each part's ILU(k).")
           .within(0)
           .upTo(P::Shape::list),
       P::integer(Keys::overlap, "1", "Layers of rows that a block has beyond its part.")
           .within(0, million),
       P::choice(Keys::weights, {"owner", "average"}, "owner",
                 "A row takes the result of its own part, or the mean of all blocks that hold it."),
       P::flag(Keys::exchange, "false", "The parts trade their borders between sweeps."),
       P::choice(Keys::precision, {"single", "full"}, "auto",
                 "That in which block ILU stores its triangles."),
       blockSizeParameter()},
      {},
      // Over-relaxation favours smooth errors, which are the business of the coarse levels.
      Teuchos::ParameterList().set(Keys::partOmegas, 1.0)};
  return table;
}

MultisplittingOptions::MultisplittingOptions(const Settings& settings)
    : stages(*settings.choice<Stages>(Keys::method)),
      extent(*settings.choice<Extent>(Keys::extent)),
      parts(settings.integer(Keys::parts)),
      omega(*settings.real(Keys::omega)),
      partOmegas(settings.numbers(Keys::partOmegas)),
      sweeps(*settings.numbers(Keys::sweeps)),
      outerSteps(*settings.integer(Keys::outerSteps)),
      inner(*settings.choice<InnerSplitting>(Keys::inner)),
      levelsOfFill(*settings.numbers(Keys::levelOfFill)),
      overlap(*settings.integer(Keys::overlap)),
      weights(*settings.choice<PartWeights>(Keys::weights)),
      exchange(*settings.flag(Keys::exchange)),
      precision(settings.choice<BlockPrecision>(Keys::precision)) {
  requirePositive(Keys::omega, {omega});
  if (partOmegas) {
    requirePositive(Keys::partOmegas, partOmegas->values);
    requireOneForEachPart(Keys::partOmegas, *partOmegas, parts);
  }
  requireOneForEachPart(Keys::levelOfFill, levelsOfFill, parts);
  if (parts && sweeps.columns == 1 && sweeps.rows() == 1LL * *parts * outerSteps)
    sweeps.columns = outerSteps;
  requireOneForEachPart(Keys::sweeps, sweeps, parts);
  if (sweeps.columns != 1 && sweeps.columns != outerSteps) {
    throw InputError(concat("MULTISPLITTING: ", inQuotes(Keys::sweeps), " has columns for ",
                            sweeps.columns, " outer steps, but ", inQuotes(Keys::outerSteps),
                            " is ", outerSteps));
  }
}

int MultisplittingOptions::mostSweeps(int step) const {
  double most = 0;
  for (int part = 0; part < sweeps.rows(); ++part) most = std::max(most, sweeps(part, step));
  return static_cast<int>(most);
}

int MultisplittingOptions::mostSweeps() const {
  return static_cast<int>(*std::max_element(sweeps.values.begin(), sweeps.values.end()));
}

int MultisplittingOptions::fringe(int numSweeps) const {
  return stages == Stages::one && !exchange ? numSweeps - 1 : 0;
}

int MultisplittingOptions::depth() const {
  return extent == Extent::whole ? 0 : overlap + fringe(mostSweeps());
}

}  // namespace Bathmos::Details
